import { describeLevels, FULL, parseLevel } from '../lighting/levels.js';
import { parseBit } from '../modbus/formats.js';
import type { PointRow } from './rows.js';

/** What a write to a row asks for. Undefined if the row does not take it. */
export function parseWrite({ kind }: PointRow, value: string, highest: number): number | 'on' | undefined {
  const text = value.trim().toLowerCase();
  const whole = /^\d{1,10}(\.0+)?$/.test(text) ? Number(text) : undefined;
  const wanted = kind === 'level' ? parseLevel(text) : kind === 'bit' ? parseBit(text) : whole;
  return typeof wanted === 'number' && wanted > highest ? undefined : wanted;
}

export function describeWrites({ kind }: PointRow, highest: number): string {
  if (kind === 'bit') return '0, 1, off or on';
  if (kind !== 'level') return `a whole number from 0 to ${highest}`;
  const special = highest > FULL ? `, or a special value from 101 to ${highest}` : '';
  return describeLevels(Math.min(highest, FULL)) + special;
}
