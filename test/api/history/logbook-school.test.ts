import { expect, test } from 'vitest';
import { editText } from '../../../api/history/logbook/plain-text.js';
import { labelInRoom } from '../../../api/history/logbook/wording.js';
import { simulate } from '../../../api/index.js';
import { castellan } from '../../support/processes.js';
import { schoolFiles } from '../../support/school.js';
import { makeSite } from '../../support/sites.js';
import { addAccounts, startConsole } from '../console/console-site.js';

const FILES = schoolFiles();
const ruleWith = (text: string) =>
  `events.txt:${FILES['events.txt'].split('\n').findIndex((line) => line.includes(text)) + 1}`;
const [BELL, FREEZER] = [ruleWith('TIMER bell'), ruleWith('ALARM freezer')];

/** A Wednesday with a power cut, and a Thursday on which the bell is kept off. */
const PAST = `start 2026-06-10 10:00
event IO k.c3.temp = 17.9, IO k.c3.window = 0, IO k.c5.temp = 21, IO k.sun = 50000, IO k.wind = 16, IO k.freezer = -19
until 2026-06-10 10:30
event IO k.c3.temp = 18, IO k.c3.window = 1
until 2026-06-10 13:10
event IO k.freezer = -9
wait 2m
crash 86m
until 2026-06-11 09:00`;

async function school(holiday = 'kind: period, name: Outing, from: 2026-06-11, to: 2026-06-11', files = {}) {
  const schedules = `- { group: bell, mode: off, ${holiday} }\n${FILES['schedules.yaml']}`;
  const site = makeSite({ ...FILES, 'schedules.yaml': schedules, ...files });
  await simulate({ site, scenario: PAST, data: `${site}/data` });
  return site;
}

async function consoleOf(site: string) {
  await addAccounts(site);
  const started = await startConsole(site);
  const read = async (path: string, query) =>
    (await started.token.get(`/api/console/logbook${path}?${new URLSearchParams(query)}`)).body;
  const said = async (query) =>
    (await read('', query)).lines.map(({ text, reason }) => (reason ? `${text}: ${reason}` : text)).reverse();
  return { ...started, said, whyNot: (rule: string, at: string) => read('/why', { rule, at }) };
}

test('"why not" answers about the time that was chosen', async () => {
  const site = await school();
  const { whyNot } = await consoleOf(site);
  expect(await whyNot(BELL, '2026-06-10 13:30')).toMatchObject({
    verdict:
      'the controller was off then, as in a power cut or a crash: it was last heard at 13:10 on 10 Jun, and started again at 14:38 on 10 Jun',
    occasions: expect.arrayContaining([expect.objectContaining({ outcome: 'fired', isEarlier: true })]),
  });
  const verdicts = [];
  for (const at of ['2026-06-11 08:00', '2026-06-10 11:00', '2026-06-11 12:00', '2026-06-10 10:05'])
    verdicts.push((await whyNot(BELL, at)).verdict);
  expect(verdicts).toEqual([
    'the bell schedule was kept off then by “Outing” (schedules.yaml:1)',
    'it did not fire at 11:00 on 10 Jun: nothing that it waits for happened in that minute',
    expect.stringMatching(/^the controller was off then: it was stopped at 09:00 on 11 Jun, and started again/),
    undefined,
  ]);
  expect((await whyNot(FREEZER, '2026-06-10 13:10')).standing).toMatch(/counting, up to 13:30 on 10 Jun$/);
  expect((await whyNot(FREEZER, '2026-06-10 14:00')).verdict).toMatch(/^the controller was off/);
  expect((await castellan(['why', site, '--rule', BELL, '--at', '2026-06-10 13:30'])).stderr).toMatch(
    /^the controller was off/,
  );
});

test('a holiday is named by its calendar', async () => {
  const event =
    'BEGIN:VEVENT\nUID:1\nDTSTART;VALUE=DATE:20260611\nDTEND;VALUE=DATE:20260612\nSUMMARY:Break\nEND:VEVENT';
  const files = { 'breaks.ics': `BEGIN:VCALENDAR\nVERSION:2.0\n${event}\nEND:VCALENDAR\n` };
  const { whyNot } = await consoleOf(await school('kind: calendar, calendar: breaks', files));
  expect((await whyNot(BELL, '2026-06-11 08:00')).verdict).toBe(
    'the bell schedule was kept off then by the calendar breaks (schedules.yaml:1)',
  );
});

test('the logbook tells of a power cut, a hidden cause, a dead sensor and an override on top of its rule', async () => {
  const { said, login } = await consoleOf(await school());
  expect(await said({ search: 'power' })).toEqual([
    'The controller started. It had not stopped in order, as in a power cut or a crash, and was last heard at 13:10 on 10 Jun',
  ]);
  expect(await said({ search: 'c3 radiator' })).toContain(
    'C3 radiator closed: 18.0 °C is above 7.3, since C3 window changed to open',
  );
  expect(await said({ search: 'c5 radiator' })).toContain(
    'C5 radiator overridden: C5 temperature has been without a valid reading for at least 65 min',
  );
  expect(await said({ search: 'c3 window' })).toEqual(['C3 window reported open']);
  expect((await said({})).join('\n')).not.toMatch(/maxAgeMinutes|does not read that value/);

  const otto = await login('otto');
  await otto.post('/api/console/points', { point: 'k.c5.valve', value: '0' });
  await otto.post('/api/console/points/release', { point: 'k.c5.valve' });
  expect(await said({ search: 'otto radiator' })).toEqual([
    'C5 radiator overridden by otto',
    expect.stringMatching(/^C5 radiator (closed by otto|told by otto to close)$/),
    'The override on C5 radiator ended by otto',
  ]);
});

test('a silent tile says since when, a lock says why, and a shelved alarm needs attention while its cause lasts', async () => {
  const { token, login } = await consoleOf(await school());
  const { answers } = await token.follow({
    rooms: ['rooms', { search: 'k.c5.temp', limit: 1 }],
    status: ['status', null],
  });
  await expect
    .poll(() => answers.rooms?.data.rooms[0].devices[0].silentSince)
    .toBe(Date.parse('2026-06-10T10:00+02:00'));

  await token.post('/api/events', { event: 'IO k.wind = 17' });
  const refused = await (await login('otto')).post('/api/console/points', { point: 'k.autom.1', value: 'down' });
  expect(refused.body.error).toMatch(/locked at up because of Wind \(now 17 m\/s\); the rule is events.txt:\d+$/);

  const shelved = () => answers.status.data.concerns.rows.flatMap(({ kind, text }) => (kind === 'shelved' ? text : []));
  await token.post('/api/alarms/sensor.c5/shelve');
  await expect.poll(shelved).toEqual(['The sensor in c5 is dead']);
  await token.post('/api/events', { event: 'IO k.c5.temp = 20' });
  await expect.poll(shelved, { timeout: 10_000 }).toEqual([]);
});

test('an edited schedule rule and a label read as words', () => {
  const edit = (rule) => editText(`added ${JSON.stringify({ group: 'bell', ...rule })}`);
  expect(edit({ kind: 'period', mode: 'off', from: '2027-01-08' })).toBe(
    'added a rule in bell: keep off from 2027-01-08 with no end',
  );
  expect(edit({ kind: 'trigger', name: 'Break', start: '09:45', days: ['mon'] })).toBe(
    'added “Break” in bell: on at 09:45 (mon)',
  );
  expect(['Big Freezer', 'South blinds'].map((label) => labelInRoom(label, 'Kitchen'))).toEqual([
    'Kitchen Big Freezer',
    'Kitchen south blinds',
  ]);
});
