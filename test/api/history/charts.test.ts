import { expect, test } from 'vitest';
import { DUMMY_SITE } from '../../support/sites.js';
import { consoleSite } from '../console/console-site.js';

const SITE = {
  'site.yaml': `${DUMMY_SITE}history: { exclude: [k.secret] }
points:
  k.{room}.temp: { label: Temperature, room: '{room}', unit: °C }
  k.note: { label: '@home; =1' }
`,
};

async function siteWith(...events: string[]) {
  const { token, login } = await consoleSite(SITE);
  for (const event of events) await token.post('/api/events', { event });
  const vera = await login('vera');
  return (route: string, query) => vera.get(`/api/console/${route}?${new URLSearchParams(query)}`);
}

test('a chart holds 8 points, and its search lists 60', async () => {
  const rooms = Array.from({ length: 61 }, (_, index) => `k.c${index + 1}.temp`);
  const get = await siteWith(...rooms.map((name) => `IO ${name} = 20`));
  const { body } = await get('chart-points', { search: 'temperature' });
  expect([body.rows.length, body.total]).toEqual([60, 61]);
  expect((await get('chart-points', { search: 'C6 temp' })).body.rows.map(({ title }) => title)).toEqual([
    'C6 temperature',
    'C60 temperature',
    'C61 temperature',
  ]);
  const csvOf = (count: number) => get('chart-csv', { names: rooms.slice(0, count).join('\n'), from: 0, to: 1 });
  expect((await csvOf(8)).status).toBe(200);
  expect(await csvOf(9)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('names: must be at most 8') },
  });
});

test('the CSV has a column for each point that has a history, by change or by hour, and text stays text', async () => {
  const get = await siteWith('IO k.c1.temp = -4', 'IO k.secret = 7', 'IO k.note = "-2+3, or so"');
  expect((await get('chart-points', { search: 'secret' })).body.total).toBe(0);
  const [names, to] = ['k.c1.temp\nk.note\nk.secret', Date.now() + 1000];
  const changes = (await get('chart-csv', { names, from: to - 3_600_000, to })).body.trim().split('\n');
  expect(changes[0]).toBe(`time,C1 temperature (°C),"'@home;' =1"`);
  expect(changes.at(-1)).toMatch(/^\d{4}-.*\+00:00,-4,"'-2\+3, or so"$/);
  const hours = (await get('chart-csv', { names: 'k.c1.temp', from: to - 40 * 86_400_000, to })).body;
  expect(hours).toMatch(/^time,"C1 temperature, min \(°C\)",.*mean.*max.*\n.*:00:00\+00:00,-4,-4,-4\n/);
  expect((await get('chart-csv', { names, from: to, to })).body.error).toContain('to must be after from');
});
