import {
  existsSync,
  linkSync,
  openSync,
  closeSync,
  fstatSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LEAST_SPARE_BYTES, listBackups, takeBackup } from '../../storage/backup/backups.js';
import { copyDatabase } from '../../storage/backup/copy.js';
import { openDataFolder } from '../../storage/database/open.js';
import { column, overwritePage, withDatabase } from '../support/databases.js';
import { tempFolder } from '../support/sites.js';

const contentsOf = (file: string) => {
  const tables = column(file, "select name from sqlite_schema where type = 'table' order by name") as string[];
  let rows: unknown[] = [];
  withDatabase(file, (db) => (rows = tables.map((table) => db.prepare(`select * from ${table} order by 1, 2`).all())));
  return JSON.stringify([tables, rows, column(file, 'pragma user_version')]);
};

async function withSpare({ bytes = LEAST_SPARE_BYTES, history = false } = {}) {
  const data = await openDataFolder(tempFolder(), { durable: false });
  onTestFinished(() => data.close());
  const { sqlite } = data.database;
  sqlite.exec(`insert into sites values ('large', hex(zeroblob(${bytes / 2})));
    insert into loggers values (1, 'a', 'range', 0), (2, 'b', 'range', 0);
    insert into logger_samples values (1, 1, 0, '1'), (1, 2, 0, '2'), (2, 1, 0, '3');
    insert into logger_totals values (1, 'day', 0, 2, '3', '1', '2', null, null);
    insert into journal values (1, 1, '{"type":"due"}', '[]')`);
  const backUp = () => takeBackup(data.folder, 'periodic', { keep: 1, history });
  backUp();
  backUp();
  sqlite.exec(`delete from logger_samples where at = 1 and logger = 1;
    insert into logger_samples values (2, 0, 0, '4');
    update logger_totals set cost = '5';
    update loggers set name = null where id = 1;
    update loggers set name = 'a' where id = 2;
    insert into journal values (2, 2, '{"type":"due"}', '[]');
    insert into checkpoints values (2, 2, 'large', x'00')`);
  const whole = join(tempFolder(), 'whole.db');
  copyDatabase(sqlite.name, whole, { history });
  return { data, backUp, whole, spare: join(data.folder, 'backups/spare.db') };
}

/** Holds the file open, so that no other gets its number. */
function inodeOf(file: string) {
  const descriptor = openSync(file, 'r');
  onTestFinished(() => closeSync(descriptor));
  return fstatSync(descriptor).ino;
}

test.each([false, true])('a backup made from the spare equals a whole copy, with history: %s', async (history) => {
  const { data, backUp, whole, spare } = await withSpare({ history });
  withDatabase(spare, (db) => db.exec("update logger_samples set value = '9' where at = 2"));
  utimesSync(spare, 0, 0);
  const inode = inodeOf(spare);
  const file = backUp();
  expect(statSync(file).ino).toBe(inode);
  expect(contentsOf(file) === contentsOf(whole)).toBe(true);
  expect(listBackups(data.folder)).toMatchObject([{ file, takenAt: expect.closeTo(Date.now(), -5) }]);
  expect(existsSync(spare)).toBe(true);
});

test.each<[string, (file: string) => unknown]>([
  ['cut short', (file) => truncateSync(file, 20_000)],
  ['overwritten in one page', (file) => overwritePage(file, 'logger_samples')],
  ['of another format', (file) => withDatabase(file, (db) => db.pragma('user_version = 2'))],
  ['of another schema', (file) => withDatabase(file, (db) => db.exec('create table other (a, b)'))],
  ['mostly unused', (file) => withDatabase(file, (db) => db.exec("insert into sites values ('x', zeroblob(6000000))"))],
])('a spare that is %s gives way to a whole copy', async (_, spoil) => {
  const { backUp, whole, spare } = await withSpare();
  spoil(spare);
  const inode = inodeOf(spare);
  const file = backUp();
  expect(statSync(file).ino).not.toBe(inode);
  expect(contentsOf(file) === contentsOf(whole)).toBe(true);
});

test("a spare that is linked from somebody's own backups is left as it is", async () => {
  const { data, backUp, spare } = await withSpare();
  const own = join(data.folder, 'own.db');
  linkSync(spare, own);
  const before = readFileSync(own);
  backUp();
  expect(readFileSync(own).equals(before)).toBe(true);
});

test('a small backup leaves no spare', async () => {
  expect(existsSync((await withSpare({ bytes: LEAST_SPARE_BYTES / 2 })).spare)).toBe(false);
});
