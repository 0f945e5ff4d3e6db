import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exploreSite } from '../../../api/explore/explore-site.js';
import { simulate } from '../../../api/index.js';
import { SITES } from '../../bench/planted-faults/sites.js';
import { filesOf } from '../../bench/planted-faults/twins.js';
import { BUILDING_SETTINGS, buildingRules, SCHEDULES } from '../../support/random-sites.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';

async function expectSoundAndShortest(site: string, scenario: string) {
  const fails = async (lines: string[]) => (await simulate({ site, scenario: lines.join('\n') })).failures.length > 0;
  const lines = scenario.trim().split('\n');
  expect(await fails(lines), scenario).toBe(true);
  for (const [index, line] of lines.entries()) {
    // Without its `online`, a scenario would have readings from a server that is away.
    if (/^(?:#|start|devices|online)/.test(line)) continue;
    expect(await fails(lines.toSpliced(index, 1)), `${line} can go from\n${scenario}`).toBe(false);
  }
}

const never = fc.constantFrom(
  'IO k.out = 1 AND IO k.x = 0',
  'IO k.lamp = L1 FOR 100',
  'ALARM warm = ON AND IO k.y = 1',
  'IO dev.out > 0 FOR 30',
  '$n > 2',
  'LOCK k.out = ON FOR 300 AND STALE k.x',
  'UNACKNOWLEDGED hot AND TIMER g = ON',
);
const SETTINGS = `${DUMMY_SITE}  dev:
    type: mqtt
    url: mqtt://127.0.0.1:1
    points:
      out: { topic: out, commandTopic: out/set }
      level: { topic: level }
      t: { topic: t }
${BUILDING_SETTINGS}`;

test('on any site, a finding fails under simulate, and none of its steps can go', async () => {
  let findings = 0;
  const lines = fc.uniqueArray(never, { minLength: 2, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(buildingRules, lines, fc.nat(), fc.boolean(), async (rules, conditions, seed, people) => {
      const text = [...rules, ...conditions.map((condition) => `NEVER ${condition}`)].join('\n');
      const site = makeSite({ 'site.yaml': SETTINGS, 'schedules.yaml': SCHEDULES, 'events.txt': text });
      const { finding } = await exploreSite({ folder: site, seed, people, seconds: 100, runs: 10, from: '2026-01-01' });
      if (!finding) return;
      findings++;
      await expectSoundAndShortest(site, finding.scenario);
    }),
    { seed: 1, numRuns: 16, endOnFailure: true },
  );
  expect(findings).toBeGreaterThan(6);
});

// The benchmark searches them all, and their twins.
test.each(SITES.filter((_, index) => index % 4 === 0))('$name is found in eight steps', async (planted) => {
  const site = makeSite(filesOf(planted, 'faulty'));
  const { finding } = await exploreSite({ folder: site, seed: 1, seconds: 100, runs: 2000, from: '2026-01-01' });
  expect(finding?.steps).toBeLessThanOrEqual(8);
  await expectSoundAndShortest(site, finding!.scenario);
});
