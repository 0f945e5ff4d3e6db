import { expect, test } from 'vitest';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, logIn, PHONE, textOf, useConsole } from '../support/console.js';
import { schoolFiles } from '../support/school.js';

const { openSchool, newTab } = useConsole();

test("the school's logbook is read, searched, turned back a day, and asked why a rule did not fire", async () => {
  const { 'site.yaml': settings, 'events.txt': rules } = schoolFiles();
  const files = {
    'site.yaml': settings.replace('points:\n', `points:\n  k.sign: { label: '${HTML}', kind: light }\n`),
    'events.txt': `${rules}USER drill AND IO k.wind > 30 : IO k.bell = 1\n`,
  };
  const { page, running, button, card, go, faults } = await openSchool('overview', { hours: 49, files });
  const entries = page.getByRole('list', { name: 'Entries' });
  const lines = entries.locator('.logbook-line > :last-child');
  const search = page.getByRole('searchbox', { name: 'Search by label or name' });
  await go('Logbook');
  await textOf(entries).toContain('Ada logged in');

  // With its window open a room is kept at 7 °C, whatever the day and the hour.
  await running.event('IO k.c3.window = 1, IO k.c3.temp = 12');
  await running.event('IO k.c3.temp = 5.5');
  const valve = button('C3 radiator opened: 5.5 °C is below 6.7');
  await valve.waitFor();
  await running.event('USER k.sign = 1');
  await textOf(entries).toContain(`${HTML} switched on by token`);
  expect(await page.locator('main img, main b').count()).toBe(0);
  expect(await entries.innerText()).not.toMatch(/temperature reported|TIME/);
  await valve.focus();
  await page.keyboard.press('Enter');
  await textOf(card('Why')).toMatch(/C3 temperature changed from 12.0 °C to 5.5 °C[^]*C3 temperature was 5.5 °C/);
  expect(await card('Why').innerText()).not.toContain('(was');
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await textOf(page.locator(':focus')).toContain('C3 radiator opened');

  await search.fill('radiator c1');
  await textOf(lines).toMatch(/^(C1 radiator .*\n?)+$/);
  await button('The day before').click();
  await textOf(entries.getByRole('heading').first()).toBe('Yesterday');
  await textOf(lines.first()).toMatch(/^C1 radiator (opened: .* below|closed: .* above) \d+\.\d(, since .*)?$/);
  await textOf(page.getByRole('main')).toContain("Searched back to the logbook's beginning");
  await page.reload();
  await textOf(entries.getByRole('heading').first()).toBe('Yesterday');
  await button('Today').click();
  await search.fill('freezer');
  await button(/^Show \d+ routine readings$/).click();
  await textOf(lines.first()).toMatch(/^Kitchen freezer reported -\d+\.\d °C$/);
  const shown = await lines.count();
  await button('Show earlier').click();
  await expect.poll(() => lines.count()).toBeGreaterThan(shown);

  await running.event('IO k.wind = 4');
  await running.event('USER drill');
  await button('Why did a rule not fire?').click();
  await card('Which rule?').getByRole('searchbox').fill('bell');
  await textOf(card('Which rule?')).toContain('2 rules');
  await expectAccessible(page);
  await button(/^Hall bell Depends on drill/).click();
  await textOf(card('Why')).toMatch(/It did not fire.* Outdoors wind at 4 m\/s is not above 30\./);

  await button('Why did a rule not fire?').click();
  await card('Which rule?').getByRole('searchbox').fill('bell');
  await page.getByLabel('When?').fill(`${new Date(Date.now() - 86_400_000).toISOString().slice(0, 10)}T11:11`);
  await button(/^Hall bell Depends on the bell schedule/).click();
  await textOf(card('Why').locator('.outcome strong')).toMatch(
    /^(It did not fire at 11:11|The bell schedule was kept off)[^\n]*$/,
  );

  await button('Raw steps').click();
  await page.getByLabel('A name, or events.txt:12').fill('k.c3.valve');
  await textOf(entries).toContain('IO k.c3.valve = 1 changed from 0');
  expect(faults).toEqual([]);

  const { page: phone } = await newTab(PHONE);
  await phone.goto(`${running.url}/#/journal?name=k.c3.valve`);
  await logIn(phone, 'vera');
  await phone.getByRole('button', { name: 'C3 radiator opened: 5.5 °C is below 6.7' }).tap();
  await textOf(phone.getByRole('region', { name: 'Why' })).toContain('C3 radiator changed from closed to open');
  expect(await phone.getByRole('main').innerText()).not.toMatch(/WHILE|CALC|C1 radiator/);
  expect(await phone.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  await expectAccessible(phone);
});
