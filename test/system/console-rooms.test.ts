import { expect, test } from 'vitest';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, PHONE, textOf, useConsole } from '../support/console.js';
import { schoolFiles } from '../support/school.js';
import { DUMMY_SITE } from '../support/sites.js';

const { openConsole, openSchool } = useConsole();

const tileIn = (room, name: string) =>
  room.getByRole('listitem').filter({ has: room.page().getByText(name, { exact: true }) });

test('the school’s caretaker reads a room, is refused by the wind lock, and overrides a radiator', async () => {
  const { page, card, button, running } = await openSchool('devices', { name: 'otto', hours: 4 });
  await page.getByRole('heading', { level: 1, name: 'Rooms' }).waitFor();
  const points = async () => (await running.state()).points;
  await running.event('IO k.c1.temp = 5.04, IO k.c2.temp = unavailable, IO k.wind = 16');
  await running.event('STALE k.freezer');

  const thermometer = tileIn(card('C1'), 'Temperature');
  await textOf(thermometer).toContain('5.0 °C');
  await textOf(card('C1').getByRole('listitem')).toMatch(/^Temperature[^]*Radiator[^]*Window/);
  expect(await thermometer.locator('.emblem').getAttribute('data-icon')).toBe('thermometer');
  expect(await thermometer.locator('.sparkline path').getAttribute('d')).toMatch(/^M[\d. ]+h0(L[\d. ]+){3,}$/);
  await textOf(tileIn(card('C2'), 'Temperature')).toMatch(/failed\s+the device gives no value/);
  await textOf(tileIn(card('Kitchen'), 'Freezer')).toMatch(/°C\s+stale\s+(nothing heard since|no recent reading)/);

  const blinds = tileIn(card('Outdoors'), 'South blinds');
  await textOf(blinds).toMatch(/locked by events.txt:\d+, until its condition on Wind changes/);
  await button('South blinds: down').press('Enter');
  await textOf(blinds.getByRole('alert')).toMatch(
    /^South blinds was not changed: it is locked at up because of Wind \(.*\); the rule is events.txt:\d+/,
  );
  expect((await points())['k.autom.1']).toMatch(/up$/);
  expect(await blinds.getByRole('button', { name: 'End override' }).count()).toBe(0);

  const radiator = tileIn(card('C1'), 'Radiator');
  await textOf(radiator).toContain('Open');
  await radiator.getByRole('switch').press('Space');
  await textOf(radiator).toMatch(/Closed\s+overridden by otto, until .*\d\d:\d\d/);
  expect((await points())['k.c1.valve']).toBe('0');
  await thermometer.getByRole('button').press('Enter');
  await expectAccessible(page);

  await button('Stale or held').click();
  await textOf(page.locator('.room h2')).toBe('C1\nC2\nKitchen\nOutdoors');
  await button('Stale or held').click();
  await radiator.getByRole('button', { name: 'End override' }).press('Enter');
  await textOf(radiator).toMatch(/^Radiator\s+Open\s*$/);
  expect((await points())['k.c1.valve']).toBe('1');
  expect(await radiator.locator(':focus').count()).toBe(1);

  await page.getByLabel('Room', { exact: true }).selectOption('c3');
  await textOf(page.locator('.room h2')).toBe('C3');
  expect(page.url()).toMatch(/#\/rooms\/c3$/);
  await tileIn(card('C3'), 'Radiator').getByRole('button').click();
  const target = (name: string) => card('C3').getByRole('link', { name, exact: true }).getAttribute('href');
  expect([await target('Chart'), await target('Logbook')]).toEqual([
    '#/charts?points=k.c3.valve',
    '#/journal?name=k.c3.valve',
  ]);
  await card('C3').getByRole('link', { name: 'Chart', exact: true }).click();
  await textOf(page.getByRole('main')).toMatch(/Charts[^]*C3 radiator/);
});

test('the table has units and changes from before the start, and edits by keyboard on a phone', async () => {
  const files = { 'site.yaml': schoolFiles()['site.yaml'].replace('label: Freezer', `label: "${HTML}"`) };
  const { page, button, running, variable } = await openSchool('rooms?show=table', { hours: 2, files, ...PHONE });
  const row = (name: string) => page.getByRole('row').filter({ has: page.getByText(name, { exact: true }) });
  await textOf(row('k.c1.temp')).toMatch(/c1 · Temperature\s+\d+\.\d °C/);
  const ageOf = async (name: string) =>
    Date.now() - Date.parse(await row(name).locator('time').getAttribute('datetime'));
  expect(Math.round((await ageOf('k.c1.window')) / 3_600_000)).toBe(2);
  expect(await button('Edit $set').count()).toBe(0);

  await button('Edit $comfort').press('Enter');
  await page.keyboard.type('22');
  await page.keyboard.press('Enter');
  await expect.poll(() => variable('$comfort')).toBe('22');
  await expect.poll(() => page.locator(':focus').getAttribute('aria-label')).toBe('Edit $comfort');

  await running.event('IO k.wind = 16, IO k.c1.window = 1');
  await expect.poll(() => ageOf('k.c1.window')).toBeLessThan(600_000);
  await button('Edit k.autom.2').tap();
  await page.keyboard.type('down\n');
  await textOf(page.getByRole('table').getByRole('alert')).toContain('it is locked at up');
  await textOf(row('k.freezer')).toContain(HTML);
  expect(await page.locator('main img, main b').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await expectAccessible(page);
});

test('a page gives a number its unit and decimals, and a failed reading neither', async () => {
  const { page, running } = await openConsole(
    {
      'site.yaml': `${DUMMY_SITE}points:
  k.t: { unit: °C, decimals: 1 }
pages:
  hall:
    controls:
      - { type: text, point: k.t }
      - { type: text, point: k.t, unit: K }
      - { type: slider, label: Wanted, point: k.t, max: 30 }
      - { type: text, point: k.level, unit: '%' }`,
    },
    'pages/hall',
  );
  await running.event('IO k.t = 21.46, IO k.level = 40%');
  await textOf(page.locator('.panel output')).toBe('21.5 °C\n21.5 K\n21.5 °C\n40%');
  await running.event('IO k.t = unavailable');
  await textOf(page.locator('.panel output')).toBe('unavailable\nunavailable\n–\n40%');
  await expectAccessible(page);
});
