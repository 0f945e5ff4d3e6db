import { existsSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { giveToFolderOwner, publish, removeDraft, requireRoom } from './files.js';
import { checkFile, connect } from './inspect.js';

/**
 * A commit logs whole pages, and the kernel writes every 4 KiB block that they touch. A page of SQLite's usual 4 KiB,
 * with its header, always touches two; a small commit of these mostly fits one.
 */
export const PAGE_BYTES = 1024;

/** Rewrites a closed database with pages of that size. The file is replaced whole or not at all. */
export function repage(file: string): void {
  const draft = join(dirname(file), `.${basename(file)}.new`);
  removeDraft(draft);
  try {
    writeFileSync(draft, '', { mode: 0o600 });
    connect(file, { timeout: 1000 }, (database) => {
      // The controller needs room to go on while both files are there.
      requireRoom(dirname(file), 2 * database.bytesInUse());
      database.sqlite.pragma(`page_size = ${PAGE_BYTES}`);
      database.sqlite.prepare('VACUUM INTO ?').run(draft);
    }).close();
    checkFile(draft, { thorough: true });
    connect(draft, {}, ({ sqlite }) => sqlite.pragma('journal_mode = WAL')).close();
    giveToFolderOwner(draft);
    // The last connection to close removes the log, which must not be left beside another file.
    if (existsSync(`${file}-wal`)) throw new Error('another program is reading it');
    publish(draft, file);
  } finally {
    removeDraft(draft);
  }
}
