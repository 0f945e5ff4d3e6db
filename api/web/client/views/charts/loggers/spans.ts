// A chart shows the hours of a day, the days of a month or the months of a year, by the site's calendar.
import { DAY_MS, HOUR_MS } from '../../../../../../machines/common/durations.js';
import { calendarText, clock, instantOf, localMs } from '../../../lib/format.js';

export type ChartStep = 'hour' | 'day' | 'month';

export interface Slot {
  readonly start: number;
  readonly short: string;
  readonly long: string;
}

export interface ChartSpan {
  readonly title: string;
  readonly from: number;
  readonly to: number;
  readonly slots: readonly Slot[];
}

const listOf = <Item>(length: number, item: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => item(index));

/** `back` counts spans before the one that holds `now`. */
export function spanOf(step: ChartStep, back: number, now: number): ChartSpan {
  const today = new Date(localMs(now));
  const [year, month, day] = [today.getUTCFullYear(), today.getUTCMonth(), today.getUTCDate()];
  const startOf = (offset: number): number =>
    step === 'hour'
      ? Date.UTC(year, month, day + offset)
      : step === 'day'
        ? Date.UTC(year, month + offset)
        : Date.UTC(year + offset, 0);
  const [first, next] = [startOf(-back), startOf(1 - back)];
  const [from, to] = [instantOf(first), instantOf(next)];
  const dated = (local: number, short: Intl.DateTimeFormatOptions, long: Intl.DateTimeFormatOptions): Slot => ({
    start: instantOf(local),
    short: calendarText(local, short),
    long: calendarText(local, long),
  });
  if (step === 'hour') {
    const slots = listOf(Math.ceil((to - from) / HOUR_MS), (index) => {
      const start = from + index * HOUR_MS;
      return { start, short: clock(start), long: `${clock(start)} – ${clock(start + HOUR_MS)}` };
    });
    return {
      from,
      to,
      slots,
      title: calendarText(first, { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' }),
    };
  }
  if (step === 'day') {
    const slots = listOf((next - first) / DAY_MS, (index) =>
      dated(first + index * DAY_MS, { day: 'numeric' }, { weekday: 'short', day: 'numeric', month: 'short' }),
    );
    return { from, to, slots, title: calendarText(first, { month: 'long', year: 'numeric' }) };
  }
  const slots = listOf(12, (index) => dated(Date.UTC(year - back, index), { month: 'short' }, { month: 'long' }));
  return { from, to, slots, title: String(year - back) };
}
