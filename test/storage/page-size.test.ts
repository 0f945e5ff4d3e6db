import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../storage/database/inspect.js';
import { openDataFolder } from '../../storage/database/open.js';
import { PAGE_BYTES } from '../../storage/database/page-size.js';
import { column, filesLike } from '../support/databases.js';
import { tempFolder } from '../support/sites.js';

const pagesOf = (file: string) => column(file, 'pragma page_size')[0];
const contentsOf = (file: string) =>
  ['data from state', 'steps from journal', 'sum from logger_totals'].map((what) => column(file, `select ${what}`));

function released() {
  const folder = tempFolder();
  cpSync(join(import.meta.dirname, '../fixtures/data/format-2'), folder, { recursive: true });
  return { folder, file: join(folder, 'castellan.db') };
}

test('a new database has small pages', async () => {
  const data = await openDataFolder(tempFolder());
  expect(data.database.pragma('page_size')).toBe(PAGE_BYTES);
  data.close();
});

test('an older database gets them, and keeps all that it holds', async () => {
  const { folder, file } = released();
  const before = contentsOf(file);
  expect(pagesOf(file)).toBe(4096);
  (await openDataFolder(folder)).close();
  expect([pagesOf(file), contentsOf(file), filesLike(folder, /\.new/)]).toEqual([PAGE_BYTES, before, []]);
});

test('it is not replaced under a reader, but at the next start', async () => {
  const { folder, file } = released();
  const reader = connect(file, {}, ({ sqlite }) => sqlite.pragma('journal_mode = WAL'));
  reader.pragma('page_count');
  const logs: string[] = [];
  (await openDataFolder(folder, { log: (_, message) => void logs.push(message) })).close();
  reader.close();
  expect([pagesOf(file), logs.at(-1)]).toEqual([4096, expect.stringMatching(/another program is reading it/)]);
  (await openDataFolder(folder)).close();
  expect(pagesOf(file)).toBe(PAGE_BYTES);
});
