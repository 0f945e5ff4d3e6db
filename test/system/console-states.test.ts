import { expect, test } from 'vitest';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, textOf, useConsole } from '../support/console.js';
import { DUMMY_SITE } from '../support/sites.js';

const { openConsole } = useConsole();

test("a datapoint's states are words on its tile, in the table, in a chart and on a page", async () => {
  const settings = `${DUMMY_SITE}points:
  k.window: { label: Window, room: Hall, states: { 0: shut, 1: open } }
  k.fan: { label: Fan, room: Hall, kind: setpoint, states: { 1: slow, 2: fast, 3: '${HTML}' } }
  k.blind: { label: Blind, room: Hall, kind: shutter }
pages: { hall: { controls: [{ type: text, label: Window, id: k.window.label }] } }`;
  const { page, running, button, card, go, faults } = await openConsole({ 'site.yaml': settings }, 'rooms');
  const main = page.getByRole('main');
  await running.event('IO k.window = 1, IO k.fan = 1, IO k.blind = offup');
  await textOf(card('Hall')).toMatch(/Fan\s+Slow[^]*Window\s+Open/);
  await page.getByLabel('New value of Fan').selectOption('fast');
  await button('Set Fan').click();
  await textOf(card('Hall')).toMatch(/Fan\s+Fast/);
  await expectAccessible(page);

  await main.getByText('Table', { exact: true }).click();
  await textOf(main).toContain('stopped after going up');
  await button('Edit k.fan').click();
  await page.getByLabel('New value of k.fan').selectOption(HTML);
  await expectAccessible(page);
  await button('Set').click();
  await expect.poll(async () => (await running.state()).points['k.fan']).toBe('3');
  expect(await page.locator('main img, main b').count()).toBe(0);

  await go('Hall');
  await textOf(main.locator('output')).toBe('open');
  await page.goto(`${running.url}/#/charts?points=k.window,k.fan`);
  await textOf(page.locator('.legend strong')).toBe(`open\n${HTML}`);
  expect(faults).toEqual([]);
});
