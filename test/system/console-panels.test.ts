import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, PHONE, emulatedGateway, textOf, useConsole } from '../support/console.js';
import { DUMMY_SITE } from '../support/sites.js';

const { openConsole } = useConsole();

async function webPeer(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return server.address().port;
}

test('a caretaker on a phone has one page, which rules change, until the account is removed', async () => {
  const { page, button, running, variable, accounts } = await openConsole(
    {
      'site.yaml': `${DUMMY_SITE}pages:
  garden:
    controls:
      - { type: text, id: k.soil.label, label: Soil }
      - { type: text, id: note, value: Hello }
      - { type: button, id: water, label: Water now, name: water, param: 5 }
      - { type: switch, label: Pump, point: k.pump }
      - { type: scheduler, id: plan, groups: lawn, mode: noedit }
  cellar: {}`,
      'schedules.yaml':
        '- { group: lawn, name: Lawn, kind: daily }\n- { group: bell, name: Bell, kind: trigger, start: "8:00" }',
      'events.txt': `PAGE console = garden : $seen = 1, UISESSIONSET note.value = "Just for you"
USER water = 5 : UISET water.enabled = false, UISET note.color = "#ff0000", UISET note.rotation = 90, UISET note.opacity = 0.5,
  UISET note.pos = x10y20, UISET plan.groups = bell
USER blink : UISET note.blink = fast
USER hide : UISET note.visible = false`,
    },
    'overview',
    'carl',
    PHONE,
  );
  const main = page.getByRole('main');
  await running.event(`IO k.soil = "${HTML}"`);
  await textOf(main).toMatch(/Soil\s+<img[^]*Just for you[^]*Lawn/);
  expect([await variable('$seen'), await main.locator('img, b').count(), await button('Add').count()]).toEqual([
    '1',
    0,
    0,
  ]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await page.getByRole('switch', { name: 'Pump' }).tap();
  await expect.poll(async () => (await running.state()).points['k.pump']).toBe('1');

  await button('Water now').tap();
  await textOf(main).toContain('Bell');
  expect(await button('Water now').isDisabled()).toBe(true);
  const note = page.locator('[data-id=note]');
  const look = () =>
    note.evaluate((node) => {
      const { rotate, opacity, left, top, animationDuration } = getComputedStyle(node);
      return [rotate, opacity, left, top, getComputedStyle(node.querySelector('output')).color, animationDuration];
    });
  expect(await look()).toEqual(['90deg', '0.5', '10px', '20px', 'rgb(255, 0, 0)', '0s']);
  await running.event('USER blink');
  await expect.poll(look).toContain('0.7s');
  await running.event('USER hide');
  await note.waitFor({ state: 'detached' });

  await button('Menu').tap();
  await textOf(page.getByRole('navigation').getByRole('link')).toBe('Garden');
  await accounts.remove('carl', 'a test');
  await button('Log in').waitFor();
});

test('a camera is watched and steered, and a gateway’s own page cannot use the login', async () => {
  const asked: string[] = [];
  let picture = Buffer.alloc(0);
  const port = await webPeer(({ url }, response) => {
    asked.push(url);
    const script = `Promise.allSettled([fetch('own'), fetch('/api/state')]).then((both) =>
      document.title = both.map(({ status }) => status) + ',' + window.open('/'))`;
    if (url === '/shot') response.end(picture);
    else response.setHeader('content-type', 'text/html').end(`<script>${script}</script>`);
  });
  const gateway = await emulatedGateway();
  const { page, faults, button, go, running } = await openConsole(
    {
      'site.yaml': `${DUMMY_SITE}  dali: { ${gateway.settings}, toolsproxy: true, toolsPort: ${port} }
cameras: { gate: { snapshotUrl: "http://127.0.0.1:${port}/shot", commands: { zoomtele: "http://127.0.0.1:${port}/zoom" } } }`,
    },
    'overview',
  );
  picture = await page.screenshot({ type: 'jpeg', clip: { x: 0, y: 0, width: 64, height: 40 } });
  await go('Cameras');
  await expect
    .poll(() => page.getByAltText('The live picture of gate').evaluate((image) => image.naturalWidth))
    .toBe(64);
  await expectAccessible(page);
  await button('Zoom in').click();
  await expect.poll(() => asked).toContain('/zoom');
  expect(await button('Pan left').count()).toBe(0);
  await button('Recorded').click();
  await page.getByText('Nothing has been recorded.').waitFor();
  await expectAccessible(page);

  await page.goto(`${running.url}/duelux/dali/`);
  await expect.poll(() => page.title()).toBe('fulfilled,rejected,null');
  await expect.poll(() => faults.join()).toContain('/api/state');
  await page.close();
  faults.length = 0;
});

test('a program’s display is read, its three editors are worked, and it is stopped', async () => {
  const program = `export default async function main(api) {
    api.SysEvEnable();
    api.dPrintf('%s', '<b>Boiler</b>');
    api.MenuOpen({ title: 'Mode', items: [{ label: 'Eco', code: 10 }, { label: 'Boost', code: 20 }] });
    for (;;) {
      const { opcode, p0, p1 } = await api.EventGet();
      if (opcode === api.SevMenuChange) api.varSet('$pointed', p0);
      if (opcode === api.SevMenuClick) api.varSet('$mode', p0), api.BareditOpen({ title: 'Fan', min: 0, max: 9 });
      if (opcode === api.SevBareditChange) api.varSet('$fan', api.BareditGet());
      if (opcode === api.SevBareditExit) api.NumeditOpen(3, { title: 'Degrees', min: 5, max: 80, value: 50 });
      if (opcode === api.SevNumeditExit) api.varSet('$degrees', [p0, p1, api.NumeditGet(p0)].join());
      if (opcode === api.SevEmergExit) return api.varSet('$left', 1);
    }
  }`;
  const { page, go, button, card, variable } = await openConsole(
    { 'programs/boiler.mjs': program },
    'overview',
    'otto',
  );
  await go('Programs');
  await expect.poll(() => page.getByRole('group', { name: 'Display' }).textContent()).toBe('<b>Boiler</b>');
  await expectAccessible(page);
  await button('Next item').click();
  await expect.poll(() => variable('$pointed')).toBe('20');
  await button('Eco').click();
  await expect.poll(() => variable('$mode')).toBe('10');
  await page.getByLabel('Fan').fill('7');
  await expectAccessible(page);
  await expect.poll(() => variable('$fan')).toBe('7');
  await button('OK').click();
  await page.getByLabel('Degrees').fill('64');
  await expectAccessible(page);
  await button('More').click();
  await button('OK').click();
  await expect.poll(() => variable('$degrees')).toBe('3,1,65');

  await button('Stop').click();
  await textOf(card('boiler')).toMatch(/stopped/i);
  expect([await variable('$left'), await button('Start').isDisabled()]).toEqual(['1', true]);
});
