import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { isDamage } from '../database/faults.js';
import { giveToFolderOwner, publish, removeDraft, requireRoom } from '../database/files.js';
import { checkFile, connect } from '../database/inspect.js';
import { storedVersion } from '../database/migrate.js';
import { PAGE_BYTES } from '../database/page-size.js';
import { SERIES_IN_BATCH } from '../trends/tables.js';

/** Left for the controller's own commits. */
const SPARE_BYTES = 256 * 1024;

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

function copyWhole(source: string, draft: string): void {
  connect(source, { readonly: true }, (database) => {
    storedVersion(database);
    requireRoom(dirname(draft), database.bytesInUse() + SPARE_BYTES);
    database.sqlite.prepare('VACUUM INTO ?').run(draft);
  }).close();
}

/** The batches of changes that are not in the hourly figures yet, and in any case the last. */
const FIRST_BATCH = `min((SELECT coalesce(max(last_batch), 0) + 1 FROM source.trend_days),
  (SELECT coalesce(max(id), 0) FROM source.trend_batches))`;

/** The rows that a copy without history keeps, as a condition. Empty for all. */
function recentRows(table: string): string {
  if (table === 'trend_batches') return `id >= ${FIRST_BATCH}`;
  if (table === 'trend_changes') return `key >= ${FIRST_BATCH} * ${SERIES_IN_BATCH}`;
  const isJournal = table === 'journal' || table === 'checkpoints';
  return isJournal ? 'seq >= (SELECT coalesce(max(seq), 0) FROM source.checkpoints)' : '';
}

/** It goes by the source's own schema, whatever tables later formats add. */
function copyTables(sqlite: Sqlite.Database): void {
  const parts = sqlite
    .prepare<[], { type: string; name: string; sql: string }>(
      "SELECT type, name, sql FROM source.sqlite_schema WHERE name NOT LIKE 'sqlite%' ORDER BY type <> 'table'",
    )
    .all();
  for (const { type, name, sql } of parts) {
    sqlite.exec(sql);
    if (type !== 'table') continue;
    const recent = recentRows(name);
    sqlite.exec(`INSERT INTO main.${quoted(name)} SELECT * FROM source.${quoted(name)} ${recent && `WHERE ${recent}`}`);
  }
  sqlite.pragma(`main.user_version = ${sqlite.pragma('source.user_version', { simple: true }) as number}`);
}

function copyWithoutHistory(source: string, draft: string): void {
  requireRoom(dirname(draft), SPARE_BYTES);
  connect(draft, {}, ({ sqlite }) => {
    sqlite.pragma(`page_size = ${PAGE_BYTES}`);
    sqlite.pragma('journal_mode = MEMORY');
    sqlite.pragma('foreign_keys = OFF');
    sqlite.prepare('ATTACH ? AS source').run(source);
    sqlite.pragma(`main.auto_vacuum = ${sqlite.pragma('source.auto_vacuum', { simple: true }) as number}`);
    sqlite.transaction(copyTables)(sqlite);
  }).close();
}

/**
 * Copies a database as of one commit, while the controller goes on writing, and checks the copy before it gets its name.
 * Without `history` the journal begins at the last checkpoint. An error that `isDamage` accepts is about the source.
 */
export function copyDatabase(source: string, target: string, { history }: { history: boolean }): void {
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}.new`);
  checkFile(source, { thorough: !history });
  try {
    writeFileSync(draft, '', { mode: 0o600 });
    (history ? copyWhole : copyWithoutHistory)(source, draft);
    try {
      checkFile(draft, { thorough: true });
    } catch (error) {
      throw isDamage(error) ? new Error('the copy does not read back as it was written', { cause: error }) : error;
    }
    giveToFolderOwner(draft);
    publish(draft, target);
  } finally {
    removeDraft(draft);
  }
}
