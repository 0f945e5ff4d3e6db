import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Controller } from '../../api/controller/controller.js';
import { launch } from '../../api/controller/launch.js';
import { loggerRetention } from '../../api/loggers/retention.js';
import { takeBackup } from '../../storage/backup/backups.js';
import { column, countingSite, databaseOf, filesLike, overwritePage } from '../support/databases.js';
import { TOKEN } from '../support/processes.js';
import { tempFolder, writeFiles } from '../support/sites.js';

const LOGGER = 'dataLoggers: { w: { type: range } }\n';

async function start(site: string) {
  const controller = await launch({ site, port: 0, token: TOKEN, log: () => undefined });
  onTestFinished(() => controller.stop());
  return controller;
}

const act = (controller: Controller, text: string) => controller.request({ type: 'actions', text });
const storageAlarm = ({ state }: Controller) => state.alarms().find(({ name }) => name === 'castellan.storage');
const setAside = (site: string) => filesLike(join(site, 'data'), /^damaged-.*\.db$/);
const get = (path: string) => (controller: Controller) =>
  fetch(controller.web.url + path, { headers: { authorization: `Bearer ${TOKEN}` } })
    .then((response) => response.text())
    .catch(() => undefined);

/** Idle, with `$away` committed after its backup, and with nothing in SQLite's cache or log that could hide damage. */
async function idleSite() {
  const site = countingSite(LOGGER);
  const controller = await start(site);
  await act(controller, 'DATALOGGER w = 1');
  takeBackup(join(site, 'data'), 'manual');
  await act(controller, '$away = kept');
  controller.data.database.sqlite.pragma('wal_checkpoint(TRUNCATE)');
  controller.data.database.sqlite.pragma('shrink_memory');
  return { site, controller };
}

/** The committer's retry never comes, so whatever heals does so at once. */
function withoutRetries(controller: Controller) {
  const { clock } = controller.runtime as unknown as { clock: { after: (ms: number, then: () => void) => () => void } };
  const after = clock.after.bind(clock);
  const spy = vi.spyOn(clock, 'after').mockImplementation((ms, then) => (ms === 2000 ? () => {} : after(ms, then)));
  onTestFinished(() => spy.mockRestore());
}

const storedAway = (site: string) => column(databaseOf(site), "select data from state where name = '$away'");

test.each<[string, string, (controller: Controller) => unknown]>([
  ['an export, after its answer has begun', 'logger_samples', get('/api/loggers/w?by=sample')],
  ['the list of loggers', 'loggers', get('/api/loggers')],
  ['a purge', 'logger_samples', (controller) => (loggerRetention(controller), controller.emit('started'))],
  ['a question about the journal', 'journal', get('/api/journal')],
])('damage met by %s is an alarm, and the state is written at once', async (_, table, read) => {
  const { site, controller } = await idleSite();
  withoutRetries(controller);
  overwritePage(databaseOf(site), table);
  await read(controller);
  await expect.poll(() => storageAlarm(controller)?.state).toBe('returned');
  expect(setAside(site)).toHaveLength(1);
  expect(storedAway(site)).toEqual([expect.stringContaining('kept')]);
  await act(controller, 'DATALOGGER w = 777');
  expect(await get('/api/loggers/w?by=sample')(controller)).toContain('777');
});

test('a file that is removed under an idle site is noticed with no commit', async () => {
  const { site, controller } = await idleSite();
  withoutRetries(controller);
  rmSync(databaseOf(site));
  await expect.poll(() => storageAlarm(controller)?.state).toBe('returned');
  expect(storedAway(site)).toEqual([expect.stringContaining('kept')]);
});

test.each(['-wal', '-shm'])('a removed castellan.db%s is an alarm, and costs no input', async (suffix) => {
  const { site, controller } = await idleSite();
  await act(controller, '$before = 1');
  rmSync(databaseOf(site) + suffix);
  await expect.poll(() => storageAlarm(controller)?.state).toBe('returned');
  await act(controller, '$after = 1');
  // What a power cut would leave.
  const copy = tempFolder();
  cpSync(join(site, 'data'), join(copy, 'data'), { recursive: true });
  const texts = column(databaseOf(copy), "select input ->> 'text' from journal");
  expect([texts, setAside(site)]).toEqual([expect.arrayContaining(['$before = 1', '$after = 1']), []]);
});

test('a failed read is an alarm that ends by itself, and the database stays', async () => {
  const { site, controller } = await idleSite();
  controller.data.report(Object.assign(new Error('disk I/O error'), { code: 'SQLITE_IOERR_READ' }));
  await expect.poll(() => storageAlarm(controller)?.state).toBe('returned');
  expect(setAside(site)).toEqual([]);
});

test('a late report about a file that has been replaced leaves the new one alone', async () => {
  const { site, controller } = await idleSite();
  const damage = Object.assign(new Error('malformed'), { code: 'SQLITE_CORRUPT' });
  const [first, late] = [controller.data.reporter(), controller.data.reporter()];
  first(damage);
  await expect.poll(() => storageAlarm(controller)?.state).toBe('returned');
  late(damage);
  await act(controller, '$n = 1');
  expect(setAside(site)).toHaveLength(1);
});

test('a connection that can only read is opened anew, and keeps its database', async () => {
  const { site, controller } = await idleSite();
  controller.data.database.sqlite.pragma('query_only = ON');
  await expect(act(controller, '$away = later')).rejects.toThrow('SQLITE_READONLY');
  await expect.poll(() => controller.health.state).toBe('running');
  expect([storedAway(site), setAside(site)]).toEqual([[expect.stringContaining('later')], []]);
  await expect(start(site)).rejects.toThrow('in use by another Castellan');
});

test('so is one that keeps failing on a disk that works', async () => {
  const { controller } = await idleSite();
  const { data } = controller;
  const { database } = data;
  controller.deactivate();
  database.sqlite.function('stale', () => {
    throw Object.assign(new Error('disk I/O error'), { code: 'SQLITE_IOERR_WRITE' });
  });
  database.sqlite.exec('create temp trigger stale before insert on state begin select stale(); end');
  const changes = [{ kind: 'test', name: '', version: 1, data: 1 }];
  const commit = () => data.store.commit({ entries: [], records: [], changes, site: controller.site.site.source });
  for (let tries = 0; tries < 15; tries++) expect(commit).toThrow('disk I/O error');
  await expect.poll(() => (commit(), data.database !== database)).toBe(true);
});

test('damage found at a start is an alarm that waits to be acknowledged', async () => {
  const { site, controller } = await idleSite();
  await controller.stop();
  writeFiles(site, { 'data/castellan.db': 'rubbish' });
  expect(storageAlarm(await start(site))).toMatchObject({ state: 'returned', text: expect.stringMatching(/damaged/) });
});
