import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../api/index.js';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, PHONE, textOf, useConsole } from '../support/console.js';
import { schoolFiles } from '../support/school.js';

const { openSchool } = useConsole();
const read = (site: string, name: string) => readFileSync(join(site, name), 'utf8');

/** Next year's first Tuesday in March, which is a school day. */
const HOLIDAY = Array.from({ length: 7 }, (_, day) => new Date(Date.UTC(new Date().getUTCFullYear() + 1, 2, day + 1)))
  .find((date) => date.getUTCDay() === 2)!
  .toISOString()
  .slice(0, 10);

async function ringsOnHoliday(site: string) {
  const outcome = await simulate({ site, scenario: `start ${HOLIDAY}T07:00\nuntil ${HOLIDAY}T14:00` });
  return outcome.actions.filter(({ line }) => line.includes('k.bell = 1')).length;
}

test('a holiday goes above the bells, shows its outcome first, and keeps the bell silent', async () => {
  const { site, page, button, card } = await openSchool('scheduler/bell', { name: 'otto', hours: 0 });
  expect(await ringsOnHoliday(site)).toBe(4);
  await button('Add').click();
  await card('New rule').getByLabel('Name').fill(HTML);
  await button('Period').click();
  await button('Keep off').click();
  expect(await page.getByRole('checkbox', { name: 'All day' }).isChecked()).toBe(true);
  await page.getByLabel('First date').fill(HOLIDAY);
  await expect.poll(() => page.getByLabel('Last date').inputValue()).toBe(HOLIDAY);
  await page.getByLabel('Last date').fill('');
  await textOf(card('New rule')).toMatch(/keeps bell off for ever[^]*It has no end/);
  await expectAccessible(page);
  await button('Only the first date').click();
  await expect.poll(() => page.getByLabel('Last date').inputValue()).toBe(HOLIDAY);
  await textOf(page.getByRole('status', { name: 'Once saved' })).toMatch(
    /rule 3 of 7 in bell[^]*Tue,? \d Mar \d+\s+Off all day instead of at 08:00, 09:45, 10:05, 13:30$/,
  );
  expect(read(site, 'schedules.yaml')).not.toContain(HOLIDAY);
  await expectAccessible(page);
  await button('Save').click();
  await button(/^3 <img/).waitFor();
  expect(await ringsOnHoliday(site)).toBe(0);
  expect(await page.locator('main img, main b').count()).toBe(0);

  // Below two bells, the holiday lets them ring.
  await button(`Reorder ${HTML}`).dragTo(button('Reorder At 09:45'));
  await button(/^5 <img/).waitFor();
  expect(await ringsOnHoliday(site)).toBe(2);
  await button(`Reorder ${HTML}`).focus();
  for (const [key, rank] of [
    ['ArrowDown', 6],
    ['ArrowUp', 5],
    ['Home', 1],
  ] as const) {
    await page.keyboard.press(key);
    await textOf(card('Rules').getByRole('status')).toContain(`is now rule ${rank} of 7`);
  }
  expect(await ringsOnHoliday(site)).toBe(0);
});

test('a finger drags a rule, and a time in 12 hours fits its field at any width', async () => {
  const files = { 'site.yaml': `${schoolFiles()['site.yaml']}location: { latitude: 48.2, longitude: 16.4 }\n` };
  const { page, button } = await openSchool('scheduler/bell', { hours: 0, files, ...PHONE, locale: 'en-US' });
  const touch = await page.context().newCDPSession(page);
  for (const [type, time] of [
    ['touchStart', '08:00'],
    ['touchMove', '09:45'],
    ['touchMove', '13:30'],
  ] as const) {
    const { x, y } = (await button(`Reorder At ${time}`).boundingBox())!;
    await touch.send('Input.dispatchTouchEvent', { type, touchPoints: [{ x: x + 10, y: y + 20 }] });
  }
  await touch.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await button(/^6 At 08:00/).waitFor();

  await button('Add').click();
  const field = page.getByLabel('End', { exact: true });
  for (const width of [320, 375, 520, 800, 1100, 1280]) {
    await page.setViewportSize({ width, height: 740 });
    const spare = await field.evaluate((input) => {
      const free = input.cloneNode() as HTMLElement;
      free.style.cssText = 'position: absolute; width: auto';
      input.after(free);
      const room = [
        input.offsetWidth - free.offsetWidth,
        input.parentElement!.getBoundingClientRect().right - input.getBoundingClientRect().right,
      ];
      free.remove();
      return Math.min(...room);
    });
    expect(spare, `at ${width} px`).toBeGreaterThan(-1);
  }
});

test('an administrator completes and searches rules, edits site.yaml and manages accounts', async () => {
  const settings = `${schoolFiles()['site.yaml']}pages: { hall: { title: '${HTML}' } }\npresence: { users: { anna: { password: Zq-not-shown } } }\n`;
  const { site, page, button, card, go, accounts } = await openSchool('rules', {
    hours: 1,
    files: { 'site.yaml': settings },
  });
  const complete = async (typed: string, offered: RegExp) => {
    await page.keyboard.type(typed);
    await page.getByRole('option', { name: offered }).click();
  };
  await page.getByRole('textbox', { name: 'events.txt' }).click();
  await page.keyboard.press('Control+End');
  await complete('us', /^USER/);
  await complete(' test : IO hall', /^k\.bell.*Bell, Hall/);
  await page.keyboard.type(' = $comf');
  await page.getByRole('option', { name: '$comfort' }).waitFor();
  await expectAccessible(page);
  await page.keyboard.press('Enter');
  await button('Search and replace').click();
  await page.getByRole('textbox', { name: 'Find' }).pressSequentially('too warm');
  await page.getByRole('textbox', { name: 'Replace' }).pressSequentially('thawing');
  await expectAccessible(page);
  await button('replace all').click();
  await button('Save').click();
  await expect.poll(() => read(site, 'events.txt')).toMatch(/is thawing[^]*\nUSER test : IO k.bell = \$comfort$/);

  await go('Settings');
  const text = page.getByRole('textbox', { name: 'site.yaml' });
  await text.click();
  await page.keyboard.press('Control+End');
  await textOf(text).toContain('password: <hidden-1>');
  await page.keyboard.insertText('histroy: {}');
  await textOf(page.getByLabel('Findings')).toContain('unknown key "histroy"');
  await button('Save').click();
  await textOf(page.getByRole('main').getByRole('alert')).toContain('Nothing was saved');
  await expectAccessible(page);
  await text.press('Shift+Home');
  await page.keyboard.press('Backspace');
  await page.keyboard.insertText('# token: Zq-new');
  await page.keyboard.press('Control+s');
  await expect.poll(() => read(site, 'site.yaml')).toBe(`${settings}# token: Zq-new`);
  await textOf(text).not.toContain('Zq');

  await go('Accounts');
  await button('Add').click();
  await page.getByLabel('Name').fill('night');
  await button('Operator').click();
  await page.getByLabel('Only some pages').check();
  await page.getByRole('checkbox', { name: HTML }).check();
  for (const label of ['Password', 'Once more']) await page.getByLabel(label).fill('a long password');
  await expectAccessible(page);
  await page.keyboard.press('Enter');
  await button(`night Operator, only of ${HTML}`).click();
  expect(await page.locator('main img, main b').count()).toBe(0);
  const remove = async () => (await button('Delete').click(), button('Really delete?').click());
  await remove();
  await expect.poll(() => accounts.read().accounts.map(({ name }) => name)).not.toContain('night');
  await button(/^ada/).click();
  await remove();
  await textOf(card('The account ada')).toContain('The last administrator is ada');
});
