import { expect } from 'vitest';
import { PASSWORD, addAccounts } from '../api/console/console-site.js';
import { useBrowser } from './browser.js';
import { runSite, startCastellan } from './processes.js';
import { liveThrough, schoolFiles } from './school.js';
import { makeSite, type Files } from './sites.js';

export const HTML = '<img src=x onerror=alert(1)><b>bold</b>';
export const PHONE = { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true };

export async function logIn(page, name: string) {
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(PASSWORD);
  await page.keyboard.press('Enter');
  await page.getByRole('main').getByRole('heading', { level: 1 }).filter({ hasNotText: 'Castellan' }).waitFor();
}

export function useConsole() {
  const newTab = useBrowser();
  /** The real command, and a tab that is logged in to it. */
  async function openConsole(files: Files | string, view: string, name = 'ada', options = {}) {
    const site = typeof files === 'string' ? files : makeSite(files);
    const accounts = await addAccounts(site);
    const running = await runSite(site);
    const { page, faults } = await newTab(options);
    await page.goto(`${running.url}/#/${view}`);
    await logIn(page, name);
    const button = (label: string | RegExp) => page.getByRole('button', { name: label, exact: true });
    const card = (title: string) => page.getByRole('region', { name: title, exact: true });
    const go = (title: string) => page.getByRole('navigation').getByRole('link', { name: title }).click();
    const variable = async (wanted: string) => (await running.state()).variables[wanted];
    return { site, accounts, running, page, faults, button, card, go, variable };
  }

  /** The school example, which has been running for `hours`. */
  async function openSchool(view: string, { name = 'ada', hours = 50, files = {}, ...options } = {}) {
    const site = makeSite({ ...schoolFiles(), ...files });
    await liveThrough(site, hours);
    return openConsole(site, view, name, options);
  }

  return { newTab, openConsole, openSchool };
}

export async function emulatedGateway() {
  const emulator = startCastellan(['emulate', 'duelux', '--model', 'dlcp', '--port', '0']);
  const [, port] = await emulator.printed(/^ready 127.0.0.1:(\d+)$/m);
  return { ...emulator, settings: `type: duelux, model: dlcp, host: 127.0.0.1, port: ${port}, map: emulator` };
}

export const textOf = (locator) => expect.poll(async () => (await locator.allInnerTexts()).join('\n'));
