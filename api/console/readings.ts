import { declared } from '../../machines/site/fields.js';

// A datapoint's value as people read it.
import Big from 'big.js';
import type { PointInfo } from '../../machines/datapoints.js';

const LONGEST_VALUE_SHOWN = 500;
const SHUTTER_STATES = { offup: 'stopped after going up', offdown: 'stopped after going down' };
const PLAIN_NUMBER = /^-?\d{1,40}(\.\d{1,40})?(e[+-]?\d{1,2})?$/i;

/** A word, such as `unavailable`, and a level such as `40%` take no unit. */
export const takesUnit = (value: string): boolean => PLAIN_NUMBER.test(value.trim());

export function rounded(value: string, decimals: number | undefined): string {
  if (decimals === undefined || !takesUnit(value)) return value;
  // In decimal, since a counter may have more digits than a double. Rounding first leaves no -0.0.
  return new Big(value.trim()).round(decimals).toFixed(decimals);
}

export function readingText(value: string, { unit, decimals, kind, states = {} }: PointInfo): string {
  const word = declared(states, value) ?? (kind === 'shutter' ? declared(SHUTTER_STATES, value) : undefined);
  if (word !== undefined) return word;
  if (value.length > LONGEST_VALUE_SHOWN) return `${value.slice(0, LONGEST_VALUE_SHOWN)}…`;
  const number = rounded(value, decimals);
  return unit && takesUnit(value) ? `${number}${unit === '%' ? '' : ' '}${unit}` : number;
}
