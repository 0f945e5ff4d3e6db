import { expect, test } from 'vitest';
import { check } from '../../api/index.js';
import { blocksOf, manualPage } from '../support/manual.js';
import { rehearse } from '../support/rehearsal.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';

const PAGES = ['rules.md', 'standing-rules.md', 'formulas.md', 'holds.md'];
const EXAMPLES = PAGES.flatMap((page) => blocksOf(manualPage(page)))
  .filter(({ language }) => language === '')
  .map(({ text }) => text);

test.each(EXAMPLES)('check says nothing of %j', async (rules) => {
  const schedules = rules.includes('TIMER office') ? '- { group: office, kind: daily }' : '[]';
  const site = `${DUMMY_SITE}location: { latitude: 45, longitude: 9 }`;
  expect(await check(makeSite({ 'site.yaml': site, 'events.txt': rules, 'schedules.yaml': schedules }))).toEqual([]);
});

test.each([
  ['change nothing', 'on', 'off', ''],
  ['end the rule', 'on off', 'off', ''],
  ['start the rule', 'on', 'off on', 'on'],
])('a dead sensor can be made to %s', async (wish, whenActive, whenInactive, whenUnread) => {
  const [, condition] = new RegExp(`\\| ${wish} +\\| \`(.*)\``).exec(manualPage('standing-rules.md'))!;
  const after = async (reading: string) =>
    (await rehearse(`${condition} : LOG on ELSE LOG off`, `${reading}\nevent STALE k.t`)).logs.join(' ');
  const seen = [await after('event IO k.t = 35'), await after('event IO k.t = 20'), await after('')];
  expect(seen).toEqual([whenActive, whenInactive, whenUnread]);
});

test.each([
  ['IO k.t', 'IO k.t = 20; IO k.t = 21; IO k.t = 21', 2],
  ['IO k.t > 25', 'IO k.t = 20; IO k.t = 26; IO k.t = 27', 1],
  ['IO k.t > 25', 'IO k.t = 30; IO k.t = unavailable; IO k.t = 30', 1],
  ['IO k.t AND IO k.t > 25', 'IO k.t = 20; IO k.t = 26; IO k.t = 27', 2],
  ['IO k.t > $limit', '$limit = 25; IO k.t = 20; $limit = 15', 1],
  ['IO k.a = 1 OR IO k.b = 1', 'IO k.a = 1; IO k.b = 1', 2],
  ['NOT IO k.t > 25', 'IO k.t = 26; IO k.t = 25; IO k.t = 24', 1],
])('%s fires as rules.md says, after %s', async (condition, events, times) => {
  expect(manualPage('rules.md')).toContain(`| \`${condition}\` `);
  const steps = events.split('; ').map((event) => `event ${event}`);
  expect((await rehearse(`${condition} : LOG fired`, steps.join('\n'))).logs).toHaveLength(times);
});
