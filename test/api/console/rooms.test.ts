import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../../api/index.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite, startConsole } from './console-site.js';

const ALL = { search: '', limit: 100 };

test('rooms come from points, systemtopo.txt and drivers, and what has °C is never a light', async () => {
  const { token } = await consoleSite({
    'site.yaml': `${DUMMY_SITE}points:
  k.{room}/temp: { label: Temperature, room: '{room}' }
  k.old: { unit: °C }`,
    'systemtopo.txt': 'k.old : LIGHT ; LIGHT ; Thermometer\nk.fan : RELAY ; PLUG ; Fan\n',
  });
  const { answers } = await token.follow({
    all: ['rooms', ALL],
    two: ['rooms', { ...ALL, limit: 2 }],
    one: ['rooms', { ...ALL, room: 'r10' }],
  });
  const shown = (key: string) =>
    answers[key]?.data.rooms.map(({ name, devices }) => [name, ...devices.map((each) => `${each.name} ${each.kind}`)]);
  await expect.poll(() => shown('all')).toEqual([['', 'Thermometer sensor', 'Fan switch']]);
  await token.post('/api/events', { event: 'IO k.r10/temp = 1, IO k.r2/temp = 2, IO k.light.1 = 1, IO k.bare = 1' });
  const rooms = [
    ['r2', 'Temperature sensor'],
    ['r10', 'Temperature sensor'],
    ['', 'Thermometer sensor', 'Fan switch', 'k.light.1 light'],
  ];
  await expect.poll(() => shown('all')).toEqual(rooms);
  expect([shown('two'), answers.two.data.total, shown('one')]).toEqual([rooms.slice(0, 2), 5, [rooms[1]]]);
});

test('1,000 rooms are offered, and a search finds the rest', async () => {
  const points = Array.from({ length: 1001 }, (_, n) => `  k.p${n}: { room: r${n} }`).join('\n');
  const { token } = await consoleSite({ 'site.yaml': `${DUMMY_SITE}points:\n${points}` });
  const { answers } = await token.follow({ names: ['roomNames', null], last: ['rooms', { ...ALL, search: 'r1000' }] });
  await expect.poll(() => answers.names?.data.length).toBe(1000);
  expect([answers.names.data.at(-1), answers.last.data.rooms[0].name]).toEqual(['r999', 'r1000']);
});

test('the last change outlives restarts, and the same value again is none', async () => {
  const site = makeSite({ 'site.yaml': DUMMY_SITE });
  const startAt = Math.floor(Date.now() / 60_000) * 60_000 - 50 * 3_600_000;
  const steps = [
    'event IO k.a = 1, IO k.b = 1',
    'wait 1h',
    'event IO k.a = 2',
    'wait 30h',
    'event IO k.a = 2',
    'crash 1h',
  ];
  const scenario = [`start ${new Date(startAt).toISOString()}`, ...steps].join('\n');
  await simulate({ site, scenario, data: join(site, 'data') });
  const { token } = await startConsole(site);
  const { answers } = await token.follow({ values: ['values', { ...ALL, search: 'k.' }] });
  const changes = () => answers.values?.data.rows.slice(0, 2).map(({ changed }) => changed?.at);
  await expect.poll(changes).toEqual([startAt + 3_600_000, startAt]);

  const before = Date.now();
  await token.post('/api/events', { event: 'IO k.a = 2, IO k.b = 2' });
  await expect.poll(() => changes()[1]).toBeGreaterThanOrEqual(before - 1000);
  expect(changes()[0]).toBe(startAt + 3_600_000);
});

test('only an administrator sets a variable, and its value stays text', async () => {
  const { token, login } = await consoleSite({
    'events.txt': 'DEFAULT $a = 1\nDEFAULT $kept! = 1\nLET $b = $kept! * 2',
  });
  const set = async (name: string, value: string, client = token) =>
    (await client.post('/api/console/variables', { name, value })).status;
  const variables = async () => (await token.get('/api/state')).body.variables;
  for (const value of ['x", $c = "1', '$b', 'FLIP', '-3', '`“”', '']) {
    expect(await set('$a', value)).toBe(200);
    expect(await variables()).toEqual({ $a: value, '$kept!': '1', $b: '2' });
  }
  expect(await set('$kept!', '4')).toBe(200);
  expect([await set('$a', '2', await login('otto')), await set('$b', '5'), await set('$a = 1, $c', '1')]).toEqual([
    403, 400, 404,
  ]);
  expect(await variables()).toEqual({ $a: '', '$kept!': '4', $b: '8' });
});
