// Values as Home Assistant takes them. Each gives undefined for a value that it cannot say.
import { toNumber } from '../../machines/rules/comparison.js';

/** Home Assistant refuses a longer state. */
export const LONGEST_STATE = 255;

export const isPlainNumber = (text: string): boolean => /^-?\d{1,40}(\.\d{1,40})?$/.test(text);

export function textPayload(value: string): string {
  return value.length <= LONGEST_STATE ? value : `${value.slice(0, LONGEST_STATE - 1).replace(/\p{Cs}$/u, '')}…`;
}

/** `40%` is 40 and `off` is 0. A counter keeps every digit. */
export const numberPayload = (value: string): string | undefined =>
  isPlainNumber(value) ? value : toNumber(value)?.toString();

export function switchPayload(value: string): string | undefined {
  const number = toNumber(value);
  return number === undefined ? undefined : number === 0 ? '0' : '1';
}

/** A whole percentage. A light that is on at all is at 1 or more. */
export function levelPayload(value: string): string | undefined {
  const level = /^on$/i.test(value) ? 100 : toNumber(value);
  return level === undefined ? undefined : String(level <= 0 ? 0 : Math.min(100, Math.max(1, Math.round(level))));
}
