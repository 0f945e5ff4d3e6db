import type { Generated, Selectable } from 'kysely';

/** Days are counted in UTC since 1970. */
export interface TrendTables {
  /** `value` and `stale` are its state after the last batch that is in its hourly figures. */
  trend_series: {
    id: Generated<number>;
    subject: string;
    value: string | null;
    stale: number;
    summed_batch: number;
    summed_until: number | null;
  };
  /** A run of the journal's inputs within one day. The last batch says how far the journal has been read. */
  trend_batches: { id: number; from_at: number; to_at: number; last_seq: number; last_at: number; bytes: number };
  /** One series' events in one batch. See `changesKey`. */
  trend_changes: { key: number; events: Buffer };
  /** The days that have hourly figures. */
  trend_days: { day: number; last_batch: number; until: number; bytes: number };
  /** A day on which nothing happened to a series has no row, and continues the row before. */
  trend_hours: { series: number; day: number; figures: Buffer };
}

export type SeriesRow = Selectable<TrendTables['trend_series']>;
export type BatchRow = TrendTables['trend_batches'];

/** The first format with these tables. */
export const TRENDS_FORMAT = 3;

/** One more than the highest id of a series. */
export const SERIES_IN_BATCH = 2 ** 24;

export const changesKey = (batch: number, series: number): number => batch * SERIES_IN_BATCH + series;
