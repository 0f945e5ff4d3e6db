// Years of logger data hardly change in a day. Bringing an old copy up to date writes a tenth of what a new one would.
import { renameSync, statSync, utimesSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type Sqlite from 'better-sqlite3';
import type { Database } from '../database/database.js';
import { removeDraft } from '../database/files.js';
import { connect } from '../database/inspect.js';
import { quoted, recentRows, schemaOf } from './table-parts.js';

/** Compares every row, so that nothing is trusted that has lain on the disk for days. */
function refreshTable(sqlite: Sqlite.Database, name: string, history: boolean): boolean {
  const table = quoted(name);
  const wanted = (!history && recentRows(name)) || 'true';
  const columns = sqlite.prepare<[string], string>("SELECT name FROM pragma_table_info(?, 'main')").pluck().all(name);
  const isSame = columns.map(quoted).map((column) => `fresh.${column} IS old.${column}`);
  sqlite.exec(`DELETE FROM main.${table} AS old WHERE NOT EXISTS
    (SELECT 1 FROM source.${table} AS fresh WHERE ${[...isSame, wanted].join(' AND ')})`);
  sqlite.exec(`INSERT OR IGNORE INTO main.${table} SELECT * FROM source.${table} WHERE ${wanted}`);
  const counts = `SELECT (SELECT count(*) FROM main.${table}) = (SELECT count(*) FROM source.${table} WHERE ${wanted})`;
  return sqlite.prepare(counts).pluck().get() === 1;
}

function refreshTables(database: Database, history: boolean): boolean {
  const { sqlite } = database;
  const parts = schemaOf(sqlite, 'source');
  return (
    database.pragma('main.user_version') === database.pragma('source.user_version') &&
    isDeepStrictEqual(schemaOf(sqlite, 'main'), parts) &&
    parts.every(({ type, name }) => type !== 'table' || refreshTable(sqlite, name, history)) &&
    // A file does not shrink with its data.
    database.pragma('main.freelist_count') < database.pragma('main.page_count') / 2
  );
}

/** Uses up `spare`, an old copy, to make `draft` a copy of `source`. False, with no draft left, if that cannot be done. */
export function refreshSpare(spare: string, source: string, draft: string, history: boolean): boolean {
  let isDone = false;
  let database: Database | undefined;
  try {
    // A second link is somebody's own backup.
    if (statSync(spare).nlink > 1) return false;
    renameSync(spare, draft);
    utimesSync(draft, new Date(), new Date());
    database = connect(draft, {});
    // A draft that fails is thrown away, so it needs no journal.
    database.sqlite.unsafeMode().pragma('journal_mode = OFF');
    database.sqlite.pragma('foreign_keys = OFF');
    database.sqlite.prepare('ATTACH ? AS source').run(source);
    isDone =
      database.sqlite.transaction(refreshTables)(database, history) &&
      database.sqlite.pragma('main.integrity_check', { simple: true }) === 'ok';
  } catch {
    // If the fault is the source's or the disk's, a whole copy meets it again and reports it.
  } finally {
    database?.close();
    if (!isDone) removeDraft(draft);
  }
  return isDone;
}
