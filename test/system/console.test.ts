import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PASSWORD, addAccounts } from '../api/console/console-site.js';
import { expectAccessible } from '../support/accessibility.js';
import { HTML, emulatedGateway, logIn, textOf, useConsole } from '../support/console.js';
import { runSite, startCastellan } from '../support/processes.js';
import { DUMMY_SITE, makeSite, writeFiles } from '../support/sites.js';

const { newTab, openConsole } = useConsole();

test('the one-time link leads to the overview, over HTTPS, which says when the controller is lost', async () => {
  const site = makeSite({
    'site.yaml': `${DUMMY_SITE}location: { latitude: 45, longitude: 9 }\nhttp: { tls: { certificateFile: c.pem, keyFile: k.pem } }`,
    'events.txt': 'HSYCOSTART : POWER = 2450, PROGRAMTIMER egg = SET 900, $starts + 1',
  });
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=site -keyout k.pem -out c.pem';
  execFileSync('openssl', request.split(' '), { cwd: site, stdio: 'ignore' });
  const running = await runSite(site);
  expect(running.output.stdout).toBe(`ready ${running.url}\n`);
  await expect.poll(() => running.output.stderr).toContain('one-time link');
  const { page } = await newTab({ ignoreHTTPSErrors: true });
  const origins = new Set<string>();
  page.on('request', (each) => origins.add(new URL(each.url()).origin));
  await page.goto(/link: (https:\S+)/.exec(running.output.stderr)[1]);
  await page.getByLabel('Once more').fill(PASSWORD);
  await expectAccessible(page);
  await logIn(page, 'Ada');
  await textOf(page.getByRole('main')).toMatch(/Running[^]*1 of 1[^]*2\.45 kW[^]*egg[^]*Sunrise/);
  expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, secure: true, sameSite: 'Strict' }]);
  expect([...origins]).toEqual([running.url]);

  await running.kill();
  await textOf(page.getByRole('alert')).toContain('The connection was lost');
  await expectAccessible(page);
  writeFiles(site, { 'events.txt': 'HSYCOSTART : POWER = 310' });
  await runSite(site, ['--port', new URL(running.url).port]);
  await textOf(page.getByRole('main')).toContain('310 W');
  expect(await page.getByRole('alert').count()).toBe(0);
  await page.getByRole('button', { name: 'Log out' }).click();
  await page.getByRole('button', { name: 'Log in' }).waitFor();
  await expectAccessible(page);
});

test('a schedule is edited and fires, rules are added, moved and deleted, and a newer edit is kept', async () => {
  const schedules =
    '# The porch\n- { group: porch, name: Evening, kind: daily, to: 2020-01-01, start: "18:00", end: "19:00" } # old\n';
  const { site, page, button, card, variable } = await openConsole(
    { 'schedules.yaml': schedules, 'events.txt': 'TIMER porch = ON : $porch = on\nTIMER porch = OFF : $porch = off' },
    'scheduler',
    'otto',
  );
  const file = join(site, 'schedules.yaml');
  await button(/^1 Evening/).click();
  await page.getByRole('checkbox', { name: 'All day' }).check();
  await page.getByLabel('Last date').fill('');
  await button('Save').click();
  await expect.poll(() => variable('$porch')).toBe('on');
  expect(readFileSync(file, 'utf8')).toBe('# The porch\n- { group: porch, name: Evening, kind: daily } # old\n');
  await expect.poll(() => page.getByTitle('00:00 – 24:00 on, by rule 1: Evening').count()).toBe(7);

  await button('Add').click();
  await card('New rule').getByLabel('Name').fill(HTML);
  await button('Keep off').click();
  await page.getByRole('checkbox', { name: 'All day' }).check();
  await button('Save').click();
  await expect.poll(() => variable('$porch')).toBe('off');
  await button(`Move ${HTML} down`).click();
  await expect.poll(() => variable('$porch')).toBe('on');
  await textOf(card('Rules')).toContain('always hidden');
  await button(`Move ${HTML} up`).click();
  await expect.poll(() => variable('$porch')).toBe('off');

  await page.setViewportSize({ width: 749 + 28, height: 800 });
  await expect.poll(() => card('Rules').count()).toBe(0);
  await page.setViewportSize({ width: 750 + 28, height: 800 });
  await card('Rules').waitFor();

  await button('Delete').click();
  await button('Really delete?').click();
  await expect.poll(() => variable('$porch')).toBe('on');

  await button(/^1 Evening/).click();
  await page.getByLabel('Name').fill('Mine');
  writeFileSync(file, '- { group: porch, name: Theirs, kind: daily }\n');
  await textOf(card('Edit the rule')).toContain('Someone else has changed');
  expect(await button('Save').count()).toBe(0);
});

