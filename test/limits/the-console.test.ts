import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { Logins } from '../../api/console/logins.js';
import { DAY_MS } from '../../machines/common/durations.js';
import { AccountsFile } from '../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../storage/accounts/passwords.js';
import { startConsole } from '../api/console/console-site.js';
import { TOKEN } from '../support/processes.js';
import { DUMMY_SITE, makeSite, tempFolder, writeFiles, type Files } from '../support/sites.js';
import { heldStopwatch, many, refusalsOf } from './support.js';
import { MIB } from './table.js';

const LIVE = '/api/console/live';
const start = (files: Files = {}) => startConsole(makeSite(files));

test('the 65th console gets 503, until one closes', async () => {
  const { token } = await start();
  const sockets = await Promise.all(Array.from({ length: 64 }, () => token.connect(LIVE)));
  expect(sockets.filter((socket) => socket instanceof WebSocket)).toHaveLength(64);
  expect(await token.connect(LIVE)).toBe(503);
  (sockets[0] as WebSocket).close();
  await expect.poll(() => token.connect(LIVE)).toBeInstanceOf(WebSocket);
});

test('a console that is silent for over 60 s is closed', async () => {
  const { url } = await start();
  const pass = heldStopwatch();
  const headers = { authorization: `Bearer ${TOKEN}` };
  const socket = new WebSocket(url.replace('http', 'ws') + LIVE, { headers, autoPong: false });
  await once(socket, 'message');
  pass(60_000);
  await once(socket, 'ping');
  pass(1);
  expect(await once(socket, 'close')).toContain(1006);
});

test('a password has 256 characters, and a site 1,000 accounts', async () => {
  const password = 'p'.repeat(256);
  await expect(hashPassword(`${password}p`)).rejects.toThrow('256 characters');
  const settings = { role: 'viewer', hash: await hashPassword(password) } as const;
  const accounts = Array.from({ length: 999 }, (_, n) => ({ ...settings, name: `u${n}`, stamp: 's' }));
  const site = makeSite({ 'data/accounts.json': JSON.stringify({ version: 1, accounts, changes: [] }) });
  const file = new AccountsFile(join(site, 'data'));
  await file.add('last', settings, 'a test');
  await expect(file.add('extra', settings, 'a test')).rejects.toThrow('at most 1000 accounts');
  const { anyone } = await startConsole(site);
  const login = async (typed: string) =>
    (await anyone.post('/api/console/login', { name: 'last', password: typed })).status;
  expect([await login(password), await login(`${password}p`)]).toEqual([200, 400]);
});

test("an account's 51st login ends the one that has been unused longest", () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const accountOf = (name: string) => ({ name, role: 'viewer', hash: '', stamp: 's' }) as const;
  const logins = new Logins(tempFolder(), accountOf, () => undefined);
  const begin = (name: string) => (vi.setSystemTime(Date.now() + 1), logins.begin(accountOf(name)).secret);
  const isValid = (secret: string) =>
    logins.identify({ socket: { localPort: 1 }, headers: { cookie: `castellan-1=${secret}` } } as never) !== undefined;
  const secrets = [begin('bob'), ...Array.from({ length: 50 }, () => begin('ada'))];
  expect(secrets.every(isValid)).toBe(true);
  vi.setSystemTime(Date.now() + 2 * DAY_MS);
  isValid(secrets[1]);
  secrets.push(begin('ada'));
  expect(secrets.filter((secret) => !isValid(secret))).toEqual([secrets[2]]);
});

test.each<[string, number, (n: number) => string]>([
  ['pages', 200, (n) => many(n, (i) => ` p${i}: {}`)],
  [
    'controls',
    1000,
    (n) => ` p: { controls: [{ type: container, controls: [${many(n - 1, () => '{ type: text }', ',')}] }] }`,
  ],
])('%s: %i load, and one more is an error', async (what, most, pagesOf) => {
  const refusals = (n: number) => refusalsOf({ 'site.yaml': `${DUMMY_SITE}pages:\n${pagesOf(n)}` });
  expect(await refusals(most)).toEqual([]);
  expect(await refusals(most + 1)).toEqual([expect.stringContaining(`at most ${most} ${what}`)]);
});

test('the editor opens and saves a rule file of 1 MiB, and no larger', async () => {
  const { site, token } = await start({ 'events.txt': '' });
  const open = () => token.get('/api/console/rules/file?name=events.txt');
  const save = async (text: string) =>
    (await token.post('/api/console/rules/file', { name: 'events.txt', text, version: (await open()).body.version }))
      .status;
  const full = '\n'.padStart(MIB, '#');
  expect([await save(full), await save(`#${full}`), await save(`#é${full.slice(2)}`)]).toEqual([200, 400, 400]);
  expect(readFileSync(join(site, 'events.txt'), 'utf8') === full).toBe(true);
  writeFiles(site, { 'events.txt': `#${full}` });
  expect(await open()).toMatchObject({ status: 400, body: { error: expect.stringContaining('1048576') } });
});

test('a chart spans 800 days', async () => {
  const { token } = await start({
    'site.yaml': `${DUMMY_SITE}dataLoggers: { w: { type: range } }\npages: { p: { controls: [{ type: chart, logger: w }] } }`,
  });
  const { answers } = await token.follow({ page: ['page', 'p'] });
  await expect.poll(() => answers.page).toBeDefined();
  const [{ key }] = answers.page.data.controls;
  const chart = (ms: number) =>
    token.get(`/api/console/pages/p/${key}?by=day&from=${new Date(0).toISOString()}&to=${new Date(ms).toISOString()}`);
  expect((await chart(800 * DAY_MS)).status).toBe(200);
  expect(await chart(800 * DAY_MS + 1)).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('800 days') },
  });
});

test('the editor shows 500 findings, and 500 changes of a trial', async () => {
  const { token } = await start({ 'events.txt': 'USER go : $a = 1' });
  await token.post('/api/events', { event: 'USER go' });
  const ask = async (path: string, text: string) =>
    (await token.post(`/api/console/rules/${path}`, { name: 'events.txt', text })).body;
  expect((await ask('check', 'INIT : NONSENSE\n'.repeat(501))).findings).toHaveLength(500);
  const { changes, total } = await ask('preview', `USER go : $a = 1, ${many(501, (n) => `LOG ${n}`, ', ')}`);
  expect([changes.length, total]).toEqual([500, 501]);
});
