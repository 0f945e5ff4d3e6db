import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readTrend } from '../../../api/history/trend-charts.js';
import { changesCsv, hoursCsv, lastInputAt, openSeries } from '../../../api/history/trends.js';
import { historySection } from '../../../machines/site/sections/history.js';
import { copyDatabase } from '../../../storage/backup/copy.js';
import { JournalRetention } from '../../../storage/journal/retention.js';
import { pruneTrends } from '../../../storage/trends/retention.js';
import { TrendWriter } from '../../../storage/trends/trend-writer.js';
import { column, databaseOf } from '../../support/databases.js';
import { historyOf, recorderOn, recordScenario, tamper } from '../../support/journals.js';
import { DUMMY_SITE, makeSite, writeFiles } from '../../support/sites.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const START = Date.UTC(2026, 5, 1, 10);
const goOn = () => Promise.resolve();
const settingsOf = (given = {}) => historySection.parse(given);
const timeOf = (at) => new Date(at).toISOString();

async function rowsOf(history, name, range = {}, table = changesCsv) {
  const { reader, subject } = await openSeries(history, name);
  let text = '';
  for await (const piece of table(history, reader, subject, range, lastInputAt(history))) text += piece;
  return text.trim().split('\n').slice(1);
}
const hoursOf = (history, name, range = {}) => rowsOf(history, name, range, hoursCsv);
const chartOf = (history, name, from, to, most?) =>
  readTrend(history, { name, from, to, most }, { endAt: lastInputAt(history), exclude: [] });

/** Leaves the reader with the journal alone. */
function forgetTrends(site) {
  for (const table of ['series', 'batches', 'changes', 'days', 'hours'])
    if (column(databaseOf(site), `select count(*) from trend_${table}`)[0] > 0)
      tamper(site, `delete from trend_${table}`);
}

const step = fc.oneof(
  { weight: 6, arbitrary: fc.record({ value: fc.constantFrom('1', '2.5', '-7', '20', 'error') }) },
  { weight: 6, arbitrary: fc.record({ wait: fc.constantFrom(1, 7, 60, 200, 840, 1440, 3000) }) },
  { weight: 1, arbitrary: fc.constant({ stale: true }) },
  { weight: 1, arbitrary: fc.record({ crash: fc.constantFrom(3, 90, 2000) }) },
);

test('changes and hourly figures agree with a count minute by minute, from the tables and from the journal alone', () =>
  fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 12, maxLength: 40 }), fc.nat(), fc.nat(), async (steps, a, b) => {
      const [lines, changes, minutes] = [['event IO k.t = 0'], [[START, '0']], []];
      let [value, isStale] = ['0', false];
      const pass = (count, known) => minutes.push(...Array(count).fill(known ? Number(value) : NaN));
      const wait = (count) => (lines.push(`wait ${count}m`), pass(count, !isStale));
      wait(1);
      for (const each of steps) {
        if (each.wait) wait(each.wait);
        else if (each.stale) [isStale] = [true, lines.push('event STALE k.t')];
        // The variable commits all before it, and tells the last moment at which the controller ran.
        else if (each.crash) pass(each.crash, (lines.push('do $n + 1', `crash ${each.crash}m`), false));
        else {
          if (each.value !== value) changes.push([START + minutes.length * MINUTE, each.value]);
          [value, isStale] = [each.value, false];
          lines.push(`event IO k.t = ${value}`);
          wait(1);
        }
      }
      const { site, history } = await recordScenario('', [...lines, 'do $n + 1'].join('\n'));
      const [fromAt, toAt] = [a, b].map((n) => START + (n % minutes.length) * MINUTE).sort((x, y) => x - y);
      const hours = Array.from({ length: Math.ceil(minutes.length / 60) }, (_, hour) => ({
        at: START + hour * HOUR,
        known: minutes.slice(hour * 60, hour * 60 + 60).filter(Number.isFinite),
      })).filter(({ at, known }) => known.length > 0 && at + HOUR > fromAt && at <= toAt);

      for (const prepare of [() => undefined, forgetTrends]) {
        prepare(site);
        expect(await rowsOf(history, 'k.t', { fromAt, toAt })).toEqual(
          changes.filter(([at]) => at >= fromAt && at <= toAt).map(([at, to]) => `${history.zone.format(at)},${to}`),
        );
        expect((await hoursOf(history, 'k.t', { fromAt, toAt })).map((row) => row.split(','))).toEqual(
          hours.map(({ at, known }) => [
            history.zone.format(at),
            String(Math.min(...known)),
            expect.toSatisfy((mean) => Math.abs(mean - known.reduce((x, y) => x + y) / known.length) < 0.03),
            String(Math.max(...known)),
          ]),
        );
        const chart = await chartOf(history, 'k.t', fromAt + 1, toAt + 2);
        expect(chart.before).toBe(changes.findLast(([at]) => at <= fromAt)[1]);
      }
    }),
    { seed: 20, numRuns: 30 },
  ));

