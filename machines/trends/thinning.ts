// A chart has fewer pixels than a busy datapoint has changes. Thinning keeps every peak.
import { HOUR_MS } from '../common/durations.js';
import { fileUnder } from '../common/lists.js';
import { toNumber } from '../rules/comparison.js';
import { joinFigures, roundedMean, type Hours } from './hours.js';

export type TimedValue = readonly [at: number, value: string | null];
export type PeriodFigures = readonly [at: number, min: number, mean: number, max: number];

function extremesOf(changes: readonly TimedValue[]): TimedValue[] {
  let [low, high] = [
    { index: 0, number: Infinity },
    { index: 0, number: -Infinity },
  ];
  for (const [index, [, value]] of changes.entries()) {
    const number = toNumber(value ?? '') ?? NaN;
    if (number < low.number) low = { index, number };
    if (number > high.number) high = { index, number };
  }
  return changes.filter((_, index) => [low.index, high.index, changes.length - 1].includes(index));
}

/** At most `most` changes: of each share of the time, the lowest, the highest and the last. */
export function thinChanges(changes: readonly TimedValue[], fromAt: number, toAt: number, most: number): TimedValue[] {
  if (changes.length <= most) return [...changes];
  const widthMs = (toAt - fromAt + 1) / Math.floor(most / 3);
  const shares = new Map<number, TimedValue[]>();
  for (const change of changes) fileUnder(shares, Math.floor((change[0] - fromAt) / widthMs), change);
  return [...shares.values()].flatMap(extremesOf);
}

/** Joins each `length` hours into one period, counted from `firstHour`. */
export function periodsOf(hours: Hours, length = 1, firstHour = 0): PeriodFigures[] {
  const periods: Hours = new Map();
  for (const [hour, figures] of hours) {
    const start = firstHour + Math.floor((hour - firstHour) / length) * length;
    periods.set(start, joinFigures(periods.get(start), figures));
  }
  return [...periods]
    .sort(([a], [b]) => a - b)
    .map(([start, figures]) => [start * HOUR_MS, figures.min, roundedMean(figures), figures.max]);
}
