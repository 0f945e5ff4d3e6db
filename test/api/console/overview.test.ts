import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { comingSchedules } from '../../../api/console/coming.js';
import { simulate } from '../../../api/index.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite, startConsole } from './console-site.js';

test('what is wrong needs attention with no alarm for it, and is closed to an account that is kept to pages', async () => {
  const silent = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  await once(silent, 'listening');
  onTestFinished(() => void silent.close());
  const { token, login } = await consoleSite({
    'site.yaml': `${DUMMY_SITE}  dali: { type: duelux, model: dlcp, host: 127.0.0.1, port: ${silent.address().port}, map: emulator }
points:
  k.t: { label: Temperature, room: Attic, unit: °C }
  dali.o1: { maxAgeMinutes: 5 }
pages: { garden: {} }`,
    'events.txt': 'USER a : NONSENSE secret',
  });
  await token.post('/api/events', { event: 'IO k.t = broken' });
  const { answers } = await (await login('vera')).follow({ status: ['status', null] });
  await expect
    .poll(() => answers.status?.data.concerns.rows.map(({ tone, text, detail }) => [tone, text, detail]))
    .toEqual([
      ['bad', 'The server dali is offline', expect.any(String)],
      ['warn', '1 error in the rules or settings', 'events.txt:1'],
      ['warn', '1 sensor has no fresh reading', 'Temperature (Attic)'],
    ]);

  const confined = await (await login('carl')).follow({ status: ['status', null] });
  await expect.poll(() => confined.answers.status?.data.concerns).toEqual({ rows: [], total: 0 });
});

test('a leak and a full disk need attention when their alarms are shelved or turned off, and show once', async () => {
  const site = makeSite({ 'site.yaml': `${DUMMY_SITE}leakDetectors: { main: {} }\nalarms: { storage: false }` });
  const readings = Array.from({ length: 80 }, (_, minute) => `wait 1m\ndo LEAK main = ${minute}`);
  const scenario = `start ${new Date(Date.now() - 81 * 60_000).toISOString()}\n${readings.join('\n')}`;
  await simulate({ site, scenario, data: join(site, 'data') });
  const { token } = await startConsole(site);
  await token.post('/api/events', { event: 'IO castellan.disk = low' });
  const { answers } = await token.follow({ status: ['status', null] });
  const shown = () => [
    answers.status?.data.firstAlarm?.name,
    answers.status?.data.concerns.rows.map(({ text }) => text),
  ];
  const disk = "The controller's disk is nearly full";
  await expect.poll(shown).toEqual(['leak.main', [disk]]);
  await token.post('/api/alarms/leak.main/shelve');
  await expect.poll(shown).toEqual([undefined, ['The detector main has found a leak', disk]]);
});

test('repeats are folded in what happens next', async () => {
  const bells = ['08', '09', '10'].map((hour) => `- { group: bell, kind: trigger, start: "${hour}:00" }`);
  const { controller, token } = await consoleSite({
    'schedules.yaml': [...bells, '- { group: heating, kind: daily, start: "06:00", end: "16:00" }'].join('\n'),
    'events.txt': `EACH n IN 1..20
  USER go : PROGRAMTIMER t{n} = SET CALC(1000 - {n})
END
USER go : PROGRAMTIMER egg = SET 300`,
  });
  const { site, calendars } = controller.state;
  const at = (hour: number) => site.zone.instant(Date.UTC(2027, 0, 5, hour));
  expect(comingSchedules(site, calendars, at(5))).toMatchObject([
    { name: 'heating', what: 'ON', at: at(6), repeats: { count: 1, lastAt: at(16) } },
    { name: 'bell', what: 'TRIGGER', at: at(8), repeats: { count: 2, lastAt: at(10) } },
  ]);

  await token.post('/api/events', { event: 'USER go' });
  const { answers } = await token.follow({ overview: ['overview', null] });
  const timers = () => answers.overview?.data.coming.filter(({ kind }) => kind === 'timer');
  await expect
    .poll(() => timers()?.map(({ name, repeats }) => `${name} ${repeats?.count}`))
    .toEqual(['egg undefined', 't20 19']);

  await token.post('/api/actions', { actions: 'PROGRAMTIMER egg = CLEAR' });
  await expect.poll(() => timers()?.map(({ name }) => name), { timeout: 15_000 }).toEqual(['t20']);
});
