// Between what rules say and what objects hold.
import { toNumber } from '../../machines/rules/comparison.js';
import type { ValueKind } from './objects.js';
import { TAG, type ApplicationValue } from './tags.js';

const LARGEST_REAL = 3.4e38;
const LARGEST_STATE = 2 ** 32 - 1;
const FAULT_FLAG = 1;
const OUT_OF_SERVICE_FLAG = 3;

/** An application tag with its value, as the library encodes it. */
export interface Written {
  readonly type: number;
  readonly value: number | null;
}

export const isRelinquish = (value: string): boolean => value.trim().toLowerCase() === 'null';

export const describeWrites = (kind: ValueKind): string =>
  `${{ analog: 'a number', binary: '0, 1, off or on', 'multi-state': "a state's number from 1, or its text" }[kind]}, or null to relinquish`;

/** Undefined if the object does not take it. `states` are the device's texts, by number. */
export function parseWrite(
  kind: ValueKind,
  text: string,
  states: Readonly<Record<string, string>> = {},
): Written | undefined {
  const word = text.trim().toLowerCase();
  if (isRelinquish(word)) return { type: TAG.null, value: null };
  const number = kind === 'binary' || !/^(on|off)$/.test(word) ? toNumber(word) : undefined;
  if (kind === 'analog')
    return number !== undefined && Math.abs(number) <= LARGEST_REAL ? { type: TAG.real, value: number } : undefined;
  if (kind === 'binary') {
    const bit = number ?? ['inactive', 'active'].indexOf(word);
    return bit === 0 || bit === 1 ? { type: TAG.enumerated, value: bit } : undefined;
  }
  const state = number ?? Number(Object.keys(states).find((key) => states[key]?.trim().toLowerCase() === word));
  return Number.isInteger(state) && state >= 1 && state <= LARGEST_STATE
    ? { type: TAG.unsigned, value: state }
    : undefined;
}

/** A state's text is known only once the device has been asked. */
export const mayTake = (kind: ValueKind, text: string): boolean =>
  parseWrite(kind, text) !== undefined || (kind === 'multi-state' && /^\s*\p{L}/u.test(text));

/** As a rule sees it. Undefined if it is no number at all. */
export function readingOf(value: ApplicationValue): string | undefined {
  if (typeof value === 'boolean') return value ? '1' : '0';
  return typeof value !== 'number' ? undefined : Number.isFinite(value) ? String(value) : 'nan';
}

/** Why the value of an object with these status flags is not to be believed. */
export function doubtOf(flags: ApplicationValue): string | undefined {
  if (!Array.isArray(flags)) return undefined;
  return flags[FAULT_FLAG]
    ? 'the device marks it as faulty'
    : flags[OUT_OF_SERVICE_FLAG]
      ? 'it is out of service'
      : undefined;
}
