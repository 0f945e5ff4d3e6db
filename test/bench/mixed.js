// The real command on a site of 2,000 points, a quarter each on MQTT, Modbus, KNX and DALI, with a console open; and on one of
// 20,000. Each sensor has a rule, and every second point a pending timer. Linux only. `node test/bench/mixed.js 2000` runs one size.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { LIVE_PATH } from '../../dist/api/web/protocol.js';
import { daliDevices, knxDevices, modbusDevices, mqttDevices } from './mixed-devices.js';
import { startProcess } from './mqtt/processes.js';
import { CLI, lines, scratchSite } from './scratch-site.js';

const SIZES = process.argv[2] ? [Number(process.argv[2])] : [2000, 20_000];
const SECONDS = 15;
const SETTLE_MS = 20_000;
const TOKEN = (process.env.CASTELLAN_TOKEN = 'bench');
const headers = { authorization: `Bearer ${TOKEN}` };

/** What each view of the console follows. */
const status = ['status', null];
const VIEWS = {
  overview: { status, overview: ['overview', null], alarms: ['alarms', { search: '', limit: 5 }] },
  rooms: { status, names: ['roomNames', null], rooms: ['rooms', { search: '', limit: 100 }] },
};

async function until(what, find) {
  for (const giveUpAt = performance.now() + 120_000; performance.now() < giveUpAt; await sleep(1000)) {
    const found = await find();
    if (found) return found;
  }
  throw new Error(`${what} did not come within two minutes`);
}

/** Gives each sensor the value once a minute, or as often as `everyMs` says, for so long. */
async function change(sensors, value, durationMs, everyMs = 60_000) {
  const startedAt = performance.now();
  for (let done = 0, elapsedMs = 0; elapsedMs < durationMs;) {
    await sleep(20);
    elapsedMs = Math.min(durationMs, performance.now() - startedAt);
    for (; done < Math.floor((sensors[0].points.length * elapsedMs) / everyMs); done++)
      for (const { set } of sensors) set(done, value);
  }
}

async function openConsole(url, view) {
  const socket = new WebSocket(url.replace('http', 'ws') + LIVE_PATH, { headers });
  await once(socket, 'open');
  socket.send(JSON.stringify(VIEWS[view]));
  for (let answers = {}; !answers[view];) {
    ({ answers } = JSON.parse((await once(socket, 'message'))[0]));
    for (const { error } of Object.values(answers)) assert.equal(error, undefined);
  }
  return socket;
}

async function measure(size) {
  const kinds = await Promise.all([mqttDevices, modbusDevices, knxDevices, daliDevices].map((make) => make(size / 4)));
  const sensors = kinds.filter(({ set }) => set);
  const ioServers = Object.assign({}, ...kinds.map(({ servers }) => servers));
  const watched = sensors.flatMap(({ points }) => points);
  const shown = Object.keys(ioServers).flatMap((name) =>
    /^[mk]\d/.test(name) ? [[`${name}.{point}`, { room: name, label: '{point}' }]] : [],
  );
  const site = scratchSite({
    'site.yaml': JSON.stringify({ version: 1, ioServers, points: Object.fromEntries(shown) }),
    'events.txt': lines(watched.length, (n) => `IO ${watched[n]} > 200 : PROGRAMTIMER t${n} = SET 600`),
  });
  const flags = process.env.PROFILE ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE}`] : [];
  const running = startProcess(process.execPath, [...flags, CLI, 'run', site, '--port', '0']);
  const [, url] = await until('the start', () => /^ready (\S+)$/m.exec(running.output()) ?? undefined);
  const read = async () => (await (await fetch(`${url}/api/state`, { headers })).json()).points;
  await until('every server', async () => {
    const io = await read();
    return Object.keys(ioServers).every((name) => io[`${name}.connection`] === 'online');
  });
  for (let from = 0; from < size / 2; from += 500) {
    const body = JSON.stringify({
      actions: lines(500, (n) => `PROGRAMTIMER t${from + n} = SET 86400`).replaceAll('\n', ','),
    });
    const sent = { method: 'POST', headers: { ...headers, 'content-type': 'application/json' }, body };
    assert.ok((await fetch(`${url}/api/actions`, sent)).ok);
  }
  // The KNX gateway repeats no telegram that a busy machine has dropped.
  await until('a value of every point', async () => {
    await change(sensors, 20, 8000, 8000);
    await sleep(2000);
    const io = await read();
    return kinds.every(({ points }) => points.every((point) => io[point] !== undefined));
  });
  await sleep(SETTLE_MS);

  const rows = [];
  for (const [view, value] of [[], ['overview'], ['rooms'], ['overview', 21], ['rooms', 22]]) {
    const socket = view && (await openConsole(url, view));
    const [cpuBefore, startedAt] = [running.cpuSeconds(), performance.now()];
    await (value ? change(sensors, value, SECONDS * 1000) : sleep(SECONDS * 1000));
    const share = ((running.cpuSeconds() - cpuBefore) * 1000) / (performance.now() - startedAt);
    rows.push({
      points: size,
      console: view ?? 'closed',
      sensors: value ? 'change each minute' : 'idle',
      'CPU, % of a core': Number((100 * share).toFixed(1)),
      MiB: Math.round(running.residentMiB()),
    });
    socket?.close();
  }
  await running.stop();
  return rows;
}

for (const size of SIZES) console.table(await measure(size));
// The devices still listen.
process.exit();
