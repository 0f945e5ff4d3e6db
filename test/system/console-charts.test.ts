import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { simulate } from '../../api/index.js';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, PHONE, textOf, useConsole } from '../support/console.js';
import { schoolFiles } from '../support/school.js';
import { makeSite } from '../support/sites.js';

const { openConsole } = useConsole();
const DAY = DateTime.now().setZone('Europe/Vienna').startOf('day').minus({ days: 1 });
const at = (hour: number, minute = 0) => DAY.set({ hour, minute });
const [FROM, TO] = [DAY.toMillis(), DAY.plus({ days: 1 }).toMillis()];

/** Yesterday, room c1 was cold from 06:00 to 09:00, and its sensor was silent from 12:00 to 17:00. */
async function schoolWithAPast(moreSettings = '', moreRules = '') {
  const files = schoolFiles();
  files['site.yaml'] = files['site.yaml'].replace('points:\n', `points:\n  k.note: { label: '=1+1 ${HTML}' }\n`);
  const site = makeSite({
    ...files,
    'site.yaml': files['site.yaml'] + moreSettings,
    'events.txt': files['events.txt'] + moreRules,
  });
  const lines = [`start ${at(0).toISO()}`, `event IO k.c1.window = 0, IO k.note = "=2+2 ${HTML}"`];
  for (let time = at(0); time <= at(23, 30); time = time.plus({ minutes: 30 })) {
    const temperature = (time.hour >= 6 && time.hour < 9 ? 12 : 23) + time.minute / 100;
    lines.push(`until ${time.toISO()}`, `event IO k.wind = ${time.hour}, IO k.sun = ${time.hour * 900}`);
    if (time <= at(12) || time >= at(17)) lines.push(`event IO k.c1.temp = ${temperature}`);
  }
  await simulate({ site, scenario: lines.join('\n'), data: join(site, 'data') });
  return site;
}

function chartOn(page) {
  const stage = page.getByRole('slider', { name: /^Chart of/ });
  const range = () =>
    page.evaluate(() => ['from', 'to'].map((key) => Number(new URLSearchParams(location.hash.split('?')[1]).get(key))));
  const settled = () => page.locator('[aria-label=Chart][aria-busy=false] .stage').waitFor();
  /** Where a time is on the last band of states. */
  async function spot(time) {
    await settled();
    const band = page.locator('.band:not(.commands)').last();
    await band.scrollIntoViewIfNeeded();
    const [{ x, y, width }, [from, to]] = [await band.boundingBox(), await range()];
    return { x: x + (width * (time - from)) / (to - from), y: y + 10 };
  }
  /** How many pixels of the first curve's colour the canvas has at a time. */
  async function inkAt(time) {
    const { x } = await spot(time);
    return stage
      .locator('canvas')
      .first()
      .evaluate((canvas, x) => {
        const column = Math.round(x - canvas.getBoundingClientRect().left);
        const { data } = canvas.getContext('2d').getImageData(column, 0, 1, canvas.height);
        return data.filter((red, index) => index % 4 === 0 && red < 40 && data[index + 3] > 20).length;
      }, x);
  }
  const spoken = () => expect.poll(() => stage.getAttribute('aria-valuetext'));
  return { stage, range, settled, spot, inkAt, spoken };
}

