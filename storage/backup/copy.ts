import { writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type Sqlite from 'better-sqlite3';
import { isDamage } from '../database/faults.js';
import { giveToFolderOwner, publish, removeDraft, requireRoom, sizeOf } from '../database/files.js';
import { checkFile, connect } from '../database/inspect.js';
import { storedVersion } from '../database/migrate.js';
import { PAGE_BYTES } from '../database/page-size.js';
import { refreshSpare } from './refresh.js';
import { quoted, recentRows, schemaOf } from './table-parts.js';

/** Left for the controller's own commits. */
const SPARE_BYTES = 256 * 1024;

function copyWhole(source: string, draft: string): void {
  connect(source, { readonly: true }, (database) => {
    storedVersion(database);
    requireRoom(dirname(draft), database.bytesInUse() + SPARE_BYTES);
    database.sqlite.prepare('VACUUM INTO ?').run(draft);
  }).close();
}

function copyTables(sqlite: Sqlite.Database): void {
  for (const { type, name, sql } of schemaOf(sqlite, 'source')) {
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
 * `spare` is an old copy that may be used up, so that only the differences are written.
 */
export function copyDatabase(
  source: string,
  target: string,
  { history, spare }: { history: boolean; spare?: string | undefined },
): void {
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}.new`);
  checkFile(source, { thorough: !history });
  // An old copy without the journal grows to the whole database.
  if (history && spare !== undefined) requireRoom(dirname(draft), sizeOf(source) - sizeOf(spare) + SPARE_BYTES);
  try {
    if (spare === undefined || !refreshSpare(spare, source, draft, history)) {
      writeFileSync(draft, '', { mode: 0o600 });
      (history ? copyWhole : copyWithoutHistory)(source, draft);
    }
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