test('a dimmer moves the emulated gateway’s lamp, and goes stale without it', async () => {
  const gateway = await emulatedGateway();
  const { page, button, card, running } = await openConsole(
    {
      'site.yaml': `${DUMMY_SITE}  dali: { ${gateway.settings} }\n`,
      'systemtopo.txt': `dali.o1 : LIGHT ; DIMMER ; Sofa\nk.autom.1 : AUTOM ; VSHUT ; Blind\nk.light.1 : LIGHT ; LIGHT ; ${HTML}\n`,
    },
    'devices',
    'otto',
  );
  await expect.poll(async () => (await running.state()).servers.dali.state).toBe('online');
  await page.getByLabel('Level of Sofa').fill('40');
  await gateway.printed(/^lamp o1 = 40%$/m);
  await page.getByLabel('Level of Sofa').press('ArrowRight');
  await gateway.printed(/^lamp o1 = 41%$/m);
  gateway.child.stdin.write('set o1 75\n');
  await expect.poll(() => page.getByLabel('Level of Sofa').inputValue()).toBe('75');

  await button('Blind: down').click();
  await page.getByRole('switch', { name: HTML }).press('Space');
  await expect
    .poll(async () => (await running.state()).points)
    .toMatchObject({ 'k.autom.1': 'down', 'k.light.1': '1' });

  await running.actions(`$note = "${HTML}"`);
  await button('Table').click();
  await textOf(card('Datapoints and variables')).toContain(HTML);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await gateway.kill();
  await page.getByLabel('Search by name').fill('dali.o1');
  await textOf(card('Datapoints and variables').getByRole('row').nth(1)).toMatch(/dali\.o1\s+Sofa\s+75%\s+stale/);
});

test('described datapoints get a control that fits their kind, and are found by room', async () => {
  const points = {
    'k.{room}/temp': { label: 'Temperature', room: '{room}', unit: '°C', decimals: 1, kind: 'sensor' },
    'k.wanted': { label: 'Wanted', room: 'Attic', unit: '°C', kind: 'setpoint' },
    'k.light.1': { label: HTML, room: HTML },
    'k.dimmer.1': { label: 'Sofa', room: 'Lounge' },
  };
  const files = { 'site.yaml': `${DUMMY_SITE}points: ${JSON.stringify(points)}\n` };
  const { page, button, running } = await openConsole(files, 'devices', 'otto');
  await running.event('IO k.attic/temp = 21.46, IO k.cellar/temp = 9, IO k.dimmer.1 = 40');
  await running.event('IO k.cellar/temp = unavailable, IO k.dimmer.1 = unavailable');
  const devices = page.locator('.device');
  await textOf(page.getByRole('region', { name: 'Cellar' })).toMatch(/unavailable\s+failed/);
  await textOf(devices.filter({ hasText: 'Sofa' })).toMatch(/unavailable\s+failed/);
  await page.getByLabel('New value of Wanted').fill('19.5');
  await button('Set Wanted').click();
  await textOf(devices.filter({ hasText: 'Wanted' })).toContain('19.5 °C');
  expect(await page.getByRole('switch', { name: HTML }).count()).toBe(1);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await page.getByLabel('Search devices').fill('attic temperature');
  await textOf(devices).toMatch(/^Temperature\s+21\.5 °C\s*$/);
  expect(await devices.locator('input, button:not(.device-name)').count()).toBe(0);
});

test('a timer’s state is watched as it changes, and a "why" is followed', async () => {
  const { page, card, go, button, running } = await openConsole(
    {
      'events.txt': `USER walk AND $armed = 1 : PROGRAMTIMER stairs = SET 900\nPROGRAMTIMER stairs : $lamp = "${HTML}"`,
    },
    'machines',
  );
  await running.actions('$armed = 1, USER walk');
  await page.getByLabel('Name, kind or state').fill('stai');
  await page.getByRole('link', { name: /stairs/ }).click();
  const lit = page.locator('.statechart [aria-current=true] .name');
  await expect.poll(() => lit.textContent()).toBe('armed');
  await textOf(card('timer stairs')).toMatch(/Due in 1[345] min/);
  await textOf(card('Context')).toMatch(/^Context\s+Due\s+To(day|morrow), \d\d:\d\d:\d\d\n[^]*events.txt:1/);
  await running.actions('PROGRAMTIMER stairs = REPEAT 900');
  await expect.poll(() => lit.textContent()).toBe('repeating');
  await running.actions('PROGRAMTIMER stairs = CLEAR');
  await expect.poll(() => lit.textContent()).toBe('idle');
  await textOf(card('Last transitions')).toMatch(/CLEAR → idle[^]*REPEAT → repeating[^]*timer stairs set for/);

  await go('Logbook');
  await button('Raw steps').click();
  await page.getByRole('list', { name: 'Entries' }).getByText('LOGIN ada').waitFor();
  await running.actions('USER walk');
  await running.actions('PROGRAMTIMER stairs = RESET 0.05');
  await button(`$lamp = ${HTML}`).click();
  await textOf(card('Why')).toMatch(/RESET 0.05 \(from token\)[^]*fell due[^]*Rule events.txt:2[^]*\$lamp became <img/);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await page.keyboard.press('Escape');
  await textOf(page.locator(':focus')).toBe(`$lamp = ${HTML}`);
  await page.getByLabel('A name, or events.txt:12').fill('$armed');
  await textOf(page.getByRole('list', { name: 'Entries' })).not.toContain('$lamp');
});

