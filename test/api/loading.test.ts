// A small board pays in memory and in the time of a start for all that is loaded.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { startAedes } from '../support/brokers.js';
import { quirkyDevice } from '../support/modbus-device.js';
import { CLI, runSite } from '../support/processes.js';
import { DUMMY_SITE, type Files, makeSite, tempFolder } from '../support/sites.js';

const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const { dependencies, optionalDependencies } = readJson(join(import.meta.dirname, '../../package.json'));
/** Ours, and those of mqtt.js that Castellan has no use for. */
const LIBRARIES = [...Object.keys({ ...dependencies, ...optionalDependencies }), 'socks', 'worker-timers'];

/** The core, the store, the site's files, the web server and the command line need these. */
const ALWAYS = [
  ...['async-mutex', 'better-sqlite3', 'big.js', 'commander', 'cookie', 'fastest-levenshtein', 'fastify', 'ipaddr.js'],
  ...['kysely', 'luxon', 'suncalc', 'xstate', 'yaml', 'zod'],
];
/** The tables of drivers and services, and a few kilobytes of names and checks that routes and commands share with drivers. */
const SHARED =
  /^dist\/drivers\/(index|tls|settings|shortest-float|services\/index|calendars\/job|duelux\/signals|lighting\/levels|presence\/owntracks)\.js$/;

/** The drivers and libraries of a run. V8's coverage names each file that it has compiled, and the build says what each holds. */
async function loadedBy(files: Files) {
  const coverage = tempFolder();
  const running = await runSite(makeSite(files), [], { NODE_V8_COVERAGE: coverage });
  const isOnline = async () => Object.values((await running.state()).servers).every(({ state }) => state === 'online');
  await expect.poll(isOnline, { timeout: 20_000 }).toBe(true);
  expect(await running.kill('SIGTERM')).toBe(0);
  // V8 complains there of a flag that it does not know.
  expect(running.output.stderr).not.toMatch(/flag/);
  const contents = readJson(join(dirname(CLI), 'contents.json'));
  const modules = readdirSync(coverage)
    .flatMap((name) => readJson(join(coverage, name)).result)
    .flatMap(({ url }) => (url.includes('/dist/command/') ? contents[basename(url)] : url));
  const names = (pattern: RegExp) =>
    [...new Set(modules.flatMap((path) => (SHARED.test(path) ? [] : (pattern.exec(path)?.[1] ?? []))))].sort();
  const libraries = names(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/).filter((name) => LIBRARIES.includes(name));
  expect(libraries).toEqual(expect.arrayContaining(ALWAYS));
  return {
    drivers: names(/dist\/drivers\/((?:services\/)?[^/]+)/),
    libraries: libraries.filter((name) => !ALWAYS.includes(name)),
  };
}

const siteWith = (server: object) => ({ 'site.yaml': JSON.stringify({ version: 1, ioServers: { server } }) });

test('a site of plain rules loads its one driver, and no library beyond those of the core', async () => {
  const loaded = await loadedBy({ 'site.yaml': DUMMY_SITE, 'events.txt': 'IO k.1 = 1 : IO k.2 = 1' });
  expect(loaded).toEqual({ drivers: ['dummy'], libraries: [] });
});

test('an MQTT site loads the client alone: no websocket, SOCKS or template engine', async () => {
  const { url } = await startAedes();
  const loaded = await loadedBy(siteWith({ type: 'mqtt', url, subscribe: ['in/#'] }));
  expect(loaded).toEqual({ drivers: ['mqtt'], libraries: ['mqtt'] });
});

test('a site with Modbus over TCP does not load the serial port', async () => {
  const { settings } = await quirkyDevice();
  expect(await loadedBy(siteWith(settings))).toEqual({ drivers: ['modbus'], libraries: [] });
});

test('a script and a file in Windows-1252 load what they need', async () => {
  const loaded = await loadedBy({ 'events.txt': Buffer.from('# Küche\nINIT : { varSet("$a", "1"); }', 'latin1') });
  expect(loaded.drivers).toEqual(['dummy', 'quickjs']);
  expect(loaded.libraries).toEqual(['acorn', 'iconv-lite']);
});
