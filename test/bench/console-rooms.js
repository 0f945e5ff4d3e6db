// The part of console.js that opens the Rooms view of a large site, in a browser as slow as a wall tablet.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { Rooms } from '../../dist/api/console/rooms.js';
import { launch } from '../../dist/api/controller/launch.js';
import { catalogueOf } from '../../dist/api/controller/point-catalogue.js';
import { AccountsFile } from '../../dist/storage/accounts/accounts-file.js';
import { hashPassword } from '../../dist/storage/accounts/passwords.js';

const [ROOMS, SLOWDOWN, LOADS, UPDATES, BETWEEN_UPDATES_MS] = [1000, 4, 5, 40, 500];
const ACCOUNT = { name: 'tablet', password: 'only for this benchmark' };
const SITE = `version: 1
timezone: UTC
ioServers: { k: { type: dummy } }
points:
  k.{room}.temp: { label: Temperature, room: '{room}', unit: °C, decimals: 1 }
  k.{room}.co2: { label: Air, room: '{room}', unit: ppm }
  k.{room}.lamp: { label: Light, room: '{room}', kind: light }
  k.{room}.valve: { label: Radiator, room: '{room}', kind: valve }
  k.{room}.wanted: { label: Wanted, room: '{room}', kind: setpoint, unit: °C }
`;

const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];
const readings = (rooms, reading) => ({ type: 'event', text: rooms.map(reading).join(', ') });
const roomsFrom = (first, count, step = 1) => Array.from({ length: count }, (_, n) => `r${first + n * step}`);

/** Runs in the page. Notes the end of the first frame that has a tile. */
const WATCH_FIRST_TILE = `window.firstTile = new Promise((done) => {
  const look = () => requestAnimationFrame(() =>
    document.querySelector('.device') ? setTimeout(() => done(performance.now())) : look());
  look();
})`;

async function inBrowser(browser, controller) {
  const { url } = controller.web;
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 } });
  await context.request.post(`${url}/api/console/login`, { data: ACCOUNT });
  await context.addInitScript(WATCH_FIRST_TILE);
  const loads = [];
  let page, devtools;
  for (let load = 0; load < LOADS; load++) {
    await page?.close();
    page = await context.newPage();
    devtools = await context.newCDPSession(page);
    await devtools.send('Network.clearBrowserCache');
    await devtools.send('Emulation.setCPUThrottlingRate', { rate: SLOWDOWN });
    await page.goto(`${url}/#/rooms`);
    loads.push(await page.evaluate('firstTile'));
  }
  await page.locator('.sparkline').first().waitFor();
  const tiles = await page.locator('.device').count();
  console.log(`rooms, ${tiles} tiles painted after: ${median(loads).toFixed(0)} ms (median of ${LOADS})`);

  // In the thread's own time, so that other processes count for less.
  await devtools.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busyMs = async () =>
    1000 * (await devtools.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
  let temperature = 20;
  for (const [what, rooms] of [
    ['100 changes, 2 of them on show', roomsFrom(0, 100, 10)],
    ['100 changes, 20 of them on show', roomsFrom(0, 100)],
  ]) {
    const before = await busyMs();
    for (let update = 0; update < UPDATES; update++) {
      temperature++;
      await controller.request(readings(rooms, (room) => `IO k.${room}.temp = ${temperature}`));
      await sleep(BETWEEN_UPDATES_MS);
    }
    const eachMs = ((await busyMs()) - before) / UPDATES;
    await page.getByText(`${temperature}.0 °C`).first().waitFor();
    console.log(`rooms, the page's work for ${what}: ${eachMs.toFixed(0)} ms (mean of ${UPDATES})`);
  }
}

function onController(controller) {
  const time = (rooms) => {
    const catalogue = catalogueOf(controller);
    const began = performance.now();
    JSON.stringify(rooms.list(catalogue, { search: '', limit: 100 }));
    return performance.now() - began;
  };
  const kept = new Rooms();
  const [sorting, answer] = [() => new Rooms(), () => kept].map((rooms) =>
    median(Array.from({ length: 21 }, () => time(rooms()))).toFixed(1),
  );
  console.log(`rooms, one answer: ${answer} ms, or ${sorting} ms when it sorts anew (medians of 21)`);
}

export async function measureRooms() {
  const site = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
  writeFileSync(join(site, 'site.yaml'), SITE);
  const account = { role: 'operator', hash: await hashPassword(ACCOUNT.password) };
  await new AccountsFile(join(site, 'data')).add(ACCOUNT.name, account, 'a benchmark');
  const controller = await launch({ site, port: 0, log: () => undefined });
  let browser;
  try {
    for (const [point, value] of Object.entries({ temp: 20, co2: 600, lamp: 1, valve: 0, wanted: 21 }))
      for (let first = 0; first < ROOMS; first += 100)
        await controller.request(readings(roomsFrom(first, 100), (room) => `IO k.${room}.${point} = ${value}`));
    const { total } = new Rooms().list(catalogueOf(controller), { search: '', limit: 1 });
    console.log(`rooms, with ${total} datapoints and the browser slowed ${SLOWDOWN} times`);
    onController(controller);
    browser = await chromium.launch({
      executablePath: execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'])
        .toString()
        .trim(),
      args: ['--disable-gpu', '--disable-background-networking', '--disable-component-update'],
    });
    await inBrowser(browser, controller);
    console.log(`load average: ${loadavg()[0].toFixed(1)}`);
  } finally {
    await browser?.close();
    await controller.stop();
    rmSync(site, { recursive: true });
  }
}
