// Levels and fade times, as every lighting driver reads and writes them.
import type { PointInfo } from '../../machines/datapoints.js';

export const FULL = 100;

export const DIMMER: PointInfo = { kind: 'dimmer', unit: '%' };
export const FADE_TIME: PointInfo = { kind: 'setpoint', unit: 's' };

/** Under this key a driver remembers the lights that belong in systemtopo.txt, with spaces between. */
export const DISCOVERED_KEY = 'discovered';

const DECIMAL = String.raw`(\d{1,9}(?:\.\d{1,20})?)`;
const PERCENT = new RegExp(`^(%?) *${DECIMAL} *(%?)$`);
const FRACTION = new RegExp(`^${DECIMAL} */ *${DECIMAL}$`);
const FADE_CODES = Array.from({ length: 16 }, (_, code) => code);

/** Rounding never switches a lamp off. */
export const wholePercent = (percent: number): number => (percent > 0 ? Math.max(1, Math.round(percent)) : 0);

/** Takes trimmed text in lower case. A whole number above 100 comes back as it is. */
export function parseLevel(text: string): number | 'on' | undefined {
  if (text === 'on') return text;
  if (text === 'off') return 0;
  const [, part, whole] = FRACTION.exec(text)?.map(Number) ?? [];
  if (part !== undefined && whole) return part <= whole ? wholePercent((FULL * part) / whole) : undefined;
  const [, before, digits, after] = PERCENT.exec(text) ?? [];
  const number = Number(digits);
  if (number <= FULL) return wholePercent(number);
  // Above 100 a number is the code of a function, which a slip in a percentage must not call.
  return !before && !after && Number.isInteger(number) ? number : undefined;
}

export const showLevel = (level: number): string => (level === 0 ? 'off' : level <= FULL ? `${level}%` : String(level));

export const describeLevels = (highest = FULL): string =>
  `on, off, a percentage from 0 to ${highest}, a fraction such as 1/5`;

/** DALI's sixteen fade times: none, then from 0.7 s up by a factor of the root of two. */
export const fadeSeconds = (code: number): number => (code === 0 ? 0 : 0.5 * Math.SQRT2 ** Math.min(code, 15));

export const LONGEST_FADE_SECONDS = Math.round(fadeSeconds(15));

export function nearestFadeCode(seconds: number): number {
  const miss = (code: number): number => Math.abs(fadeSeconds(code) - seconds);
  return FADE_CODES.reduce((best, code) => (miss(code) < miss(best) ? code : best));
}
