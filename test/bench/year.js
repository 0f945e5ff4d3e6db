// `castellan simulate` of a year: 50 schedule groups, the sun, and a rule on each minute; and of examples/school, with each of
// its 28 sensors reporting every ten minutes. `node test/bench/year.js school` runs the second alone.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { schoolReadings } from '../support/school-readings.js';
import { CLI, DUMMY_SITE, lines, median, scratchSite } from './scratch-site.js';

const GROUPS = 50;

const schedules = () => ({
  'site.yaml': `${DUMMY_SITE}location: { latitude: 52.5, longitude: 13.4 }`,
  'schedules.yaml': lines(
    GROUPS,
    (n) => `- { group: g${n}, kind: daily, start: "${n % 12}:${n + 10}", end: sunset+${n} }`,
  ),
  'events.txt': `TIME : $minutes + 1
DAY : $days + 1
SUNELEVATION > 10 AND SUNAZIMUTH > 100 : IO k.autom.1 = down
${lines(GROUPS, (n) => `TIMER g${n} = ON : IO k.${n} = 1\nTIMER g${n} = OFF : IO k.${n} = 0`)}`,
  'year.txt': 'start 2026-01-01 00:00\nwait 365d\nexpect that $minutes = 525600 AND $days = 365',
});

function school() {
  const read = (name) => [name, readFileSync(new URL(`../../examples/school/${name}`, import.meta.url))];
  const startAt = Date.UTC(2026, 0, 1);
  const steps = lines(365 * 144, (n) => {
    const readings = schoolReadings(startAt + n * 600_000);
    // The wind reports in between too, since it counts as dead after ten minutes.
    return `event ${readings}\nwait 5m\nevent ${/IO k.wind = [^,]*/.exec(readings)}\nwait 5m`;
  });
  return {
    ...Object.fromEntries(['site.yaml', 'events.txt', 'schedules.yaml', 'breaks.ics'].map(read)),
    'year.txt': `start ${new Date(startAt).toISOString()}\n${steps}\nexpect that NOT ALARM sensor.c1 = ON`,
  };
}

const CASES = {
  schedules: { files: schedules, targetSeconds: 10, lastDay: /^2026-12-31.* IO k.0 = /m },
  school: { files: school, targetSeconds: 20, lastDay: /^2026-12-31.* IO k.c1.valve = /m },
};

for (const [name, { files, targetSeconds, lastDay }] of Object.entries(CASES)) {
  if (process.argv[2] && process.argv[2] !== name) continue;
  const site = scratchSite(files());
  const seconds = [1, 2, 3].map(() => {
    const startedAt = performance.now();
    const printed = execFileSync(process.execPath, [CLI, 'simulate', site, join(site, 'year.txt')], {
      maxBuffer: 2 ** 27,
      stdio: 'pipe',
    });
    assert.match(String(printed.subarray(-100_000)), lastDay);
    return (performance.now() - startedAt) / 1000;
  });
  console.log(
    `${name}: a year takes ${median(seconds).toFixed(1)} s (median of ${seconds.length}; the target is under ${targetSeconds} s)`,
  );
}
