import { expect, test } from 'vitest';
import { loadSite } from '../../../api/controller/load-site.js';
import { makeSite } from '../../support/sites.js';

const OFF = 'kind: period, mode: off, from: 2027-01-08';
const BELL = "kind: trigger, start: '08:00'";

test.each([
  ['a holiday with no last date', [OFF, BELL], true],
  ['a holiday', [`${OFF}, to: 2027-01-08`, BELL], false],
  [
    'the end of an old timetable, below the new one',
    ["kind: daily, from: 2027-01-08, start: '09:00', end: '10:00'", OFF, BELL],
    false,
  ],
  ['no more Fridays', [`${OFF}, days: fri`, BELL], false],
])('check on %s', async (_, rules, warns) => {
  const schedules = rules.map((rule) => `- { group: bell, ${rule} }`).join('\n');
  const { findings } = await loadSite(makeSite({ 'schedules.yaml': schedules }));
  expect(findings.some(({ message }) => message.endsWith('keeps the group bell off for ever'))).toBe(warns);
});
