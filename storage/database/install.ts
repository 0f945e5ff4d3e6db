import { chmodSync, existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { TIMELINE_ROW } from '../../actors/core/timeline.js';
import { noteRestore, type RestoreReason } from '../backup/restore-note.js';
import { DATABASE_FILE, giveToFolderOwner, publish, removeDraft, requireRoom, setAside, sizeOf } from './files.js';
import { checkFile, connect } from './inspect.js';
import { migrateDatabase } from './migrate.js';
import { PAGE_BYTES } from './page-size.js';
import { readState } from './state-table.js';

/**
 * Puts a checked copy of a backup, or an empty database, in place in a locked folder. It appears whole or not at all,
 * so a file that is empty or half made can only mean damage. Returns where the database that it replaced is kept.
 */
export async function installDatabase(
  folder: string,
  backup: string | undefined,
  reason: RestoreReason = 'damage',
): Promise<string | undefined> {
  const draft = join(folder, `.${DATABASE_FILE}.new`);
  removeDraft(draft);
  try {
    if (backup !== undefined) {
      requireRoom(folder, sizeOf(backup) + sizeOf(`${backup}-wal`));
      // A database that was set aside has its last commits in its log.
      for (const suffix of existsSync(`${backup}-wal`) ? ['', '-wal'] : ['']) {
        await copyFile(backup + suffix, draft + suffix);
        chmodSync(draft + suffix, 0o600);
      }
      checkFile(draft, { thorough: true });
    }
    const database = connect(draft, {}, ({ sqlite }) => sqlite.pragma('synchronous = OFF'));
    try {
      if (backup === undefined) {
        database.sqlite.pragma(`page_size = ${PAGE_BYTES}`);
        await migrateDatabase(database);
      } else noteRestore(folder, readState(database, TIMELINE_ROW.name), reason);
      database.sqlite.pragma('journal_mode = WAL');
      if (sizeOf(`${draft}-wal`) > 0) database.sqlite.pragma('wal_checkpoint(TRUNCATE)');
    } finally {
      database.close();
    }
    chmodSync(draft, 0o600);
    giveToFolderOwner(draft);
    const kept = setAside(folder, 'replaced');
    publish(draft, join(folder, DATABASE_FILE));
    return kept;
  } finally {
    removeDraft(draft);
  }
}
