// What a disk that syncs in 20 ms does to round trips, timers and the console. Linux only; it needs cc and Mosquitto.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { connectAsync } from 'mqtt';
import { CONTENDERS } from './contenders.js';
import { Load, percentile } from './load.js';
import { startMosquitto, startProcess } from './processes.js';

const [RULES, MESSAGES, BEAT_MS, ASK_EVERY_MS] = [1000, 2400, 100, 25];
const BEAT = `INIT : PROGRAMTIMER beat = REPEAT ${BEAT_MS / 1000}\nPROGRAMTIMER beat : IO bus.beat = 1\n`;

const spread = (values) =>
  [0.5, 0.99]
    .map((share) =>
      percentile(
        values.toSorted((a, b) => a - b),
        share,
      ).toFixed(1),
    )
    .join('; ');

/** By the journal: how long after its deadline each beat's rule ran, and how long until its command was at the broker. */
function lateness(folder, heardAt, fromAt) {
  const database = new Sqlite(join(folder, 'data', 'castellan.db'), { readonly: true });
  const beats = database.prepare(`select at, steps from journal where steps like '%"timer beat"%' order by seq`).all();
  const row = (kind) => JSON.parse(database.prepare('select data from state where kind = ?').get(kind).data);
  const nextDueAt = row('timer').context.dueMs + row('timeline').offsetMs;
  database.close();
  const runs = beats.map(({ at }) => ({ at, due: nextDueAt - Math.ceil((nextDueAt - at) / BEAT_MS) * BEAT_MS }));
  // Beats that waited for the broker may have replaced each other, so each is paired with the next that was heard.
  const measured = runs.slice(0, -5).filter(({ at }) => at >= fromAt);
  return {
    'timer late ms': spread(measured.map(({ at, due }) => at - due)),
    'its command ms': spread(measured.map(({ at, due }) => heardAt.find((heard) => heard >= at) - due)),
  };
}

async function measure(name, syncMs, { port, scratch, library }) {
  const folder = mkdtempSync(join(scratch, `${name}-`));
  const args = CONTENDERS[name].prepare({ folder, port, rules: RULES, qos: 1 });
  const isCastellan = name === 'castellan';
  if (isCastellan) appendFileSync(join(folder, 'events.txt'), BEAT);
  const [load, listener] = [await Load.connect(port, RULES), await connectAsync({ host: '127.0.0.1', port })];
  const heardAt = [];
  await listener.on('message', () => heardAt.push(Date.now())).subscribeAsync('beat');
  const running = startProcess(process.execPath, args, syncMs ? { LD_PRELOAD: library, SYNC_MS: syncMs } : {});
  running.ended.then(() => load.fail('it ended'));
  try {
    await load.awaitFirstReply();
    await load.pace(MESSAGES / 6);
    const [fromAt, answers] = [Date.now(), []];
    let trips;
    const pacing = load.pace(MESSAGES).then((figures) => (trips = figures));
    const url = /ready (\S+)/.exec(running.output())?.[1];
    while (isCastellan && !trips) {
      const askedAt = performance.now();
      const response = await fetch(`${url}/api/console/login`);
      if (!response.ok) throw new Error(`the console answered ${response.status}`);
      await response.arrayBuffer();
      answers.push(performance.now() - askedAt);
      await sleep(ASK_EVERY_MS);
    }
    await pacing;
    await running.stop();
    await sleep(200);
    return {
      contender: CONTENDERS[name].title,
      'sync ms': syncMs || 'own',
      'round trip ms': `${trips.p50Ms.toFixed(1)}; ${trips.p99Ms.toFixed(1)}`,
      ...(isCastellan && { ...lateness(folder, heardAt, fromAt), 'console ms': spread(answers) }),
    };
  } finally {
    await Promise.all([load.close(), listener.endAsync(true), running.stop()]);
  }
}

const scratch = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
const library = join(scratch, 'slow-sync.so');
execFileSync('cc', ['-shared', '-fPIC', '-o', library, fileURLToPath(new URL('slow-sync.c', import.meta.url)), '-ldl']);
const broker = await startMosquitto(scratch);
const rows = [];
try {
  for (const [name, syncMs] of [
    ['castellan', 0],
    ['castellan', 20],
    ['stored', 20],
  ])
    rows.push(await measure(name, syncMs, { port: broker.port, scratch, library }));
} finally {
  await broker.stop();
}
console.log(
  'Median; 99th percentile. 200 messages a second, a timer every 100 ms, and a console that asks 40 times a second.',
);
console.table(rows);
