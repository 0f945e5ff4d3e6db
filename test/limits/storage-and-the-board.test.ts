import { once } from 'node:events';
import fs, { readdirSync, readFileSync, statSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { checkFile } from '../../storage/database/inspect.js';
import { PAGE_BYTES } from '../../storage/database/page-size.js';
import { startConsole } from '../api/console/console-site.js';
import { databaseOf, overwritePage, withDatabase } from '../support/databases.js';
import { webPeer } from '../support/network-peers.js';
import { DUMMY_SITE, makeSite, writeFiles } from '../support/sites.js';
import { fakeTimers, refusalsOf } from './support.js';
import { KIB, MIB } from './table.js';

/** Filling a real disk to the byte needs a file system of its own. */
function setFreeBytes(bytes: number) {
  const spy = vi.spyOn(fs, 'statfsSync');
  spy.mockReturnValue({ bsize: 1, bavail: bytes, bfree: bytes, blocks: 1e10 } as never);
  syncBuiltinESMExports();
  onTestFinished(() => (spy.mockRestore(), syncBuiltinESMExports()));
}

const start = (settings = '', rules = '') =>
  startConsole(makeSite({ 'site.yaml': DUMMY_SITE + settings, 'events.txt': rules }));

test('one last good version is kept, and a file too large for a site does not replace it', async () => {
  const { site, controller } = await start();
  const versions = [1, 2].map((n) => `${DUMMY_SITE}# version ${n}\npoints: { k.${n}: {} }\n`);
  for (const text of [...versions, `${DUMMY_SITE}#`.padEnd(4 * MIB + 1, 'x')]) {
    writeFiles(site, { 'site.yaml': text });
    await controller.reload(await loadSite(site, { lastGood: controller.site }));
  }
  await controller.stop();
  const folder = join(site, 'data/last-good');
  expect(readdirSync(folder).filter((name) => !name.startsWith('.'))).toEqual(['schedules.yaml', 'site.yaml']);
  expect(readFileSync(join(folder, 'site.yaml'), 'utf8')).toBe(versions[1]);
  expect(Object.keys((await startConsole(site)).controller.site.config.points)).toEqual(['k.2']);
});

test('failing storage is tried every 2 s, and resumes with 256 KiB free', async () => {
  fakeTimers('Timeout');
  const { controller } = await start();
  const { sqlite } = controller.data.database;
  sqlite.function('full_disk', () => {
    throw Object.assign(new Error('the disk is full'), { code: 'SQLITE_FULL' });
  });
  sqlite.exec('create temp trigger full_disk before insert on journal begin select full_disk(); end');
  controller.runtime.submit({ type: 'actions', text: '$n = 1' });
  controller.runtime.committer.flush();
  sqlite.exec('drop trigger full_disk');
  const stateAfter = (ms: number) => (vi.advanceTimersByTime(ms), controller.health.state);
  setFreeBytes(256 * KIB - 1);
  expect(stateAfter(2000)).toBe('degraded');
  setFreeBytes(256 * KIB);
  expect([stateAfter(1999), stateAfter(1)]).toEqual(['degraded', 'running']);
  vi.useRealTimers();
});

test.each([
  [4 * MIB, true],
  [4 * MIB + PAGE_BYTES, false],
])('a start checks every page of a database of %i bytes: %s', async (bytes, isChecked) => {
  const { site, controller } = await start();
  await controller.stop();
  const file = databaseOf(site);
  withDatabase(file, (sqlite) => {
    sqlite.exec('create table filler (data); begin');
    const add = sqlite.prepare('insert into filler values (zeroblob(700))');
    while (Number(sqlite.pragma('page_count', { simple: true })) * PAGE_BYTES < bytes) add.run();
    sqlite.exec('commit');
  });
  expect(statSync(file).size).toBe(bytes);
  overwritePage(file, 'filler');
  expect(() => checkFile(file, { thorough: true })).toThrow();
  const { logged } = await startConsole(site);
  expect(logged.some((line) => line.includes('damaged'))).toBe(isChecked);
});

test('the board is read each minute, and a low disk needs a tenth more room to be ok', async () => {
  fakeTimers('Interval');
  const { site, controller } = await start();
  const diskAfter = (ms: number, share: number) => {
    setFreeBytes(share * (250e6 + statSync(databaseOf(site)).size));
    vi.advanceTimersByTime(ms);
    return controller.state.values.get('IO castellan.disk') ?? 'ok';
  };
  expect([diskAfter(60_000, 1.0001), diskAfter(59_999, 0.9999), diskAfter(1, 0.9999)]).toEqual(['ok', 'ok', 'low']);
  expect([diskAfter(60_000, 1.0999), diskAfter(60_000, 1.1001)]).toEqual(['low', 'ok']);
});

test('heartbeats are at most a day apart', async () => {
  const refusals = (minutes: number) =>
    refusalsOf({ 'site.yaml': `${DUMMY_SITE}heartbeat: { url: 'http://127.0.0.1/', everyMinutes: ${minutes} }` });
  expect([await refusals(1440), await refusals(1441)]).toEqual([[], [expect.stringContaining('at most 1440')]]);
});

test('one heartbeat is under way at a time, and only 1 KiB of its answer is waited for', async () => {
  fakeTimers('Interval');
  const answers: ServerResponse[] = [];
  const peer = await webPeer((response) => answers.push(response));
  const { logged, token } = await start(`heartbeat: { url: '${peer.url}', everyMinutes: 1 }`);
  await vi.waitUntil(() => answers.length === 1, { timeout: 30_000 });
  await new Promise((resolve) => answers[0].write('x'.repeat(KIB), resolve));
  for (let minutes = 0; minutes < 3; minutes++) {
    await token.get('/healthz');
    vi.advanceTimersByTime(60_000);
  }
  await token.get('/healthz');
  expect([answers.length, answers[0].closed]).toEqual([1, false]);
  answers[0].write('x');
  await once(answers[0], 'close');
  vi.advanceTimersByTime(60_000);
  await vi.waitUntil(() => answers.length === 2, { timeout: 30_000 });
  expect(logged.filter((line) => line.includes('heartbeat'))).toEqual([]);
});
