import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../../api/controller/check-site.js';
import { dedent, DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite, startConsole } from './console-site.js';

const SITE = {
  'site.yaml': `${DUMMY_SITE}dataLoggers: { water: { type: counter } }
pages:
  garden:
    controls:
      - { type: text, id: note, value: nothing yet }
      - { type: text, id: k.soil.label }
      - { type: button, id: water, name: water now, param: 'say "5", $x' }
      - { type: slider, id: level, point: k.dimmer.1, unit: '%', max: 50 }
      - { type: scheduler, id: plan, groups: lawn, mode: noedit }
      - { type: container, id: box, controls: [{ type: switch, id: pump, point: k.pump }] }
      - { type: text, id: k.pump.label.1, value: running }
      - { type: chart, id: use, logger: water }
  cellar:
    controls: [{ type: button, id: open, name: open }]
`,
  'events.txt': dedent(`
    PAGE console = garden : $views + 1
    USER "water now" = "say " \`"5"\` ", $x" : UISESSIONSET note.value = "for you"
    USER hide : UISET box.visible = false, UISET water.enabled = false, UISET note.value = "for all"
    USER hand : UISET plan.groups = "porch"`),
  'schedules.yaml': '- { group: lawn, kind: daily }\n- { group: porch, kind: daily }\n',
};

async function openGarden(client) {
  const { answers } = await client.follow({ page: ['page', 'garden'] });
  const flat = (views = []) => views.flatMap((view) => [view, ...flat(view.children)]);
  const control = (id: string) => flat(answers.page?.data?.controls).find((view) => view.control.id === id);
  await expect.poll(() => control('note')).toBeDefined();
  return { control, path: (id: string) => `/api/console/pages/garden/${control(id).key}` };
}

test('controls raise and write what site.yaml says, in the name of who used them', async () => {
  const { login, token, inputs } = await consoleSite(SITE);
  const carl = await login('carl');
  const { control, path } = await openGarden(carl);
  await carl.post('/api/console/pages/garden');
  await carl.post(path('level'), { value: 1 });
  expect((await carl.post(path('level'), { value: 51 })).status).toBe(400);
  expect(control('k.pump.label.1')).toBeUndefined();
  await carl.post(path('pump'), { value: true, point: 'k.other' });
  await token.post('/api/events', { event: 'IO k.soil = <b>dry</b>' });
  await expect.poll(() => control('k.soil.label').attributes.value).toBe('<b>dry</b>');
  await expect.poll(() => control('k.pump.label.1')?.attributes.value).toBe('running');
  const { points, variables } = (await token.get('/api/state')).body;
  expect({ ...points, ...variables }).toMatchObject({ 'k.dimmer.1': '1%', 'k.pump': '1', $views: '1' });
  expect(await inputs()).toContainEqual(expect.objectContaining({ text: 'USER k.pump = 1', by: 'carl' }));
  const span = 'by=day&from=2026-01-01T00:00:00Z&to=2026-02-01T00:00:00Z&format=csv';
  expect((await carl.get(`${path('use')}?${span}`)).body).toBe('start,value\n');
});

test('UISESSIONSET reaches one tab, and UISET all of them, also after a restart', async () => {
  const { site, controller, login, token } = await consoleSite(SITE);
  const otto = await login('otto');
  const [one, other] = [await openGarden(otto.inTab('one')), await openGarden(otto.inTab('other'))];
  const namesake = await openGarden((await login('vera')).inTab('one'));
  const notes = () => [one, other, namesake].map(({ control }) => control('note').attributes.value);
  await otto.inTab('one').post(one.path('water'));
  await expect.poll(notes).toEqual(['for you', 'nothing yet', 'nothing yet']);
  await token.post('/api/events', { event: 'USER hide' });
  await expect.poll(notes).toEqual(['for you', 'for all', 'for all']);
  await controller.stop();
  expect((await openGarden((await startConsole(site)).token)).control('note').attributes.value).toBe('for all');
});

test("a text or a button shows HSYCO's attribute text, unless a rule has set its value", async () => {
  const rules = `USER a : UISET note.text = open, UISET water.text = Go, UISET pump.text = Pump, UISET k.soil.label.text = dry
USER b : UISET note.value = shut`;
  const { token } = await consoleSite({ ...SITE, 'events.txt': rules });
  const { control } = await openGarden(token);
  const values = () => ['note', 'water', 'pump', 'k.soil.label'].map((id) => control(id).attributes.value);
  await token.post('/api/events', { event: 'IO k.pump = 1, IO k.soil = 40' });
  await token.post('/api/events', { event: 'USER a' });
  await expect.poll(values).toEqual(['open', 'Go', '1', 'dry']);
  await token.post('/api/events', { event: 'USER b' });
  await expect.poll(values).toEqual(['shut', 'Go', '1', 'dry']);
});

