// 2,000 points on 20 devices, with the real command. The devices are the tests' own, in this process, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TestDevice } from '../support/bacnet-device.js';

const CLI = join(import.meta.dirname, '../../dist/command/castellan.js');
const SECONDS = 30;
const KEYS = Array.from({ length: 100 }, (_, index) => `ai${index}`);
const CASES = [
  { name: 'subscribed, polled each 10 s' },
  { name: 'polled each second', pollSeconds: 1, lacks: ['subscribe'] },
  { name: 'ReadProperty only, each 10 s', lacks: ['subscribe', 'readMany'] },
];

async function measure({ name, pollSeconds, lacks = [] }) {
  const objects = Object.fromEntries(KEYS.map((key) => [key, { value: 20, units: 62 }]));
  const devices = await Promise.all(Array.from({ length: 20 }, () => new TestDevice(objects, { lacks }).listen()));
  const points = Object.fromEntries(KEYS.map((key) => [key, { object: key }]));
  const servers = devices.map(({ port }, index) => [
    `d${index}`,
    { type: 'bacnet', host: '127.0.0.1', port, pollSeconds, points },
  ]);
  const site = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
  writeFileSync(join(site, 'site.yaml'), JSON.stringify({ version: 1, ioServers: Object.fromEntries(servers) }));
  const announced = servers.map(([name]) => `WHILE IO ${name}.connection = online : LOG "${name} is there"`);
  writeFileSync(join(site, 'events.txt'), announced.join('\n'));
  const beganMs = performance.now();
  const child = spawn(process.execPath, [CLI, 'run', site, '--port', '0']);
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  while (!servers.every(([name]) => log.includes(`${name} is there`))) {
    if (performance.now() - beganMs > 30_000) {
      child.kill();
      throw new Error(`not every device is online after 30 s:\n${log}`);
    }
    await sleep(20);
  }
  const onlineMs = performance.now() - beganMs;
  await sleep(10_000);

  const cpuMs = () =>
    10 *
    readFileSync(`/proc/${child.pid}/stat`, 'utf8')
      .split(' ')
      .slice(13, 15)
      .reduce((a, b) => a + Number(b), 0);
  const requests = () => devices.reduce((sum, device) => sum + device.requests.length, 0);
  const before = [cpuMs(), requests()];
  // Each point changes once a minute.
  for (let step = 0; step < (SECONDS * 100) / 60; step++) {
    for (const device of devices) device.set(KEYS[step], { value: 21 });
    await sleep(600);
  }
  const figures = {
    name,
    'all online, s': Number((onlineMs / 1000).toFixed(1)),
    'CPU, % of a core': Number(((cpuMs() - before[0]) / SECONDS / 10).toFixed(1)),
    'requests a second': Math.round((requests() - before[1]) / SECONDS),
    MiB: Math.round(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024),
  };
  child.kill();
  await once(child, 'exit');
  for (const device of devices) device.close();
  rmSync(site, { recursive: true });
  return figures;
}

const results = [];
for (const each of CASES) results.push(await measure(each));
console.table(results);
