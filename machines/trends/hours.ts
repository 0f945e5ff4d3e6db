import { HOUR_MS } from '../common/durations.js';
import { toNumber } from '../rules/comparison.js';
import type { ValueStretch } from './stretches.js';

/** The figures of one hour. The mean is over time, and over the `knownMs` for which the value was a number. */
export interface HourFigures {
  readonly min: number;
  readonly mean: number;
  readonly max: number;
  readonly knownMs: number;
}

/** By the number of the hour since 1970. An hour with no number is left out. */
export type Hours = Map<number, HourFigures>;

export const hourOf = (at: number): number => Math.floor(at / HOUR_MS);

export function joinFigures(a: HourFigures | undefined, b: HourFigures): HourFigures {
  if (!a) return b;
  const knownMs = a.knownMs + b.knownMs;
  const share = knownMs === 0 ? 0.5 : b.knownMs / knownMs;
  const [min, max] = [Math.min(a.min, b.min), Math.max(a.max, b.max)];
  return { min, max, knownMs, mean: Math.min(max, Math.max(min, a.mean * (1 - share) + b.mean * share)) };
}

/** To a thousandth of the hour's range. More digits would be dust, and cost room. */
export function roundedMean({ min, mean, max }: HourFigures): number {
  if (min === max) return min;
  const decimals = Math.min(100, Math.max(0, Math.ceil(3 - Math.log10(max - min))));
  return Math.min(max, Math.max(min, Number(mean.toFixed(decimals))));
}

export function addStretches(hours: Hours, stretches: Iterable<ValueStretch>): Hours {
  for (const { fromAt, toAt, value } of stretches) {
    const number = value === null ? undefined : toNumber(value);
    if (number === undefined) continue;
    for (let hour = hourOf(fromAt); hour <= hourOf(Math.max(fromAt, toAt - 1)); hour++) {
      const knownMs = Math.min(toAt, (hour + 1) * HOUR_MS) - Math.max(fromAt, hour * HOUR_MS);
      hours.set(hour, joinFigures(hours.get(hour), { min: number, mean: number, max: number, knownMs }));
    }
  }
  return hours;
}
