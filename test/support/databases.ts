import { closeSync, openSync, readdirSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { runSite } from './processes.js';
import { DUMMY_SITE, makeSite } from './sites.js';

export const databaseOf = (site: string) => join(site, 'data', 'castellan.db');

export const filesLike = (folder: string, pattern: RegExp) =>
  readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

export function withDatabase<Result>(file: string, use: (sqlite: Sqlite.Database) => Result, readonly = false) {
  const sqlite = new Sqlite(file, { readonly });
  try {
    return use(sqlite);
  } finally {
    sqlite.close();
  }
}

/** The first column of each row. */
export const column = (file: string, query: string) =>
  withDatabase(file, (sqlite) => sqlite.prepare(query).pluck().all(), true);

export const gapsIn = (file: string) => column(file, "select seq from journal where input ->> 'type' = 'gap'");

/** Fills a page with rubbish, as a worn card does: the table's first, or the one of that number. */
export function overwritePage(file: string, place: string | number) {
  const [page] =
    typeof place === 'number' ? [place] : column(file, `select rootpage from sqlite_schema where name = '${place}'`);
  const bytes = Number(column(file, 'pragma page_size')[0]);
  const descriptor = openSync(file, 'r+');
  writeSync(descriptor, Buffer.alloc(bytes, 0xa5), 0, bytes, (Number(page) - 1) * bytes);
  closeSync(descriptor);
}

/** A site that counts `USER count` into `$n` and a datapoint, and logs what it hears of its storage. */
export const countingSite = (settings = '') =>
  makeSite({
    'site.yaml': DUMMY_SITE + settings,
    'events.txt': 'USER count : $n + 1, IO k.n = $n\nIO castellan.storage : LOG "storage is " IO castellan.storage\n',
  });

/** Runs the site, carries out the actions, and stops it cleanly. */
export async function runOnce(site: string, actions: string) {
  const running = await runSite(site);
  expect((await running.actions(actions)).status).toBe(200);
  expect(await running.kill('SIGTERM')).toBe(0);
}
