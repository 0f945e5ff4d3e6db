import { cpSync } from 'node:fs';
import { join } from 'node:path';
import type { Migration } from 'kysely';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { DATABASE_FILE } from '../../storage/database/files.js';
import { column, withDatabase } from '../support/databases.js';
import { tempFolder } from '../support/sites.js';

// Stands for the next release, which brings one more migration. Only the modules loaded here may see it.
vi.resetModules();
vi.doMock(import('../../migrations/database/index.js'), async (original) => {
  const further: Migration = { up: (db) => db.schema.createTable('further').addColumn('id', 'integer').execute() };
  return { DATABASE_MIGRATIONS: { ...(await original()).DATABASE_MIGRATIONS, '900-further': further } };
});
const { DATABASE_VERSION } = await import('../../storage/database/migrate.js');
const { openDataFolder } = await import('../../storage/database/open.js');
afterAll(() => {
  vi.doUnmock('../../migrations/database/index.js');
  vi.resetModules();
});

afterEach(() => void vi.useRealTimers().restoreAllMocks());

const PRESENT_FORMAT = DATABASE_VERSION - 1;
const BACKWARDS = "update kysely_migration set timestamp = '1970-01-01T00:00:20.000Z' where name like '002-%'";

function stored(format: number, change = '') {
  const folder = tempFolder();
  cpSync(join(import.meta.dirname, `../fixtures/data/format-${format}`), folder, { recursive: true });
  const file = join(folder, DATABASE_FILE);
  withDatabase(file, (sqlite) => sqlite.exec(change));
  return {
    upgrade: async () => (await openDataFolder(folder)).close(),
    read: (query: string) => column(file, query),
  };
}

test('a database whose stamps run backwards takes a further migration', async () => {
  const { upgrade, read } = stored(PRESENT_FORMAT, BACKWARDS);
  const state = read('select data from state');
  await upgrade();
  expect([read('pragma user_version'), read('select count(*) from further')]).toEqual([[DATABASE_VERSION], [0]]);
  expect(read('select data from state')).toEqual(state);
});

test('a board whose clock reads 1970 migrates, and nothing is printed past the log', async () => {
  const { upgrade, read } = stored(1);
  const warn = vi.spyOn(console, 'warn');
  vi.useFakeTimers({ toFake: ['Date'], now: 20_000 });
  await upgrade();
  expect(read('pragma user_version')).toEqual([DATABASE_VERSION]);
  expect(warn).not.toHaveBeenCalled();
});

test.each([
  ['a missing migration', "delete from kysely_migration where name like '001-%'", 'corrupted migrations'],
  ['an unknown migration', "insert into kysely_migration values ('901-newer', '1970-01-01')", 'newer Castellan'],
  ['a newer format', `pragma user_version = ${DATABASE_VERSION + 1}`, 'newer Castellan'],
])('a database with %s is still refused, and left as it was', async (_, change, message) => {
  const { upgrade, read } = stored(PRESENT_FORMAT, `${BACKWARDS}; ${change}`);
  const contents = () =>
    ['pragma user_version', 'select sql from sqlite_schema', 'select name || timestamp from kysely_migration'].map(
      read,
    );
  const before = contents();
  await expect(upgrade()).rejects.toThrow(message);
  expect(contents()).toEqual(before);
});
