// What a copy takes from the database that is attached to it as `source`.
import type Sqlite from 'better-sqlite3';
import { SERIES_IN_BATCH } from '../trends/tables.js';

export interface SchemaPart {
  readonly type: string;
  readonly name: string;
  readonly sql: string;
}

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** The tables come first. A copy goes by this, whatever tables later formats add. */
export const schemaOf = (sqlite: Sqlite.Database, database: 'main' | 'source'): SchemaPart[] =>
  sqlite
    .prepare<[], SchemaPart>(
      `SELECT type, name, sql FROM ${database}.sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY type <> 'table', name`,
    )
    .all();

/** The batches of changes that are not in the hourly figures yet, and in any case the last. */
const FIRST_BATCH = `min((SELECT coalesce(max(last_batch), 0) + 1 FROM source.trend_days),
  (SELECT coalesce(max(id), 0) FROM source.trend_batches))`;

/** The rows that a copy without history keeps, as a condition. Empty for all. */
export function recentRows(table: string): string {
  if (table === 'trend_batches') return `id >= ${FIRST_BATCH}`;
  if (table === 'trend_changes') return `key >= ${FIRST_BATCH} * ${SERIES_IN_BATCH}`;
  const isJournal = table === 'journal' || table === 'checkpoints';
  return isJournal ? 'seq >= (SELECT coalesce(max(seq), 0) FROM source.checkpoints)' : '';
}
