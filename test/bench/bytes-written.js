// Bytes that a day of a site writes to the disk. The clock is virtual; the commits, each with its fsync, the loggers'
// retention and the daily backup are real. Linux counts them in /proc/self/io, without the file system's own
// journal. TMPDIR must be on a disk.
// The polled site has the real Modbus driver, and a server on loopback.
// With NO_HISTORY=1 the history of datapoints is left out, which shows its share.
// An argument picks the sites whose name has it: node test/bench/bytes-written.js aged
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import jsmodbus from 'jsmodbus';
import { Runtime } from '../../dist/actors/runtime/runtime.js';
import { VirtualClock } from '../../dist/actors/runtime/virtual-clock.js';
import { loadSite } from '../../dist/api/controller/load-site.js';
import { takeBackup } from '../../dist/storage/backup/backups.js';
import { retentionSteps } from '../../dist/storage/loggers/retention.js';
import { RecoveringDataFolder } from '../../dist/storage/store/recovering-data-folder.js';
import { pruneTrends } from '../../dist/storage/trends/retention.js';
import { TrendWriter } from '../../dist/storage/trends/trend-writer.js';
import { addHistory } from './logger-history.js';

const HOUR_MS = 3_600_000;
const START = Date.UTC(2026, 4, 31, 22);
/** Not measured: by then the loggers settle at their lasting pace. */
const WARM_UP_MS = 6 * HOUR_MS;
/** Nor are the days before the aged site's: its backup is made from the one that `backups.keep` has pushed out. */
const DAYS_BEFORE = 4;
const SENSORS = Array.from({ length: 100 }, (_, index) => `t${index}`);
const CASES = [
  { name: 'idle: a schedule and the sun' },
  { name: '100 sensors, each changing once a minute', everyMs: 60_000 },
  { name: '100 sensors, flushSeconds: 60', everyMs: 60_000, flushSeconds: 60 },
  { name: '100 sensors, each into a data logger', everyMs: 60_000, isLogged: true },
  { name: '100 data loggers, flushSeconds: 60', everyMs: 60_000, isLogged: true, flushSeconds: 60 },
  { name: '100 data loggers, aged three years', everyMs: 60_000, isLogged: true, isAged: true },
  { name: 'a rule that polls 10 unchanged Modbus registers each second', isPolled: true },
];

const bytesWritten = () => Number(/^write_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))[1]);
const megabytes = (bytes) => Number((bytes / 1e6).toPrecision(3));
const ignore = () => undefined;

function writeSite(folder, { flushSeconds = 5, isLogged = false }, port) {
  const config = {
    version: 1,
    timezone: 'Europe/Rome',
    location: { latitude: 45.46, longitude: 9.19 },
    storage: { flushSeconds },
    ioServers: { k: { type: 'dummy' }, ...(port && { plc: { type: 'modbus', host: '127.0.0.1', port } }) },
    dataLoggers: Object.fromEntries(isLogged ? SENSORS.map((name) => [name, { type: 'range' }]) : []),
  };
  const rules = [
    'NIGHT : IO k.porch = 1',
    'DAY : IO k.porch = 0',
    'TIMER garden = ON : IO k.valve = 1',
    'TIMER garden = OFF : IO k.valve = 0',
    ...(port
      ? ['HSYCOSTART : PROGRAMTIMER poll = REPEAT 1', 'PROGRAMTIMER poll : IO plc.1.0 = readholdingregisters:ushort:10']
      : []),
    ...SENSORS.map((name) =>
      isLogged ? `IO k.${name} : DATALOGGER ${name} = IO k.${name}` : `IO k.${name} > 50 : LOG "hot"`,
    ),
  ];
  writeFileSync(join(folder, 'site.yaml'), JSON.stringify(config));
  writeFileSync(join(folder, 'schedules.yaml'), '- { group: garden, kind: daily, start: "05:00", end: "05:30" }');
  writeFileSync(join(folder, 'events.txt'), rules.join('\n'));
}

async function modbusServer() {
  const server = createServer();
  const device = { reads: 0, close: () => server.close() };
  new jsmodbus.server.TCP(server, { holding: Buffer.alloc(20, 1) }).on(
    'postReadHoldingRegisters',
    () => device.reads++,
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(device, { port: server.address().port });
}

async function measure(options) {
  const folder = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
  const device = options.isPolled ? await modbusServer() : undefined;
  writeSite(folder, options, device?.port);
  const data = await RecoveringDataFolder.open(join(folder, 'data'), ignore);
  const clock = new VirtualClock(START);
  let commits = 0;
  const failed = (reason) => {
    throw new Error(reason);
  };
  const listener = { released: () => commits++, failed, recovered: ignore, deposed: ignore };
  const deployment = await loadSite(folder);
  const runtime = new Runtime({ deployment, store: data.store, clock, log: ignore, listener });
  runtime.start();
  // The clock stands still while the sockets work.
  const untilAnswered = async () => {
    for (let plc; (plc = runtime.state.server('plc')).state !== 'online' || plc.queued > 0; clock.advance())
      await setImmediate();
  };
  if (device) await untilAnswered();
  clock.advance(1000);
  if (device) await untilAnswered();

  const stepMs = options.everyMs ? options.everyMs / SENSORS.length : device ? 1000 : HOUR_MS;
  let step = 0;
  const runUntil = async (ms) => {
    for (; step * stepMs < ms; step++) {
      const value = (20 + (Math.floor(step / SENSORS.length) % 50) / 10).toFixed(1);
      if (options.everyMs) runtime.submit({ type: 'report', point: `k.${SENSORS[step % SENSORS.length]}`, value });
      clock.advance(stepMs);
      if (device) await untilAnswered();
    }
  };
  const purge = () => Array.from(retentionSteps(data.database, deployment.site, clock.wallMs()));
  const goOn = () => Promise.resolve();
  const trends = new TrendWriter(data.database, goOn);
  const keepTrends = async () => {
    if (process.env.NO_HISTORY) return;
    await trends.catchUp(deployment.config.history);
    await pruneTrends(data.database, deployment.config.history, goOn);
  };
  if (options.isLogged) await runUntil(WARM_UP_MS);
  await keepTrends();
  if (options.isAged) addHistory(data.database, SENSORS, START, { days: 1098, hourDays: 1098, sampleDays: 31 });
  purge();
  const runDay = async () => {
    const beganMs = step * stepMs;
    for (let hour = 1; hour <= 24; hour++) {
      await runUntil(beganMs + hour * HOUR_MS);
      purge();
      await keepTrends();
    }
  };
  const backUp = () => takeBackup(data.folder, 'periodic', { history: false });
  for (let day = 0; options.isAged && day < DAYS_BEFORE; day++) {
    await runDay();
    backUp();
  }
  data.database.sqlite.pragma('wal_checkpoint(RESTART)');

  const [before, readsBefore] = [bytesWritten(), device?.reads];
  commits = 0;
  await runDay();
  await runtime.stop();
  device?.close();
  if (device && device.reads - readsBefore !== 86_400) throw new Error(`${device.reads - readsBefore} reads in a day`);
  const beforeBackup = bytesWritten();
  backUp();
  const backupBytes = bytesWritten() - beforeBackup;
  data.close();
  const figures = {
    site: options.name,
    commits,
    'MB written': megabytes(bytesWritten() - before),
    'of which backup': megabytes(backupBytes),
    'database MB': megabytes(statSync(join(data.folder, 'castellan.db')).size),
  };
  rmSync(folder, { recursive: true });
  return figures;
}

const results = [];
for (const options of CASES) if (options.name.includes(process.argv[2] ?? '')) results.push(await measure(options));
console.table(results);
