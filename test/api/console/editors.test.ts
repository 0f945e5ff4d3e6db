import { existsSync, readFileSync, statSync, symlinkSync, writeFileSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { schoolFiles } from '../../support/school.js';
import { DUMMY_SITE, makeSite, tempFolder } from '../../support/sites.js';
import { consoleSite, startConsole } from './console-site.js';

const SCHEDULES = '/api/console/schedules';
const FILE = '/api/console/rules/file';
const BELL = { group: 'bell', kind: 'trigger', start: '08:00' };

test('a schedule is saved with the file’s line endings, journaled, and never over a newer edit', async () => {
  const { site, login, inputs, token } = await consoleSite({ 'schedules.yaml': '\ufeff# Mine\r\n' });
  const file = join(site, 'schedules.yaml');
  chmodSync(file, 0o640);
  const otto = await login('otto');
  const { version } = (await otto.get(SCHEDULES)).body;
  const add = (rule) => otto.post(SCHEDULES, { version, edit: { action: 'add', rule } });
  expect((await add({ ...BELL, start: '25:00' })).body.error).toContain('not a time of day');
  expect((await add(BELL)).status).toBe(200);
  expect((await add(BELL)).status).toBe(409);
  expect(readFileSync(file, 'utf8')).toBe('\ufeff# Mine\r\n- { group: bell, kind: trigger, start: "08:00" }\r\n');
  expect(statSync(file).mode & 0o777).toBe(0o640);
  expect(await inputs()).toContainEqual(expect.objectContaining({ subject: 'EDIT schedules.yaml', by: 'otto' }));
  await expect.poll(async () => (await token.get('/api/state')).body.groups).toHaveProperty('bell');
});

test('the week shows the outcome, and which rule decides', async () => {
  const { token } = await startConsole(
    makeSite({
      'schedules.yaml': `- { group: g, kind: daily, mode: off, start: "05:20", end: "05:40" }
- { group: g, kind: daily, mode: interval, onMinutes: 10, offMinutes: 40, start: "05:00", end: "06:00" }
- { group: g, kind: daily, start: "23:00", end: "01:00" }
- { group: g, kind: daily, start: "23:10", end: "23:20" }`,
    }),
  );
  const { days } = (await token.get(`${SCHEDULES}/week?group=g&week=1`)).body;
  const day = [
    [0, 60, 'on', 2],
    [300, 310, 'on', 1],
    [310, 320, 'resting', 1],
    [320, 340, 'blocked', 0],
    [340, 350, 'resting', 1],
    [350, 360, 'on', 1],
    [1380, 1440, 'on', 2],
  ];
  expect(days.map(({ stretches }) => stretches)).toEqual(Array(7).fill(day));
  expect((await token.get(SCHEDULES)).body.rules[3].warning).toContain('always hidden');
});

test('a rule file is checked and previewed unsaved, then saved and put in force', async () => {
  const { site, token, logged } = await startConsole(makeSite({ 'events.txt': 'USER a : IO k.1 = 1\r\n' }));
  await token.post('/api/events', { event: 'USER a' });
  const { text, version } = (await token.get(`${FILE}?name=events.txt`)).body;
  const draft = { name: 'events.txt', text: `${text.replace('k.1', 'k.2')}USRE b : LOG b\n` };
  expect((await token.post('/api/console/rules/check', draft)).body.findings).toMatchObject([
    { line: 2, column: 1, severity: 'error', hint: 'did you mean USER?' },
  ]);
  const { changes } = (await token.post('/api/console/rules/preview', draft)).body;
  expect(changes.map(({ kind, line }) => `${kind} ${line}`).sort()).toEqual(['added IO k.2 = 1', 'dropped IO k.1 = 1']);
  expect((await token.post(FILE, { ...draft, version })).status).toBe(200);
  expect((await token.post(FILE, { ...draft, text: '', version })).status).toBe(409);
  expect(readFileSync(join(site, 'events.txt'), 'utf8')).toBe('USER a : IO k.2 = 1\r\nUSRE b : LOG b\r\n');
  expect((await token.post(FILE, { name: 'events/new.txt', text: 'INIT : LOG new', version: 'absent' })).status).toBe(
    200,
  );
  await expect.poll(() => logged).toContain('LOG new');
});

test('edits stay inside the site’s rule files', async () => {
  const [site, outside] = [makeSite(), tempFolder()];
  writeFileSync(join(outside, 'a.txt'), '# kept');
  symlinkSync(outside, join(site, 'events'));
  const { token } = await startConsole(site);
  for (const name of ['site.yaml', '../a.txt', 'events/../site.yaml', 'data/token', join(outside, 'a.txt')]) {
    expect((await token.get(`${FILE}?name=${name}`)).body.error).toContain('is not a rule file');
    expect((await token.post(FILE, { name, text: '', version: 'absent' })).status).toBe(400);
  }
  const { version, locked } = (await token.get(`${FILE}?name=events/a.txt`)).body;
  expect(locked).toContain('outside the site folder');
  expect((await token.post(FILE, { name: 'events/a.txt', text: '', version })).status).toBe(400);
  expect((await token.post(FILE, { name: 'events/b.txt', text: '', version: 'absent' })).status).toBe(400);
  expect([readFileSync(join(outside, 'a.txt'), 'utf8'), existsSync(join(outside, 'b.txt'))]).toEqual(['# kept', false]);
});

test('a standby says that it saves nothing', async () => {
  const { token, controller, site } = await startConsole(makeSite());
  await controller.runtime.stop();
  controller.deactivate();
  controller.lifecycle.send({ type: 'STAND_BY', reason: 'the other one is active' });
  expect((await token.get(SCHEDULES)).body.locked).toContain('on standby');
  expect((await token.post(SCHEDULES, { version: 'absent', edit: { action: 'add', rule: BELL } })).status).toBe(503);
  expect(existsSync(join(site, 'schedules.yaml'))).toBe(false);
});

// Permissions do not bind root.
test.skipIf(process.getuid() === 0)('a read-only file says so', async () => {
  const site = makeSite({ 'schedules.yaml': '' });
  chmodSync(join(site, 'schedules.yaml'), 0o444);
  const { token } = await startConsole(site);
  const { version, locked } = (await token.get(SCHEDULES)).body;
  expect(locked).toContain('read-only');
  expect((await token.post(SCHEDULES, { version, edit: { action: 'add', rule: BELL } })).body.error).toBe(locked);
});

test('a holiday that is added blocks its days, and warnings count rules as the list does', async () => {
  const { token } = await startConsole(
    makeSite({ 'schedules.yaml': '- { group: other, kind: daily }\n- { group: g, kind: daily, days: mon-fri }\n' }),
  );
  const edit = async (edit) =>
    (await token.post(SCHEDULES, { version: (await token.get(SCHEDULES)).body.version, edit })).body;
  const rule = { group: 'g', kind: 'period', mode: 'off', from: '2020-01-01', to: '2999-01-01' };
  expect((await edit({ action: 'add', rule })).index).toBe(1);
  const { days } = (await token.get(`${SCHEDULES}/week?group=g&week=1`)).body;
  expect(days.map(({ stretches }) => stretches)).toEqual(Array(7).fill([[0, 1440, 'blocked', 1]]));
  const { rules } = await edit({ action: 'move', index: 1, to: 2 });
  expect(rules[2].warning).toMatch(/does not block rule 1,.*; move it above rule 1$/);
});

test('a booking within a calendar’s break goes above it, and its outcome is told without saving', async () => {
  const year = new Date().getUTCFullYear() + 1;
  const { site, token } = await startConsole(makeSite(schoolFiles()));
  const rule = {
    group: 'heating',
    kind: 'daily',
    from: `${year}-08-03`,
    to: `${year}-08-03`,
    start: '09:00',
    end: '12:00',
  };
  const outcome = async (edit) => (await token.post(`${SCHEDULES}/outcome`, { edit })).body;
  expect(await outcome({ action: 'add', rule })).toMatchObject({
    rank: 2,
    count: 4,
    warning: null,
    changes: [{ date: rule.from, before: [], after: [[540, 720]] }],
  });
  const same = { group: 'bell', name: 'First', kind: 'trigger', days: 'mon-fri', start: '08:00' };
  expect(await outcome({ action: 'change', index: 5, rule: same })).toMatchObject({ rank: 3, count: 6, changes: [] });
  expect(readFileSync(join(site, 'schedules.yaml'), 'utf8')).toBe(schoolFiles()['schedules.yaml']);
  const { version } = (await token.get(SCHEDULES)).body;
  expect((await token.post(SCHEDULES, { version, edit: { action: 'add', rule } })).body.index).toBe(1);
});

test('the editor is offered 50 datapoints, by name or label', async () => {
  const points = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`k.${n}`, { label: `Lamp ${n}` }]));
  const { token } = await startConsole(makeSite({ 'site.yaml': `${DUMMY_SITE}points: ${JSON.stringify(points)}\n` }));
  const offered = async (typed) => (await token.get(`/api/console/rules/points?typed=${typed}`)).body.points;
  expect(await offered('K.')).toHaveLength(50);
  expect(await offered('lamp+59')).toEqual([{ name: 'k.59', detail: 'Lamp 59' }]);
});
