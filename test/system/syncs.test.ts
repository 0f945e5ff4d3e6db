// A kill leaves the kernel's cache whole, so only the system calls show what a power cut would leave.
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceOn, mqttSite, startAedes } from '../support/brokers.js';
import { runOnce } from '../support/databases.js';
import { apiAt, CLI, startProcess } from '../support/processes.js';
import { makeSite, tempFolder } from '../support/sites.js';

/** `castellan run` under strace. Its main thread does all that matters here, so the lines are in one true order. */
async function runTraced(site: string, env = {}, more: string[] = []) {
  const file = join(tempFolder(), 'trace');
  // With -D the child is the controller itself, which a kill then reaches. -y names the file of each descriptor.
  const options = ['-D', '-y', '-s', '5000', '-o', file, '-e', 'trace=/^(p?write|send|rename|f(data)?sync)', ...more];
  const running = startProcess('strace', [...options, process.execPath, CLI, 'run', site, '--port', '0'], env);
  const [, url] = await running.printed(/^ready (\S+)$/m);
  const stop = async () => {
    expect(await running.kill('SIGTERM')).toBe(0);
    return readFileSync(file, 'utf8').split('\n');
  };
  return { ...apiAt(url), stop };
}

const fileOf = (call: string) => /^\w+\(\d+<([^>]*)>/.exec(call)?.[1];
const writes = (call: string, file: string) => /^p?write/.test(call) && fileOf(call) === file;
const syncs = (call: string, file: string) => /^f(data)?sync\(.* = 0$/.test(call) && fileOf(call) === file;
const sends = (call: string, text: string) => fileOf(call)?.startsWith('socket:') && call.includes(text);

test.each(['new', 'reopened'])('a %s database is synced before the command and the answer leave', async (age) => {
  const broker = await startAedes();
  const device = await deviceOn(broker.url);
  const site = realpathSync(mqttSite({ url: broker.url }));
  if (age === 'reopened') await runOnce(site, '$ran = 1');
  const running = await runTraced(site);
  await expect.poll(async () => (await running.state()).servers.bus.state).toBe('online');
  const { status, body } = await running.actions('IO bus.out/door = sesame');
  expect(status).toBe(200);
  await expect.poll(() => device.heard).toEqual(['out/door sesame']);
  const calls = await running.stop();

  const log = join(site, 'data', 'castellan.db-wal');
  const stored = calls.findIndex((call) => writes(call, log) && call.includes('sesame'));
  expect(stored).toBeGreaterThan(-1);
  const departures = {
    command: calls.findIndex((call) => sends(call, 'sesame')),
    answer: calls.findIndex((call) => sends(call, `{\\"seq\\":${body.seq}`)),
  };
  for (const [what, left] of Object.entries(departures)) {
    expect(left, `the ${what} follows the write`).toBeGreaterThan(stored);
    const before = calls.slice(0, left);
    expect(
      before.findLastIndex((call) => syncs(call, log)),
      `the ${what} follows the sync`,
    ).toBeGreaterThan(before.findLastIndex((call) => writes(call, log)));
  }
});

test('on a slow disk another thread syncs the log, and the command still waits for it', async () => {
  const broker = await startAedes();
  const device = await deviceOn(broker.url);
  const site = realpathSync(mqttSite({ url: broker.url }));
  const running = await runTraced(site, {}, ['-f', '-e', 'inject=/^f(data)?sync:delay_enter=20000']);
  await expect.poll(async () => (await running.state()).servers.bus.state).toBe('online');
  for (let n = 0; n < 4; n++) await running.actions(`$n = ${n}`);
  await running.actions('IO bus.out/door = sesame');
  await expect.poll(() => device.heard).toEqual(['out/door sesame']);
  const lines = (await running.stop()).map((line) => /^(\d+) +(.*)/.exec(line)?.slice(1) ?? ['', '']);

  const log = join(site, 'data', 'castellan.db-wal');
  const stored = lines.findIndex(([, call]) => writes(call, log) && call.includes('sesame'));
  const left = lines.findIndex(([, call]) => sends(call, 'sesame'));
  const between = lines.slice(stored, left);
  const [syncer] = between.find(([, call]) => call.startsWith('fdatasync') && fileOf(call) === log) ?? [];
  expect([stored > -1, syncer]).toEqual([true, expect.not.stringMatching(`^${lines[stored][0]}$`)]);
  expect(between.some(([thread, call]) => thread === syncer && /fdatasync.* = 0/.test(call))).toBe(true);
});

test.each([
  ['an atomic write', 'token'],
  ['a new database', 'castellan.db'],
])('%s syncs the file before the rename, and the folder after it', async (_, name) => {
  const site = realpathSync(makeSite());
  const calls = await (await runTraced(site, { CASTELLAN_TOKEN: undefined })).stop();

  const folder = join(site, 'data');
  const draft = join(folder, `.${name}.new`);
  const steps = calls.flatMap((call) => {
    if (writes(call, draft)) return 'write';
    if (syncs(call, draft)) return 'sync file';
    if (syncs(call, folder)) return 'sync folder';
    if (call.startsWith('rename') && call.includes(`"${draft}"`)) return 'rename';
    // A sync of the folder counts only before the next write, since that may bring one of its own.
    return /^p?write/.test(call) && fileOf(call)?.startsWith(folder) ? 'write elsewhere' : [];
  });
  const last = steps.lastIndexOf('write');
  expect(steps.slice(last, last + 4)).toEqual(['write', 'sync file', 'rename', 'sync folder']);
});
