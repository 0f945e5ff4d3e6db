// The days on which a rule's dates hold, whatever its weekdays and times.
import { dayNumber, yearOf, type CivilDate } from '../calendar/dates.js';
import { followsSun, isDated, type ScheduleRule } from './schedule-rule.js';

/** Both days are included. An open bound is infinite. */
export type DayRange = readonly [first: number, last: number];

/** How far a window can lie from its day: it may end on the next, and the sun and an offset move it further. */
export const REACH_DAYS = 3;
/** Any day serves for rules with no dates. */
export const SAMPLE_DAY = dayNumber({ year: 2028, month: 1, day: 1 });
/** Any fortnight serves for a calendar's days. */
export const SAMPLE_DATES = { from: { year: 2028, month: 1, day: 1 }, to: { year: 2028, month: 1, day: 14 } };
/** Long enough for a yearly date to fall on every weekday. */
export const WEEKDAY_CYCLE_DAYS = 12 * 366;

/** In a yearly rule, a bound that is left out is the year's edge. */
export function boundsOf({ from, to, yearly }: ScheduleRule): [CivilDate | undefined, CivilDate | undefined] {
  return [
    from ?? (yearly && to ? { year: to.year, month: 1, day: 1 } : undefined),
    to ?? (yearly && from ? { year: from.year, month: 12, day: 31 } : undefined),
  ];
}

/** The dates as written: of a yearly rule, its first year's. */
export function firstRange(rule: ScheduleRule): DayRange {
  const [from, to] = boundsOf(rule);
  return [from ? dayNumber(from) : -Infinity, to ? dayNumber(to) : Infinity];
}

/** From a rule's first day to its last, with all its repeats. */
export function lifeOf(rule: ScheduleRule): DayRange {
  const [first, last] = firstRange(rule);
  return [first, rule.yearly ? Infinity : last];
}

/** The parts of a finite range that lie within `margin` days of the rule's dates, in order. */
export function* rangesWithin(rule: ScheduleRule, [first, last]: DayRange, margin: number): Generator<DayRange> {
  const [from, to] = boundsOf(rule);
  if (!rule.yearly || !from || !to) {
    const [born, ended] = firstRange(rule);
    const [start, end] = [Math.max(first, born - margin), Math.min(last, ended + margin)];
    if (start <= end) yield [start, end];
    return;
  }
  for (let later = Math.max(0, yearOf(first - margin) - to.year), next = first; next <= last; later++) {
    const start = Math.max(next, dayNumber({ ...from, year: from.year + later }) - margin);
    const end = Math.min(last, dayNumber({ ...to, year: to.year + later }) + margin);
    if (start > last) return;
    if (start <= end) yield [start, end];
    next = Math.max(next, end + 1);
  }
}

/** The days of a finite range that a window of the rule could belong to. */
export function* daysWithin(rule: ScheduleRule, range: DayRange): Generator<number> {
  for (const [first, last] of rangesWithin(rule, range, followsSun(rule) ? REACH_DAYS : 0))
    for (let day = first; day <= last; day++) yield day;
}

const ENDLESS_DAYS = 10_000_000;

/** Larger for the more general of two rules: by their dates, and then by their weekdays. */
export function breadthOf(rule: ScheduleRule): number {
  const [first, last] = firstRange(rule);
  const days = isDated(rule) ? Math.min(last - first, ENDLESS_DAYS) : 2 * ENDLESS_DAYS;
  return days * 8 + (rule.days?.length ?? 7);
}