test('a chart has commands, and gaps for a stale value, an absent server and a power cut', async () => {
  const { history } = await recordScenario(
    '',
    `event IO k.t = 5\nwait 1h\nevent STALE k.t\nwait 1h\nevent IO k.t = 5\nwait 1h\nevent IO k.connection = offline
     wait 1h\nevent IO k.connection = online\nwait 1h\ndo IO k.t = 6\ndo $n = 1\ncrash 1h\nwait 1d\ndo $n = 2`,
  );
  const at = (hour) => START + hour * HOUR;
  expect(await chartOf(history, 'k.t', at(0), at(99))).toMatchObject({
    changes: [
      [at(0), '5'],
      [at(5), '6'],
    ],
    commands: [[at(5), '6']],
    gaps: [
      [at(1), at(2)],
      [at(3), at(4)],
      [at(5), at(6)],
    ],
    untilAt: at(30),
  });
});

test('a thinned chart keeps its peaks, and a long one is drawn from the hours', async () => {
  const values = Array.from({ length: 600 }, (_, index) => (index === 333 ? 99 : index === 77 ? -9 : index % 2));
  const { history } = await recordScenario('', values.map((value) => `event IO k.t = ${value}\nwait 1m`).join('\n'));
  const { changes, isThinned } = await chartOf(history, 'k.t', START, START + 10 * HOUR, 30);
  expect([isThinned, changes.length <= 30]).toEqual([true, true]);
  expect(changes.map(([, value]) => value)).toEqual(expect.arrayContaining(['99', '-9']));
  const { periods } = await chartOf(history, 'k.t', START, START + 100 * DAY, 30);
  expect(periods).toEqual([[START, -9, expect.closeTo(0.65, 0), 99]]);
});

/** A sensor that changes `perDay` times a day, and a variable that never does. */
async function recorded(days, perDay, valueOf = (n) => String(n % 50), files = {}) {
  const site = makeSite({ 'events.txt': 'INIT : $steady = 7', ...files });
  const recorder = await recorderOn(site, START);
  let count = 0;
  const run = (moreDays) => {
    for (const end = count + moreDays * perDay; count < end; count++) {
      recorder.simulator.runtime.submit({ type: 'report', point: 'k.t', value: valueOf(count) });
      recorder.simulator.clock.advance(DAY / perDay);
    }
    recorder.simulator.runtime.flush();
  };
  run(days);
  return { site, run, history: historyOf(site), ...recorder };
}

