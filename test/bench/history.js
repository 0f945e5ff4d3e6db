// One datapoint's day and year, among 1,000 that change each minute. A day passes through the real core, journal and
// writer on the virtual clock. Its rows are then copied to make a month of changes and a year of hours.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Runtime } from '../../dist/actors/runtime/runtime.js';
import { VirtualClock } from '../../dist/actors/runtime/virtual-clock.js';
import { loadSite } from '../../dist/api/controller/load-site.js';
import { withHistory } from '../../dist/api/history/open-history.js';
import { readTrend } from '../../dist/api/history/trend-charts.js';
import { changesCsv, hoursCsv, lastInputAt, openSeries } from '../../dist/api/history/trends.js';
import { openDataFolder } from '../../dist/storage/database/open.js';
import { SqliteStore } from '../../dist/storage/store/sqlite-store.js';
import { SERIES_IN_BATCH } from '../../dist/storage/trends/tables.js';
import { TrendWriter } from '../../dist/storage/trends/trend-writer.js';

const [POINTS, MINUTE_MS, DAY_MS] = [1000, 60_000, 86_400_000];
const START = Date.UTC(2026, 5, 1);
/** The last nine minutes are in no batch yet, which is the most that a read must search in the journal. */
const MINUTES = 1440 + 9;
const ignore = () => undefined;

const folder = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
writeFileSync(join(folder, 'site.yaml'), 'version: 1\ntimezone: Europe/Rome\nioServers: { k: { type: dummy } }');
const data = await openDataFolder(join(folder, 'data'), { durable: false });
const { sqlite } = data.database;
const clock = new VirtualClock(START);
const deployment = await loadSite(folder);
const listener = { released: ignore, failed: console.error, recovered: ignore, deposed: ignore };
const runtime = new Runtime({ deployment, store: new SqliteStore(data.database), clock, log: ignore, listener });
const writer = new TrendWriter(data.database, () => Promise.resolve());
runtime.start();

let [writerMs, noise] = [0, 1];
const levels = Array(POINTS).fill(200);
for (let minute = 0; minute < MINUTES; minute++) {
  for (let point = 0; point < POINTS; point++) {
    noise = (noise * 48271) % 2147483647;
    levels[point] += [-2, -1, 1, 2][noise % 4];
    runtime.submit({ type: 'report', point: `k.p${point}.t`, value: (levels[point] / 10).toFixed(1) });
    clock.advance(MINUTE_MS / POINTS);
  }
  runtime.flush();
  const before = process.cpuUsage();
  await writer.catchUp(deployment.config.history);
  const { user, system } = process.cpuUsage(before);
  writerMs += (user + system) / 1000;
}

const one = (query) => sqlite.prepare(query).pluck().get();
const [batches, dayBytes] = [one('select max(id) from trend_batches'), one('select sum(bytes) from trend_batches')];
const hourBytes = one('select sum(bytes) from trend_days');
sqlite.exec(`update trend_changes set key = key + ${31 * batches * SERIES_IN_BATCH};
  update trend_batches set id = id + ${31 * batches}; update trend_days set last_batch = last_batch + ${31 * batches};
  update trend_series set summed_batch = summed_batch + ${31 * batches}`);
for (let back = 1; back <= 365; back++) {
  const [ms, ids] = [back * DAY_MS, back * batches];
  sqlite.exec(`insert into trend_hours select series, day - ${back}, figures from trend_hours where day = ${START / DAY_MS};
    insert into trend_days values (${START / DAY_MS - back}, 0, ${START - ms + DAY_MS}, ${hourBytes})`);
  if (back > 30) continue;
  sqlite.exec(`insert into trend_changes select key - ${ids * SERIES_IN_BATCH}, events from trend_changes
      where key >= ${(31 * batches + 1) * SERIES_IN_BATCH};
    insert into trend_batches select id - ${ids}, from_at - ${ms}, to_at - ${ms}, 0, last_at - ${ms}, bytes
      from trend_batches where id > ${31 * batches}`);
}
await runtime.stop();
data.close();

const endAt = START + MINUTES * MINUTE_MS;
const table = (csv, days) => async (history, name) => {
  const { reader, subject } = await openSeries(history, name);
  let text = '';
  const range = { fromAt: endAt - days * DAY_MS, toAt: endAt };
  for await (const piece of csv(history, reader, subject, range, lastInputAt(history))) text += piece;
  return text.split('\n').length - 2;
};
const chart = (days) => async (history, name) => {
  const trend = await readTrend(history, { name, from: endAt - days * DAY_MS, to: endAt }, { endAt, exclude: [] });
  return (trend.changes ?? trend.periods).length;
};
const QUESTIONS = {
  'a day, as CSV': table(changesCsv, 1),
  'a day, for a chart': chart(1),
  'a month, as CSV': table(changesCsv, 30),
  'a year of hours, as CSV': table(hoursCsv, 365),
  'a year, for a chart': chart(365),
};
const results = [];
for (const [question, ask] of Object.entries(QUESTIONS)) {
  const [times, cpuTimes] = [[], []];
  let rows;
  for (let run = 0; run < 11; run++) {
    const [beganMs, before] = [performance.now(), process.cpuUsage()];
    rows = await withHistory(folder, undefined, (history) => ask(history, `k.p${run * 89}.t`));
    const { user, system } = process.cpuUsage(before);
    times.push(performance.now() - beganMs);
    cpuTimes.push((user + system) / 1000);
  }
  const median = (all) => Math.round(all.sort((a, b) => a - b)[5]);
  results.push({ question, rows, 'median ms': median(times), 'CPU ms': median(cpuTimes) });
}
console.table(results);
console.log({
  'writer µs a change': ((writerMs * 1000) / MINUTES / POINTS).toFixed(1),
  'MB of changes a day': dayBytes / 1e6,
  'MB of hours a day': hourBytes / 1e6,
  'database MB': statSync(join(folder, 'data/castellan.db')).size / 1e6,
});
rmSync(folder, { recursive: true });