test('a caretaker gets nothing beyond what the page offers', async () => {
  const { login, token } = await consoleSite(SITE);
  const carl = await login('carl');
  const { path } = await openGarden(carl);
  const [pump, water] = [path('pump'), path('water')];
  const { answers } = await carl.follow({ a: ['page', 'cellar'], b: ['overview', null], c: ['status', null] });
  await expect
    .poll(() => answers)
    .toMatchObject({
      a: { error: expect.stringContaining('no page') },
      b: { error: 'this account is kept to its pages' },
      c: { data: { pages: [{ name: 'garden' }], extras: [] } },
    });
  expect((await carl.post('/api/console/pages/cellar')).status).toBe(404);
  expect((await carl.post('/api/console/pages/garden/2-00000000')).status).toBe(409);
  await token.post('/api/events', { event: 'USER hide' });
  expect((await carl.post(pump, { value: true })).body.error).toBe('this control is hidden');
  expect((await carl.post(water)).body.error).toBe('this control is disabled');
});

test('a scheduler’s groups and noedit hold on the server, and follow UISET', async () => {
  const { site, login, token } = await consoleSite(SITE);
  const carl = await login('carl');
  const scope = `?page=garden&control=${(await openGarden(carl)).control('plan').key}`;
  const list = async () => (await carl.get(`/api/console/schedules${scope}`)).body;
  const edit = async (edit) =>
    (await carl.post(`/api/console/schedules${scope}`, { version: (await list()).version, edit })).status;
  const lawn = { group: 'lawn', kind: 'daily', start: '05:00', end: '06:00' };
  expect((await list()).rules).toMatchObject([{ index: 0 }]);
  for (const refused of [
    { action: 'add', rule: lawn },
    { action: 'delete', index: 0 },
    { action: 'move', index: 0, to: 1 },
    { action: 'change', index: 1, rule: lawn },
    { action: 'change', index: 0, rule: { ...lawn, group: 'porch' } },
  ])
    expect(await edit(refused)).toBe(403);
  expect((await carl.get(`/api/console/schedules/week${scope}&group=porch`)).status).toBe(403);
  expect(readFileSync(join(site, 'schedules.yaml'), 'utf8')).toBe(SITE['schedules.yaml']);
  expect(await edit({ action: 'change', index: 0, rule: lawn })).toBe(200);
  await token.post('/api/events', { event: 'USER hand' });
  expect((await list()).rules).toMatchObject([{ index: 1 }]);
});

test('actors are searched among 10,000, and a page that does not read only skips states', async () => {
  const { token, controller } = await consoleSite();
  for (let from = 0; from < 10_000; from += 2500) {
    const timers = Array.from({ length: 2500 }, (_, n) => `PROGRAMTIMER t${from + n} = SET 9999`);
    await token.post('/api/actions', { actions: timers.join(',') });
  }
  const { answers, socket } = await token.follow({
    some: ['actors', { search: 'ARMED t99', limit: 3 }],
    values: ['values', { search: '$', limit: 5 }],
  });
  await expect
    .poll(() => answers.some?.data)
    .toMatchObject({
      total: 111,
      rows: [{ id: 'timer t99' }, { id: 'timer t990' }, { id: 'timer t991' }],
    });
  expect([controller.state.core.watcher]).toEqual([undefined]);
  socket.pause();
  for (let n = 0; n < 20; n++) await token.post('/api/actions', { actions: '$n + 1' });
  socket.resume();
  await expect.poll(() => answers.values.data.rows).toMatchObject([{ name: '$n', value: '20' }]);
});

test.each([
  ['{ type: buton, name: a }', 'expected one of text, button'],
  ['{ type: text, lable: a }', 'did you mean label?'],
  ['{ type: switch }', 'either a point to write or the name'],
  ['{ type: slider, name: a, min: 5, max: 5 }', 'min must be below max'],
  ['{ type: text, color: "url(http://x)" }', 'expected a colour'],
  ['{ type: button }', 'name is missing'],
])('the control %s is reported', async (control, complaint) => {
  const site = makeSite({ 'site.yaml': `version: 1\npages:\n  a:\n    controls:\n      - ${control}\n` });
  const findings = await checkSite(site);
  expect(findings.map(({ line, message, hint }) => `${line} ${message} ${hint}`)).toEqual([
    expect.stringMatching(new RegExp(`^5 .*${complaint}`)),
  ]);
});
