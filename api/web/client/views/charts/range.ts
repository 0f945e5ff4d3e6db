// The stretch of time that a chart shows. Days are those of the site's calendar.
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../../../machines/common/durations.js';
import { calendarText, clock, dayOf, exactClock, instantOf, localMs } from '../../lib/format.js';

export interface TimeRange {
  readonly from: number;
  readonly to: number;
}

const SHORTEST_MS = 10 * SECOND_MS;
const LONGEST_MS = 20 * 366 * DAY_MS;
const LATEST_AT = Date.UTC(2200, 0);

export function bounded({ from, to }: TimeRange): TimeRange {
  const length = Math.round(Math.min(LONGEST_MS, Math.max(SHORTEST_MS, to - from)));
  const start = Math.round(Math.max(DAY_MS, Math.min(LATEST_AT - length, (from + to - length) / 2)));
  return { from: start, to: start + length };
}

export function timesIn(query: URLSearchParams): Partial<Record<'from' | 'to' | 'days', number>> {
  const [from, to, days] = ['from', 'to', 'days'].map((key) => {
    const number = Number(query.get(key));
    return number > 0 && number < LATEST_AT ? number : undefined;
  });
  return { from, to, days };
}

/** `from` and `to`, or the last `days`. With neither, or with nonsense, it is the last 24 hours. */
export function rangeIn(query: URLSearchParams, now: number): TimeRange {
  const { from, to, days = 1 } = timesIn(query);
  const length = Math.min(LONGEST_MS, days * DAY_MS);
  const end = to ?? now;
  if (from === undefined) return bounded({ from: end - length, to: end });
  return bounded({ from, to: end > from ? end : from + length });
}

export const daysRange = (first: number, last: number): TimeRange => ({
  from: instantOf(first * DAY_MS),
  to: instantOf((last + 1) * DAY_MS),
});

function isWholeDays({ from, to }: TimeRange): boolean {
  const whole = daysRange(dayOf(from), dayOf(to - 1));
  return whole.from === from && whole.to === to;
}

/** The range before or after. Whole days stay whole, also when the clocks change. */
export function shifted(range: TimeRange, direction: -1 | 1): TimeRange {
  const { from, to } = range;
  if (!isWholeDays(range)) return { from: from + direction * (to - from), to: to + direction * (to - from) };
  const days = direction * (dayOf(to) - dayOf(from));
  return daysRange(dayOf(from) + days, dayOf(to - 1) + days);
}

/** `factor` times as long, with `pivot` staying where it is. */
export function zoomed({ from, to }: TimeRange, factor: number, pivot = (from + to) / 2): TimeRange {
  const allowed = Math.min(LONGEST_MS / (to - from), Math.max(SHORTEST_MS / (to - from), factor));
  return { from: pivot - (pivot - from) * allowed, to: pivot + (to - pivot) * allowed };
}

/** From 0 at the start of the range to 1 at its end. */
export const shareOf = ({ from, to }: TimeRange, at: number): number => (at - from) / (to - from);

export function rangeText(range: TimeRange): string {
  const { from, to } = range;
  const date = (at: number): string =>
    calendarText(localMs(at), { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' }).replace(',', '');
  const time = to - from < 10 * MINUTE_MS ? exactClock : clock;
  const isOneDay = dayOf(from) === dayOf(to - 1);
  if (isWholeDays(range) || to - from > 6 * DAY_MS) return isOneDay ? date(from) : `${date(from)} – ${date(to - 1)}`;
  return `${date(from)}, ${time(from)} – ${isOneDay ? '' : `${date(to)}, `}${time(to)}`;
}

export interface TimeTick {
  readonly at: number;
  readonly text: string;
}

const TICK_STEPS_MS = [
  ...[2, 5, 15, 30].map((count) => count * SECOND_MS),
  ...[1, 2, 5, 15, 30].map((count) => count * MINUTE_MS),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR_MS),
  ...[1, 2, 4, 7, 14].map((count) => count * DAY_MS),
];
const TICK_STEPS_MONTHS = [1, 2, 3, 6, 12, 24, 60, 120];

/** About `most` round times of the site's clock. */
export function ticksIn({ from, to }: TimeRange, most: number): TimeTick[] {
  const least = (to - from) / most;
  const step = TICK_STEPS_MS.find((each) => each >= least);
  const counts = Array.from({ length: Math.ceil(most) + 2 }, (_, count) => count);
  const start = new Date(localMs(from));
  let ticks: TimeTick[];
  if (step === undefined) {
    const months = TICK_STEPS_MONTHS.find((each) => each * 30 * DAY_MS >= least) ?? 240;
    const first = Math.floor((start.getUTCFullYear() * 12 + start.getUTCMonth()) / months);
    ticks = counts.map((count) => {
      const month = (first + count) * months;
      const local = Date.UTC(Math.floor(month / 12), month % 12);
      return { at: instantOf(local), text: calendarText(local, month % 12 ? { month: 'short' } : { year: 'numeric' }) };
    });
  } else {
    const first = Math.floor(start.getTime() / step) * step;
    ticks = counts.map((count) => {
      // Up to an hour, steps are in elapsed time, so that an hour that the clock repeats has ticks too.
      const at = step <= HOUR_MS ? from + first - start.getTime() + count * step : instantOf(first + count * step);
      const date = localMs(at) % DAY_MS === 0 && calendarText(localMs(at), { day: 'numeric', month: 'short' });
      return { at, text: date || (step < MINUTE_MS ? exactClock(at) : clock(at)) };
    });
  }
  return ticks.filter(({ at }) => at >= from && at <= to);
}