test('yesterday is charted with no logger, explained, zoomed, reloaded and downloaded', async () => {
  const elsewhere = { timezoneId: 'America/Los_Angeles' };
  const { page, button, card } = await openConsole(await schoolWithAPast(), 'charts', 'ada', elsewhere);
  const { stage, range, settled, spot, inkAt, spoken } = chartOn(page);
  const search = page.getByRole('searchbox');
  const legend = page.getByRole('list', { name: 'Points in the chart' });
  await search.fill('temperature c1');
  await button(/^C1 temperature /).click();
  await search.fill('k.c1.valve');
  await button(/^C1 radiator /).click();
  await settled();
  await expectAccessible(page);
  await button('Done').click();
  await button('Yesterday').click();
  await expect.poll(() => page.url()).toContain(`#/charts?points=k.c1.temp,k.c1.valve&from=${FROM}&to=${TO}`);

  // The sensor went stale an hour after its last report.
  expect(await inkAt(at(12, 40))).toBeGreaterThan(0);
  expect(await inkAt(at(14, 40))).toBe(0);
  expect(await inkAt(at(17, 10))).toBeGreaterThan(0);
  await textOf(page.locator('.bands').first()).toMatch(/C1 temperature · gaps\s+no reading/);
  await textOf(page.locator('.bands').last()).toMatch(
    /C1 radiator · states and commands\s+closed\s+open\s+closed\s+open/,
  );
  const silent = await spot(at(14, 40));
  await page.mouse.move(silent.x, silent.y);
  await textOf(legend).toMatch(/C1 temperature\s+no reading\s+C1 radiator\s+open/);

  const opened = await spot(at(7, 10));
  await page.mouse.click(opened.x, opened.y);
  await textOf(card('Why')).toMatch(/Yesterday, 06:00:00[^]*events\.txt:9/);
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  const [start, end] = [await spot(at(5)), await spot(at(10))];
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 3 });
  await page.mouse.up();
  const zoom = await range();
  expect(Math.abs(zoom[0] - +at(5)) + Math.abs(zoom[1] - +at(10))).toBeLessThan(300_000);
  await page.reload();
  await settled();
  expect([await stage.getAttribute('aria-valuemin'), await stage.getAttribute('aria-valuemax')].map(Number)).toEqual(
    zoom,
  );
  await page.goBack();
  await expect.poll(range).toEqual([FROM, TO]);
  await settled();

  await page.mouse.move(0, 0);
  for (const key of ['ArrowDown', 'Home', 'ArrowRight']) await stage.press(key);
  await spoken().toBe('Yesterday, 06:00:00. C1 radiator: open, command open. C1 temperature: 12.0 °C');
  await stage.press('ArrowRight');
  await stage.press('Enter');
  await textOf(card('Why')).toMatch(/Yesterday, 09:00:00/);
  await page.keyboard.press('Escape');
  await expect.poll(() => stage.evaluate((node) => node === document.activeElement)).toBe(true);
  await page.keyboard.press('+');
  await expect.poll(range).toEqual([(FROM + +at(9)) / 2, (TO + +at(9)) / 2]);

  // A year is drawn from the hourly figures, and an hour of it opens into its day's changes.
  await button('Year').click();
  await page.getByText('A line is the mean').waitFor();
  await page.getByLabel('First day').fill(DAY.minus({ days: 40 }).toISODate());
  await page.getByLabel('Last day').fill(DAY.toISODate());
  await expect.poll(range).toEqual([+DAY.minus({ days: 40 }), TO]);
  await settled();
  await stage.press('ArrowUp');
  for (const key of ['End', 'ArrowLeft']) await stage.press(key);
  await spoken().toMatch(/22:00:00.*C1 temperature: 23\.[12] °C \(23\.0 to 23\.3\)/);
  await stage.press('Enter');
  await expect.poll(range).toEqual([FROM, TO]);
  await page.getByText('A line is the mean').waitFor({ state: 'detached' });

  for (const name of ['k.wind', 'k.sun', 'k.note', '$flow']) {
    await search.fill(name);
    await page.getByRole('list', { name: 'Points to chart' }).getByRole('button', { name }).click();
  }
  await button('Done').click();
  await textOf(page.locator('.units')).toMatch(/°C\s+m\/s\s+lx/);
  await textOf(legend).toContain(`=1+1 ${HTML}\n=2+2 ${HTML}`);
  await page.getByText('Values and changes').click();
  await page.getByLabel('Point to list').selectOption('k.c1.valve');
  await button('Why? C1 radiator, open, Yesterday, 13:05:00').last().click();
  await textOf(card('Why')).toMatch(/events\.txt:12/);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await expectAccessible(page);

  const [download] = await Promise.all([page.waitForEvent('download'), button('CSV').click()]);
  const rows = readFileSync(await download.path(), 'utf8').split('\n');
  expect(rows[0]).toMatch(/^\ufefftime,C1 temperature \(°C\),C1 radiator,"C1 radiator, command",.*,'=1\+1 <img/);
  expect(rows).toContain(`${at(14).toISO({ suppressMilliseconds: true })},,1,,14,12600,'=2+2 ${HTML},50`);

  await button('Remove Outdoors wind').press('Enter');
  await textOf(page.locator('.units')).toMatch(/^°C\s+lx/);
});

test('a viewer pinches, moves and taps a chart on a phone, a bad address is explained, and a page charts its logger', async () => {
  const view = `charts?points=k.c1.temp,k.c1.valve&from=${FROM}&to=${TO}`;
  const site = await schoolWithAPast(
    'dataLoggers: { wind: { type: range } }\npages: { weather: { controls: [{ type: chart, logger: wind }] } }\n',
    'IO k.wind : DATALOGGER wind = IO k.wind\n',
  );
  const { page, card, running } = await openConsole(site, view, 'vera', PHONE);
  const { range, spot, settled } = chartOn(page);
  const screen = await page.context().newCDPSession(page);
  async function slide(starts, ends) {
    const send = (type, points) =>
      screen.send('Input.dispatchTouchEvent', { type, touchPoints: points.map((point, id) => ({ ...point, id })) });
    await send('touchStart', starts);
    await send('touchMove', ends);
    await send('touchEnd', []);
  }
  const hours = async () => (await range()).map((time) => Math.round((time - +at(12)) / 3_600_000) + 12);
  await slide([await spot(at(9)), await spot(at(15))], [await spot(at(6)), await spot(at(18))]);
  await expect.poll(hours).toEqual([6, 18]);
  await slide([await spot(at(10))], [await spot(at(12))]);
  await expect.poll(hours).toEqual([4, 16]);
  const opened = await spot(at(7, 10));
  await page.touchscreen.tap(opened.x, opened.y);
  await textOf(card('Why')).toMatch(/Yesterday, 06:00:00/);
  await expectAccessible(page);
  await card('Why').getByRole('button', { name: 'Close' }).click();

  await page.goto(`${running.url}/#/charts?points=k.nothing,a,b,c,d,e,f,g,h&from=soon&to=-1`);
  await textOf(page.getByRole('main')).toMatch(/A chart holds 8 points[^]*k\.nothing: it has never had a value/);
  await settled();
  expect(await page.getByRole('button', { name: '24 h' }).getAttribute('aria-pressed')).toBe('true');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);

  await page.goto(`${running.url}/#/pages/weather`);
  await page.getByRole('heading', { level: 1, name: 'weather' }).waitFor();
  await card('wind').getByRole('button', { name: 'Earlier' }).click();
  await textOf(card('wind')).toMatch(/Greatest\s+23/);
  await card('wind').locator('canvas').waitFor();
});
