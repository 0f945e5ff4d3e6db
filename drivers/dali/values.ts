// Between what rules say and what the bus carries.
import { FULL, wholePercent } from '../lighting/levels.js';
import { HIGHEST_LEVEL } from './frames.js';

export interface DimmingCurve {
  toLevel(percent: number): number;
  toPercent(level: number): number;
}

/** The bus's 253 steps span three powers of ten of the light, from 0.1 %. */
const STEPS_IN_DECADE = (HIGHEST_LEVEL - 1) / 3;

const logLevel = (percent: number): number =>
  percent === 0 ? 0 : Math.round(1 + STEPS_IN_DECADE * (Math.log10(percent) + 1));

/** Near the top one step is several percent. The roundest of them is the likeliest to have been written. */
function logPercent(level: number): number {
  const exact = level === 0 ? 0 : 10 ** ((level - 1) / STEPS_IN_DECADE - 1);
  const round = 5 * Math.round(exact / 5);
  return logLevel(round) === level ? round : wholePercent(exact);
}

export const CURVES = {
  linear: {
    toLevel: (percent) => Math.round((percent * HIGHEST_LEVEL) / FULL),
    toPercent: (level) => wholePercent((level * FULL) / HIGHEST_LEVEL),
  },
  log: { toLevel: logLevel, toPercent: logPercent },
} satisfies Record<string, DimmingCurve>;

export const LOWEST_KELVIN = 1000;
export const HIGHEST_KELVIN = 20_000;

export const toMirek = (kelvin: number): number => Math.round(1e6 / kelvin);

/** The roundest temperature that has this value, so that 2700 reads back as 2700. */
export function toKelvin(mirek: number): number {
  const rounded = [100, 50, 10].map((step) => Math.round(1e6 / mirek / step) * step);
  return rounded.find((kelvin) => toMirek(kelvin) === mirek) ?? Math.round(1e6 / mirek);
}
