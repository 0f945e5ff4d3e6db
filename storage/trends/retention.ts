import { sql } from 'kysely';
import { DAY_MS } from '../../machines/common/durations.js';
import { BYTES_IN_MEGABYTE } from '../../machines/common/limits.js';
import type { HistorySettings } from '../../machines/site/sections/history.js';
import { utcDayOf } from '../../machines/trends/series.js';
import type { Database } from '../database/database.js';
import { changesKey, type SeriesRow } from './tables.js';
import { TrendQueries } from './trend-queries.js';

const DAYS_IN_YEAR = 365.25;
const BATCHES_IN_STEP = 10;
const SERIES_IN_STEP = 200;

const sumOf = (rows: readonly { bytes: number }[]): number => rows.reduce((sum, { bytes }) => sum + bytes, 0);

/** The first day to keep. Only days with a record count, so a wrong clock or a long outage purges nothing. */
const firstKept = (days: readonly number[], keepDays: number): number =>
  days.toSorted((a, b) => b - a)[Math.ceil(keepDays) - 1] ?? -Infinity;

/** How many of the rows, from the first on, must go for the rest to fit. */
function excess(rows: readonly { bytes: number }[], mostBytes: number): number {
  let [count, bytes] = [0, sumOf(rows)];
  while (bytes > mostBytes && count < rows.length) bytes -= rows[count++]?.bytes ?? 0;
  return count;
}

async function dropBatches(database: Database, ids: readonly number[], rest: () => Promise<void>): Promise<void> {
  const { query } = database;
  for (let start = 0; start < ids.length; start += BATCHES_IN_STEP) {
    const last = ids.slice(start, start + BATCHES_IN_STEP).at(-1) ?? 0;
    database.sqlite.transaction(() => {
      database.run(query.deleteFrom('trend_changes').where('key', '<', changesKey(last + 1, 0)));
      database.run(query.deleteFrom('trend_batches').where('id', '<=', last));
    })();
    await rest();
  }
}

/** A series keeps its last row before the cut, since the days with no row continue it. One that has ended goes whole. */
async function dropDays(queries: TrendQueries, firstDay: number, rest: () => Promise<void>): Promise<void> {
  const { database } = queries;
  const { query } = database;
  const firstBatch = queries.edgeBatch('asc')?.id ?? 0;
  const hasEvents = ({ id }: SeriesRow): boolean => queries.events(id, firstBatch, Number.MAX_SAFE_INTEGER).length > 0;
  const all = queries.allSeries();
  for (let start = 0; start < all.length; start += SERIES_IN_STEP) {
    database.sqlite.transaction(() => {
      for (const series of all.slice(start, start + SERIES_IN_STEP)) {
        const isOver = series.value === null && (series.summed_until ?? Infinity) <= firstDay * DAY_MS;
        const isGone = isOver && !hasEvents(series);
        const keptDay = isGone ? firstDay : (queries.dayBefore(series.id, firstDay)?.day ?? -Infinity);
        database.run(query.deleteFrom('trend_hours').where('series', '=', series.id).where('day', '<', keptDay));
        if (isGone) database.run(query.deleteFrom('trend_series').where('id', '=', series.id));
      }
    })();
    await rest();
  }
  database.run(query.deleteFrom('trend_days').where('day', '<', firstDay));
}

/** Bounds the trends by age and size. Short of room, the changes give way first, down to half of it. */
export async function pruneTrends(
  database: Database,
  settings: HistorySettings,
  rest: () => Promise<void>,
): Promise<void> {
  const queries = new TrendQueries(database);
  const summed = queries.summedDay();
  if (!summed) return;
  const days = database.all(database.query.selectFrom('trend_days').select(['day', 'bytes']).orderBy('day'));
  const batches = database.all(
    database.query
      .selectFrom('trend_batches')
      .select(['id', 'bytes', sql<number>`last_at`.as('at')])
      .orderBy('id'),
  );
  const numbers = days.map(({ day }) => day);
  const room = settings.maxMegabytes * BYTES_IN_MEGABYTE;

  const firstChangeDay = firstKept(numbers, settings.changeDays);
  // A batch from a clock that was far ahead must not hold back those after it.
  const aged = batches.findIndex(({ at }) => utcDayOf(at) >= firstChangeDay && utcDayOf(at) <= summed.day);
  const count = Math.max(aged, excess(batches, Math.max(room / 2, room - sumOf(days))));
  // The last batch says how far the journal has been read.
  const dropped = batches.slice(0, Math.min(count, batches.length - 1)).filter(({ id }) => id <= summed.last_batch);
  await dropBatches(
    database,
    dropped.map(({ id }) => id),
    rest,
  );

  const fitting = days[excess(days, room - sumOf(batches.slice(dropped.length)))]?.day ?? Infinity;
  const firstDay = Math.min(summed.day, Math.max(firstKept(numbers, settings.hourlyYears * DAYS_IN_YEAR), fitting));
  if (firstDay > (numbers[0] ?? Infinity)) await dropDays(queries, firstDay, rest);
}
