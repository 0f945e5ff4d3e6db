import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Runtime } from '../../actors/runtime/runtime.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import { loadSite } from '../../api/controller/load-site.js';
import { RecoveringDataFolder } from '../../storage/store/recovering-data-folder.js';
import { SlowDiskStore } from '../../storage/store/slow-disk-store.js';
import { castellan } from '../support/processes.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';

const RULES = `USER on : IO k.lamp = 1
USER soon : PROGRAMTIMER t = SET 1
PROGRAMTIMER t : $fired = 1
USER litres : DATALOGGER water = $VALUE$`;
const [NORMAL, FULL] = [1, 2];

/** Each commit seems to take `disk.ms`, and a sync in the background ends when the test says so. */
async function onSlowDisk() {
  const site = makeSite({ 'site.yaml': `${DUMMY_SITE}dataLoggers:\n  water: { type: range }\n`, 'events.txt': RULES });
  const data = await RecoveringDataFolder.open(join(site, 'data'), () => undefined);
  onTestFinished(() => data.close());
  let nowMs = 0;
  const syncs = [];
  const disk = {
    ms: 20,
    nowMs: () => (nowMs += disk.ms),
    sync: (file: string) => new Promise<void>((resolve, reject) => syncs.push({ file, resolve, reject })),
  };
  const clock = new VirtualClock(Date.UTC(2026, 0, 5));
  const news: string[] = [];
  const listener = {
    released: () => undefined,
    failed: (reason: string) => news.push(reason),
    recovered: () => news.push('recovered'),
    deposed: () => undefined,
  };
  const store = new SlowDiskStore(data, disk);
  const runtime = new Runtime({ deployment: await loadSite(site), store, clock, log: () => undefined, listener });
  const pass = async (ms = 0) => (await setImmediate(), clock.advance(ms), await setImmediate());
  const raise = (text: string) => (runtime.submit({ type: 'event', text }), pass());
  const endSyncs = async () => {
    for (await pass(); syncs.length > 0; await pass()) syncs.shift().resolve();
  };
  runtime.start();
  for (let n = 0; n < 4; n++) await raise(`$n = ${n}`);
  await endSyncs();
  return { site, data, disk, syncs, news, runtime, pass, raise, endSyncs };
}

test('a command and an answer wait for the sync of the log, and the rules do not', async () => {
  const { data, syncs, runtime, pass, raise, endSyncs } = await onSlowDisk();
  let isAnswered = false;
  void runtime.request({ type: 'event', text: 'USER on' }).then(() => (isAnswered = true));
  await pass();
  await raise('USER soon');
  await pass(1000);
  expect(syncs.map(({ file }) => file)).toEqual([join(data.folder, 'castellan.db-wal')]);
  expect([runtime.state.read('$fired'), runtime.state.read('IO k.lamp'), isAnswered]).toEqual(['1', undefined, false]);
  await endSyncs();
  expect([runtime.state.read('IO k.lamp'), isAnswered]).toEqual(['1', true]);
});

test('a reading that comes during a sync still waits for flushSeconds', async () => {
  const { syncs, runtime, pass, raise } = await onSlowDisk();
  await raise('$n = 9');
  runtime.submit({ type: 'report', point: 'k.t', value: '20' });
  syncs.shift().resolve();
  await pass(4999);
  expect([syncs.length, runtime.backlog]).toEqual([0, 1]);
  await pass(1);
  expect([syncs.length, runtime.backlog]).toEqual([1, 0]);
});

test('SQLite syncs by itself again once the disk is quick', async () => {
  const { data, disk, raise, endSyncs } = await onSlowDisk();
  expect(data.database.pragma('synchronous')).toBe(NORMAL);
  disk.ms = 0;
  for (let n = 10; n < 30; n++) await raise(`$n = ${n}`).then(endSyncs);
  expect(data.database.pragma('synchronous')).toBe(FULL);
});

test('a failed sync is not acknowledged, and after the repair nothing is lost or counted twice', async () => {
  const { site, data, disk, syncs, news, runtime, pass } = await onSlowDisk();
  const answer = runtime.request({ type: 'event', text: 'USER litres = 7' }).catch((error) => error.message);
  await pass();
  disk.ms = 0;
  syncs.shift().reject(new Error('EIO: i/o error'));
  expect(await answer).toMatch(/not stored: EIO/);
  await expect.poll(() => pass(2000).then(() => news)).toEqual(['EIO: i/o error', 'recovered']);
  expect(data.database.pragma('synchronous')).toBe(FULL);
  expect([...data.store.load()]).toContainEqual(expect.objectContaining({ name: '$n', data: '3' }));
  runtime.submit({ type: 'event', text: 'USER litres = 1' });
  await runtime.stop();
  const { stdout } = await castellan(['export', site, 'water', '--by', 'day', '--format', 'json']);
  // A reading that was added twice would weigh twice.
  expect(JSON.parse(stdout)).toMatchObject([{ min: 1, max: 7, mean: 4 }]);
});
