import { expect, test } from 'vitest';
import { HTML, PHONE, logIn, textOf, useConsole } from '../support/console.js';
import { DUMMY_SITE } from '../support/sites.js';

const { openConsole, newTab } = useConsole();

const SITE = {
  'site.yaml': `${DUMMY_SITE}points:
  k.c1.blind: { label: Blind 1, kind: shutter }
  k.c2.blind: { label: Blind 2, kind: shutter }
  k.lamp: { label: Lamp, kind: light, overrideMinutes: 90 }
pages:
  hall:
    controls:
      - { type: switch, label: Lamp, point: k.lamp }`,
  'events.txt': `DEFAULT $limit = 12
LET $gust = $wind * 2
WHILE $warm = 1 FOR 0s : ALARM "küche/freezer" "${HTML}" CRITICAL
USER panic : ALARM panic "The panic button was pressed"
EACH room IN c1..c2
  WHILE $wind > CALC($limit + 1) UNTIL $wind < 8 : LOCK k.{room}.blind = up
    ELSE IO k.{room}.blind = down
END
USER end : IO k.c2.blind = down, $in = else`,
};

const toneOf = (locator) =>
  expect.poll(async () => /\b(good|warn|bad)\b/.exec(await locator.getAttribute('class'))?.[1]);

test('the overview is green only without alarms, which an operator acknowledges and shelves', async () => {
  const { page, running, button, card, go } = await openConsole(SITE, 'overview', 'otto');
  const [health, entry] = [card('Health'), page.getByRole('navigation').getByRole('link', { name: 'Alarms' })];
  await toneOf(health).toBe('good');
  await running.event('USER panic');
  await toneOf(health).toBe('bad');
  await running.actions('$warm = 1');
  await textOf(card('Needs attention')).toMatch(/<img.*raised critical[^]*panic button.*returned/);
  await textOf(entry).toMatch(/^Alarms\s+2$/);

  await go('Alarms');
  await button('Acknowledge these 2').waitFor();
  await button('Acknowledge these 2').click();
  const list = page.getByRole('list', { name: 'Alarms' });
  await textOf(list).toMatch(/^<img.* acknowledged critical(?![^]*panic)/);
  await textOf(card('History')).toContain(HTML);
  await textOf(card('Alarm banner')).toContain(HTML);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await go('Overview');
  await toneOf(health).toBe('warn');

  await go('Alarms');
  await button('Shelve küche/freezer').click();
  await page.getByLabel('How long to shelve').selectOption('for 1 week');
  await button('Shelve').click();
  await textOf(list).toMatch(/shelved[^]*silent until/);
  expect(await card('Alarm banner').count()).toBe(0);
  await textOf(entry).toBe('Alarms');
  await button('Unshelve küche/freezer').click();
  await button('Acknowledge küche/freezer').click();
  await textOf(list).toContain('acknowledged');
  await running.actions('$warm = 0');
  await textOf(page.getByRole('main')).toContain('There is no alarm.');
  await go('Logbook');
  await button('Raw steps').click();
  await textOf(page.getByRole('main')).toContain('Shelve the alarm küche/freezer for 10080 min (from otto)');
  await go('Overview');
  await toneOf(health).toBe('good');
});

test('a phone shows an alarm with its menu folded, and a viewer gets no buttons', async () => {
  const { page, running, button } = await openConsole(SITE, 'devices', 'otto', PHONE);
  await running.actions('$warm = 1, USER panic, $wind = 20');
  await running.event('USER k.lamp = 1');
  await textOf(page.getByRole('main')).toContain('overridden');
  await page.getByRole('link', { name: '2 alarms' }).tap();
  await button('Shelve panic').tap();
  await button('Cancel').waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);

  const { page: other } = await newTab();
  await other.goto(`${running.url}/#/alarms`);
  await logIn(other, 'vera');
  await textOf(other.getByRole('list', { name: 'Alarms' })).toContain('The panic button was pressed');
  expect(await other.getByRole('main').getByRole('button').count()).toBe(0);
});

test('a lock names its rule wherever it shows, and an override can be ended', async () => {
  const { page, running, button, card, go } = await openConsole(SITE, 'devices');
  const main = page.getByRole('main');
  const device = (name: string) => main.getByRole('listitem').filter({ hasText: name });
  await running.actions('$wind = 20');
  await textOf(device('Blind 2')).toContain('locked by events.txt:6[c2], until its condition changes');
  await button('Blind 2: down').click();
  await textOf(page.getByRole('alert')).toContain('it is locked at up by events.txt:6[c2]');

  await page.getByRole('switch', { name: 'Lamp' }).click();
  await textOf(device('Lamp')).toMatch(/overridden by ada, until .*\d\d:\d\d/);
  await device('Lamp').getByRole('button', { name: 'End override' }).click();
  await textOf(device('Lamp')).not.toContain('overridden');
  await go('Hall');
  await main.getByRole('heading', { name: 'Hall' }).waitFor();
  await page.getByRole('switch', { name: 'Lamp' }).click();
  await button('End override on k.lamp').click();
  await textOf(main).not.toContain('overridden');

  await running.event('USER end');
  await go('Logbook');
  await button('Raw steps').click();
  await main.getByRole('button', { name: 'IO k.c2.blind = down, held back' }).first().click();
  await textOf(card('Why')).toMatch(
    /The write IO k.c2.blind = down by events.txt:9 was held back by the lock of events.txt:6\[c2\][^]*in force The lock of/,
  );
  await main.getByRole('searchbox').fill('events.txt:6[c2]');
  await textOf(main.getByRole('list', { name: 'Entries' })).not.toContain('USER end');
  await button('events.txt:6[c2]').first().click();
  await textOf(card('Why')).toContain('It was active.');
  await card('Why').getByRole('link', { name: 'events.txt:6[c2]' }).click();
  await textOf(page.locator('.cm-activeLine')).toContain('LOCK k.{room}.blind');

  const coloured = await page.locator('.cm-line span[class]:not([class*=cm-])').allInnerTexts();
  const words = ['DEFAULT', 'LET', 'WHILE', 'FOR', 'CRITICAL', 'EACH', 'IN', 'CALC', 'UNTIL', 'LOCK', 'ELSE', 'END'];
  expect(coloured).toEqual(expect.arrayContaining(words));
  expect(coloured.filter((word) => word === 'end' || word === 'else')).toEqual([]);

  await go('Machines');
  await main.getByRole('link', { name: /events.txt:6\[c2\] WHILE rule active/ }).click();
  await textOf(card('while events.txt:6[c2]')).toContain('undecided');
  await textOf(card('Last transitions')).toMatch(/\$wind = 20 → active/);
});