describe('the bounds', () => {
  test('changes go after changeDays and hours after hourlyYears, and a steady value goes on', async () => {
    const { database, history } = await recorded(60, 4);
    const settings = settingsOf({ changeDays: 5, hourlyYears: 0.1 });
    await new TrendWriter(database, goOn).catchUp(settings);
    await pruneTrends(database, settings, goOn);
    expect((await rowsOf(history, 'k.t'))[0]).toBe('2026-07-26T04:00:00+00:00,19');
    expect((await hoursOf(history, 'k.t'))[0]).toBe('2026-06-24T00:00:00+00:00,40,40,40');
    const steady = await hoursOf(history, 'steady');
    expect([steady[0], steady.at(-1)]).toEqual(['2026-06-24T00:00:00+00:00,7,7,7', '2026-07-31T03:00:00+00:00,7,7,7']);
    expect((await chartOf(history, '$steady', START + 58 * DAY, START + 59 * DAY)).before).toBe('7');
  });

  test('maxMegabytes holds within one day of a flood, and the hours lose nothing', async () => {
    const noise = fc.sample(fc.base64String({ minLength: 8000, maxLength: 8000 }), { seed: 1, numRuns: 20 });
    const { database, history, site } = await recorded(0.5, 2400, (n) => (n % 2 ? String(n) : n + noise[n % 20]));
    const settings = settingsOf({ maxMegabytes: 1 });
    await new TrendWriter(database, goOn).catchUp(settings);
    const [before, size] = [await hoursOf(history, 'k.t'), 'select total(length(events)) from trend_changes'];
    expect(column(databaseOf(site), size)[0]).toBeGreaterThan(1_000_000);
    await pruneTrends(database, settings, goOn);
    expect(column(databaseOf(site), size)[0]).toBeLessThan(1_000_000);
    expect(await hoursOf(history, 'k.t')).toEqual(before);
    expect(before.map((row) => row.slice(26))).toEqual(
      Array.from({ length: 12 }, (_, hour) =>
        expect.stringMatching(
          new RegExp(
            `^${hour * 100 + 1},${hour * 100 + 49}(\\.\\d+)?,|^${hour * 100 + 1},${hour * 100 + 50}(\\.\\d+)?,`,
          ),
        ),
      ),
    );
  });

  test('a clock that is weeks ahead for a while purges nothing', async () => {
    const { site, history } = await recordScenario(
      '',
      `event IO k.t = 1\nwait 2d\ndo $n = 0\nclock 2026-06-29 10:00\nwait 1m\nclock ${timeOf(START + 2 * DAY + MINUTE)}\nevent IO k.t = 2\nwait 2d\ndo $n = 1`,
    );
    const { database } = await recorderOn(site, START + 4 * DAY + MINUTE);
    await pruneTrends(database, settingsOf({ changeDays: 6 }), goOn);
    expect(await rowsOf(history, 'k.t')).toEqual(['2026-06-01T10:00:00+00:00,1', '2026-06-03T10:01:00+00:00,2']);
    expect((await hoursOf(history, 'k.t', { toAt: START + 9 * DAY })).length).toBe(97);
  });

  test('what history.exclude names is not stored, and says so', async () => {
    const files = { 'site.yaml': `${DUMMY_SITE}history: { exclude: [K.Noisy*, $tmp*] }` };
    const steps = 'event IO k.noisy1 = 1, IO k.quiet = 1\ndo $tmp_a = 1\nwait 2d\ndo $n = 1';
    const { site, history } = await recordScenario('', steps, files);
    expect(column(databaseOf(site), 'select subject from trend_series').sort()).toEqual([
      'IO k.connection',
      'IO k.quiet',
      'RECORDING',
    ]);
    await expect(rowsOf(history, 'k.noisy1')).rejects.toThrow('history.exclude in site.yaml leaves it out');
    await expect(rowsOf(history, 'k.quite')).rejects.toThrow('did you mean k.quiet');
  });
});

test('the work can be cut off at any step, and the next start gives the same tables', async () => {
  const many = Array.from({ length: 250 }, (_, index) => ({ point: `k.p${index}`, value: '3' }));
  const { database, history, simulator, run, site } = await recorded(0.5, 24);
  simulator.runtime.submit({ type: 'reports', reports: many });
  run(2);
  const read = () => Promise.all(['k.t', 'k.p0', 'k.p249'].map((name) => hoursOf(history, name)));
  const whole = await read();
  for (const cutAt of [1, 7, 205, 240, 259, 270, 290]) {
    forgetTrends(site);
    let steps = 0;
    const dying = () => (++steps === cutAt ? Promise.reject(new Error('power cut')) : goOn());
    await expect(new TrendWriter(database, dying).catchUp(settingsOf())).rejects.toThrow('power cut');
    expect(await read()).toEqual(whole);
    await new TrendWriter(database, goOn).catchUp(settingsOf());
    expect(await read()).toEqual(whole);
  }
});

test('nothing is lost when the journal is pruned, and a backup has the hours', async () => {
  const { database, history, site } = await recorded(6, 4);
  const [changes, hours] = [await rowsOf(history, 'k.t'), await hoursOf(history, 'k.t')];
  const writer = new TrendWriter(database, goOn);
  const removed = await new JournalRetention(database, goOn).prune({ keepDays: 1, maxMegabytes: 1 }, (seq) =>
    writer.catchUp(settingsOf(), seq),
  );
  expect([removed > 10, await rowsOf(history, 'k.t')]).toEqual([true, changes]);
  const restored = makeSite();
  writeFiles(restored, { 'data/.keep': '' });
  copyDatabase(databaseOf(site), join(restored, 'data/castellan.db'), { history: false });
  expect(await hoursOf(historyOf(restored), 'k.t')).toEqual(hours);
  expect(column(databaseOf(restored), 'select count(*) from trend_batches')).toEqual([1]);
});

test('what changed while storage was failing shows as a gap, and then with its value', async () => {
  const { history, disk, run, simulator } = await recorded(0.25, 24);
  disk.isFull = true;
  run(0.125);
  disk.isFull = false;
  simulator.clock.advance(MINUTE);
  const { gaps, changes } = await chartOf(history, 'k.t', START, START + DAY);
  expect([gaps.length, changes.map(([, value]) => value)]).toEqual([1, ['0', '1', '2', '3', '4', '5', '8']]);
});
