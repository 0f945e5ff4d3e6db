import { expect, test } from 'vitest';
import { expectAccessible } from '../support/accessibility.js';
import { PHONE, textOf, useConsole } from '../support/console.js';
import { schoolFiles } from '../support/school.js';

const { openSchool } = useConsole();

/** The freezer's rule waits a second in place of twenty minutes. */
const rules = schoolFiles()['events.txt'].replace('-15 FOR 20m', '-15 FOR 1s');
const files = { 'events.txt': `${rules}\nEACH n IN 1..25\n  USER drill : ALARM drill.{n} "Drill {n}"\nEND\n` };

test('the school’s freezer alarm shows on every view, is acknowledged, and leaves a history', async () => {
  const { page, running, button, card, go } = await openSchool('overview', { name: 'otto', hours: 1, files });
  const [banner, health] = [card('Alarm banner'), card('Health')];
  const toneOf = (locator) => expect.poll(() => locator.getAttribute('class'));
  await toneOf(health).toContain('good');
  expect(await page.getByRole('region', { name: /^(Leaks|Power|Needs attention|Alarm banner)$/ }).count()).toBe(0);
  await running.event('IO k.c3.temp = broken');
  await textOf(card('Needs attention')).toMatch(/1 sensor has no fresh reading\s+Temperature \(c3\)/);
  await toneOf(health).toContain('warn');

  await running.event('IO k.freezer = -9');
  await textOf(card('Needs attention')).toMatch(/The freezer is too warm[^]*1 sensor/);
  await toneOf(health).toContain('bad');
  await expectAccessible(page);
  for (const link of await page.getByRole('navigation', { name: 'Views' }).getByRole('link').all()) {
    await link.click();
    await textOf(banner.getByRole('alert')).toMatch(/^The freezer is too warm · since /);
  }

  await go('Machines');
  await button('Acknowledge').press('Enter');
  await textOf(banner).toBe('The freezer is too warm · acknowledged');
  expect(await page.evaluate('document.activeElement.tagName')).toBe('MAIN');
  await page.getByRole('link', { name: /^freezer alarm/ }).click();
  await textOf(card('Last transitions')).toMatch(/Acknowledged by otto[^]*Raised by events.txt:28/);
  await textOf(card('Context')).toMatch(/Critical\s+yes[^]*Since\s+(Today|Yesterday), \d\d:\d\d:\d\d/);
  await page.getByRole('link', { name: /^events.txt:28 WHILE/ }).click();
  await textOf(card('Last transitions')).toMatch(/a FOR ran its time → active[^]*ALARM freezer = ON[^]*→ inactive/);
  await page.getByRole('img', { name: 'to inactive on EVALUATE [until holds]' }).waitFor();
  await expectAccessible(page);

  await page.setViewportSize(PHONE.viewport);
  await banner.getByRole('link').click();
  await button('Shelve freezer').press('Enter');
  await button('Cancel').waitFor();
  await expectAccessible(page);
  await button('Cancel').press('Enter');
  await expect.poll(() => page.evaluate('document.activeElement.ariaLabel')).toBe('Shelve freezer');
  await running.event('IO k.freezer = -19');
  await textOf(card('History')).toMatch(/too warm\s+Cleared[^]*too warm\s+Acknowledged by otto[^]*too warm\s+Raised/);
  expect(await banner.count()).toBe(0);
  await running.event('USER drill');
  await textOf(banner).toMatch(/ 24 more$/);
  await button('Older').click();
  await textOf(card('History')).toMatch(/^(?![^]*Drill)[^]*Acknowledged by otto/);
  await button('Newer').click();
  await textOf(card('History')).toContain('Drill 25');
  await button('Menu').click();
  await expectAccessible(page);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
});