test('history is dragged through, charted and downloaded, and a rule is tried on it before it is saved', async () => {
  const site = makeSite({
    'site.yaml': `${DUMMY_SITE}dataLoggers: { water: { type: counter }, hall: { type: range } }`,
    'events.txt':
      '# Meters\nIO k.litres : DATALOGGER water = IO k.litres, DATALOGGER hall = 20\nUSER bell : IO k.chime = 1\n',
    'past.txt': `start ${new Date(Date.now() - 3 * 3600_000).toISOString()}\ndo $mode = early\nevent USER bell\nwait 1h\ndo $mode = late\n`,
  });
  await startCastellan(['simulate', site, join(site, 'past.txt'), '--data', join(site, 'data')]).ended;
  await addAccounts(site);
  const running = await runSite(site);
  for (const litres of [100, 142]) await running.event(`IO k.litres = ${litres}`);
  const { page } = await newTab();
  const card = (name: string) => page.getByRole('region', { name, exact: true });
  await page.goto(`${running.url}/#/journal?show=steps`);
  await logIn(page, 'ada');
  const slider = page.getByRole('slider', { name: 'Time' });
  await expect.poll(async () => Number(await slider.getAttribute('min'))).toBeLessThan(-10_000);
  await slider.fill('-9000');
  await textOf(card('The state then')).toMatch(/\$mode\s+early/);
  await slider.fill('-3600');
  await textOf(card('The state then')).toMatch(/\$mode\s+late/);

  await page.getByRole('link', { name: 'Charts' }).click();
  await card('water').getByRole('button', { name: 'Months' }).click();
  await textOf(card('water')).toMatch(/Total\s+42/);
  await card('hall').locator('canvas').waitFor();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    card('water').getByRole('button', { name: 'CSV' }).click(),
  ]);
  expect(readFileSync(await download.path(), 'utf8')).toMatch(/^start,value\n\d{4}-\d\d-01T00:00:00\+00:00,42\n$/);

  await page.getByRole('link', { name: 'Rules' }).click();
  const editor = page.getByRole('textbox', { name: 'events.txt' });
  const colourOf = (text: string) =>
    editor
      .getByText(text)
      .first()
      .evaluate((node) => getComputedStyle(node).color);
  expect(new Set([await colourOf('# Meters'), await colourOf('DATALOGGER'), await colourOf('k.chime')]).size).toBe(3);
  await editor.press('Control+End');
  await page.keyboard.insertText('USER bell : LGO rang');
  await textOf(page.getByRole('list', { name: 'Findings' })).toMatch(/Line 4.*LGO/);
  await textOf(editor.locator('.cm-lintRange-error')).toBe('LGO');
  for (let n = 0; n < 8; n++) await page.keyboard.press('Backspace');
  await page.keyboard.insertText('LOG rang');
  await page.getByRole('button', { name: 'Try on the last day' }).click();
  await textOf(card('Over the last day')).toMatch(/1 action would have differed[^]*added\s+LOG rang/);
  expect(readFileSync(join(site, 'events.txt'), 'utf8')).not.toContain('rang');
  await editor.press('Control+s');
  await expect.poll(() => running.output.stderr).toContain('reloaded: 3 rules');

  await editor.press('Control+End');
  await page.keyboard.insertText('\nUSER heat : IO k.heater = 1\nNEVER IO k.heater = 1 FOR 2h');
  await page.getByRole('button', { name: 'Explore' }).click();
  await textOf(card('Can a NEVER line break?')).toMatch(/events.txt:6 can be broken in 2 steps[^]*event USER heat/);
  expect(readFileSync(join(site, 'events.txt'), 'utf8')).not.toContain('NEVER');
});
