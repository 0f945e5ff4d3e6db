import { sql } from 'kysely';
import type { SeriesState, TrendEvent } from '../../machines/trends/series.js';
import type { Database } from '../database/database.js';
import { unpackDay, unpackEvents, type DayFigures } from './codec.js';
import { SERIES_IN_BATCH, type BatchRow, type SeriesRow, type TrendTables } from './tables.js';

export const stateOf = ({ value, stale }: SeriesRow): SeriesState => ({ value, isStale: stale === 1 });

/** The reads that the writer and the reader share. */
export class TrendQueries {
  constructor(readonly database: Database) {}

  series(subject: string): SeriesRow | undefined {
    const { database } = this;
    return database.first(database.query.selectFrom('trend_series').selectAll().where('subject', '=', subject));
  }

  allSeries(): SeriesRow[] {
    return this.database.all(this.database.query.selectFrom('trend_series').selectAll());
  }

  edgeBatch(order: 'asc' | 'desc'): BatchRow | undefined {
    const { database } = this;
    return database.first(database.query.selectFrom('trend_batches').selectAll().orderBy('id', order).limit(1));
  }

  batchesAfter(id: number): BatchRow[] {
    const { database } = this;
    return database.all(database.query.selectFrom('trend_batches').selectAll().where('id', '>', id).orderBy('id'));
  }

  /** The day that was summed up last. */
  summedDay(): TrendTables['trend_days'] | undefined {
    const { database } = this;
    return database.first(database.query.selectFrom('trend_days').selectAll().orderBy('last_batch', 'desc').limit(1));
  }

  /** A series' events in a run of batches. */
  events(series: number, fromBatch: number, toBatch: number): TrendEvent[] {
    const { database } = this;
    const rows = database.query
      .selectFrom('trend_batches')
      .innerJoin('trend_changes', (join) => join.on('key', '=', sql<number>`id * ${SERIES_IN_BATCH} + ${series}`))
      .select(['from_at', 'events'])
      .where((row) => row.between('id', fromBatch, toBatch))
      .orderBy('id');
    return database.all(rows).flatMap(({ events, from_at }) => unpackEvents(events, from_at));
  }

  days(series: number, fromDay: number, toDay: number, most = 1): (DayFigures & { day: number })[] {
    const { database } = this;
    const rows = database.query
      .selectFrom('trend_hours')
      .select(['day', 'figures'])
      .where('series', '=', series)
      .where((row) => row.between('day', fromDay, toDay))
      .orderBy('day')
      .limit(most);
    return database.all(rows).map(({ day, figures }) => ({ day, ...unpackDay(figures, day) }));
  }

  /** The last row before a day. */
  dayBefore(series: number, day: number): (DayFigures & { day: number }) | undefined {
    const { database } = this;
    const rows = database.query.selectFrom('trend_hours').selectAll().where('series', '=', series);
    const row = database.first(rows.where('day', '<', day).orderBy('day', 'desc').limit(1));
    return row && { day: row.day, ...unpackDay(row.figures, row.day) };
  }
}
