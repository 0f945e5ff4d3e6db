import { sql } from 'kysely';
import { DAY_MS } from '../../machines/common/durations.js';
import { addStretches } from '../../machines/trends/hours.js';
import { closingOf, guardsOf, isExcluded, UNSET, utcDayOf, type Track } from '../../machines/trends/series.js';
import { believedValue, stretchesOf } from '../../machines/trends/stretches.js';
import { packDay } from './codec.js';
import type { BatchRow, SeriesRow } from './tables.js';
import { stateOf, type TrendQueries } from './trend-queries.js';

const SERIES_IN_STEP = 200;
/** The key of a row, and its share of the page. */
export const BYTES_AROUND_ROW = 14;

export interface SummingWork {
  readonly queries: TrendQueries;
  readonly exclude: readonly string[];
  /** Awaited between small steps. It throws if the work must end. */
  readonly rest: () => Promise<void>;
}

/**
 * Adds the batches that are not summed up yet to the hourly figures. They are all of one day, which has ended if
 * `isOver`. Each series notes how far it has come, so the work can be cut off anywhere.
 */
export async function sumUp({ queries, exclude, rest }: SummingWork, isOver: boolean): Promise<void> {
  const { database } = queries;
  const { query } = database;
  const summed = queries.summedDay();
  const last = queries.edgeBatch('desc');
  if (!last) return;
  const day = utcDayOf(last.last_at);
  const [dayStart, untilAt] = [day * DAY_MS, isOver ? (day + 1) * DAY_MS : last.to_at];
  if (summed?.last_batch === last.id && summed.until >= untilAt) return;
  const isInParts = !isOver || (summed?.day === day && summed.until < untilAt);

  const trackOf = (series: SeriesRow | undefined): Track => ({
    opening: series ? stateOf(series) : UNSET,
    events: series
      ? queries.events(series.id, Math.max(series.summed_batch, summed?.last_batch ?? 0) + 1, last.id)
      : [],
  });
  const guardTracks = new Map<string, Track>();
  const guardTrack = (subject: string): Track => {
    const track = guardTracks.get(subject) ?? trackOf(queries.series(subject));
    guardTracks.set(subject, track);
    return track;
  };

  const sumSeries = (series: SeriesRow): (() => number) | undefined => {
    const guards = guardsOf(series.subject).map(guardTrack);
    // One that has been excluded since must not go on at its last value.
    const own = isExcluded(exclude, series.subject) ? { opening: UNSET, events: [] } : trackOf(series);
    const isQuiet = own.events.length === 0 && own.opening.value === series.value;
    if (isQuiet && (series.value === null || (!isInParts && guards.every(({ events }) => events.length === 0))))
      return undefined;
    const { summed_until: doneAt } = series;
    const fromAt = doneAt !== null && utcDayOf(doneAt - 1) === day ? doneAt : dayStart;
    const [stored] = queries.days(series.id, day, day);
    const hours = addStretches(stored?.hours ?? new Map<number, never>(), stretchesOf(own, guards, fromAt, untilAt));
    const closing = closingOf(own);
    const figures = packDay(
      { hours, closing, isBelieved: believedValue(closing, guards.map(closingOf)) !== null },
      day,
    );
    return () => {
      const { value, isStale } = closing;
      const state = { value, stale: Number(isStale), summed_batch: last.id, summed_until: untilAt };
      database.run(query.replaceInto('trend_hours').values({ series: series.id, day, figures }));
      database.run(query.updateTable('trend_series').set(state).where('id', '=', series.id));
      return stored ? 0 : figures.length + BYTES_AROUND_ROW;
    };
  };

  // Guards go last, since the others need the state that they had before.
  const all = queries.allSeries().sort((a, b) => guardsOf(b.subject).length - guardsOf(a.subject).length);
  let bytes = 0;
  for (let start = 0; start === 0 || start < all.length; start += SERIES_IN_STEP) {
    const writes: (() => number)[] = [];
    for (const series of all.slice(start, start + SERIES_IN_STEP)) {
      const write = sumSeries(series);
      if (write) writes.push(write);
      await rest();
    }
    const isLast = start + SERIES_IN_STEP >= all.length;
    if (writes.length === 0 && !isLast) continue;
    database.sqlite.transaction(() => {
      for (const write of writes) bytes += write();
      if (isLast) noteDay(queries, { day, untilAt, bytes }, last);
    })();
  }
}

function noteDay(
  { database }: TrendQueries,
  done: { day: number; untilAt: number; bytes: number },
  last: BatchRow,
): void {
  const progress = { last_batch: last.id, until: done.untilAt };
  database.run(
    database.query
      .insertInto('trend_days')
      .values({ day: done.day, bytes: done.bytes, ...progress })
      .onConflict((row) => row.column('day').doUpdateSet({ ...progress, bytes: sql`bytes + ${done.bytes}` })),
  );
}
