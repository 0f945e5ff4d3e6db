import { once } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { ScenarioDraft } from '../../actors/replay/scenario-draft.js';
import { boundedOutput } from '../../api/controller/log-output.js';
import { loadSite } from '../../api/controller/load-site.js';
import { History } from '../../api/history/history.js';
import { Observer } from '../../api/inspector/observer.js';
import { startConsole } from '../api/console/console-site.js';
import { startRules } from '../support/network-peers.js';
import { makeSite } from '../support/sites.js';
import { fakeTimers, heldStopwatch, many } from './support.js';
import { KIB, MIB } from './table.js';

const start = (rules = '') => startConsole(makeSite({ 'events.txt': rules }));

/** A bare connection, and the head of the answer to a request on it. */
function dial(url: string) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  const ask = async (request: string) => String((await once((socket.write(request), socket), 'data'))[0]);
  return { socket, ask };
}

test.each([
  ['a login', '/api/console/login', 4 * KIB, { name: 'nobody', password: 'wrong' }, 401],
  ['a rule file from the editor', '/api/console/rules/check', 3 * MIB, { name: 'events.txt', text: '' }, 200],
])('the body of %s is read up to its bound, and gets 413 past it', async (_, path, most, body, status) => {
  const { url, token } = await start();
  const head = (bytes: number) =>
    `POST ${path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: ${token.own.authorization}\r\n` +
    `Content-Type: application/json\r\nContent-Length: ${bytes}\r\n\r\n`;
  expect(await dial(url).ask(head(most) + JSON.stringify(body).padEnd(most))).toMatch(`HTTP/1.1 ${status}`);
  expect(await dial(url).ask(head(most + 1))).toMatch('HTTP/1.1 413');
});

test('headers under 16 KiB are read, and an idle connection is closed after 72 s', async () => {
  const { url, controller } = await start();
  const request = (bytes: number) =>
    `${'GET /healthz HTTP/1.1\r\nHost: localhost\r\nX: '.padEnd(bytes - 4, 'x')}\r\n\r\n`;
  // The spaces, colons and line ends between the headers do not count.
  expect(await dial(url).ask(request(16 * KIB + 32))).toMatch('HTTP/1.1 431');
  const accepted = once(controller.web.app.server, 'connection');
  const { socket, ask } = dial(url);
  expect(await ask(request(16 * KIB))).toMatch(/^HTTP\/1.1 200[^]*Keep-Alive: timeout=72\r/);
  // A socket's timer cannot be faked, so it is read and then shortened. Node.js adds a second of grace.
  const [peer] = await accepted;
  await expect.poll(() => peer.timeout).toBeOneOf([72_000, 73_000]);
  peer.setTimeout(1);
  await once(socket, 'close');
});

test('a call takes a query of 2,048 characters and a phone number of 64', async () => {
  const [query, number] = ['q'.repeat(2048), '1'.repeat(64)];
  const { get, logs } = await startRules(
    `function httpCallEvent(query) : { messageLog(query.length); return 'ok'; }\nPBX ${number} = 2 : LOG rung`,
  );
  const paths = [
    `httpcall?${query}`,
    `httpcall?${query}q`,
    `vcall/${number}/2`,
    `vcall/${number}1/2`,
    `vcall/2/${number}1`,
  ];
  const answers = await Promise.all(paths.map((path) => get(`/x/${path}`)));
  expect(answers.map(([status]) => status)).toEqual([200, 414, 200, 400, 400]);
  expect(logs.sort()).toEqual(['2048', 'rung']);
});

test('after 10 wrong OwnTracks passwords, that user gets 429 for the rest of the minute', async () => {
  const { get } = await startRules(
    '',
    'presence: { users: { ann: { password: the-right-one }, bob: { password: the-right-one } } }',
  );
  const pass = heldStopwatch();
  const post = async (login: string) => {
    const headers = { authorization: `Basic ${btoa(login)}`, 'content-type': 'application/json' };
    return (await get('/x/owntracks', { method: 'POST', headers, body: '{"_type":"lwt"}' }))[0];
  };
  for (let tries = 0; tries < 10; tries++) expect(await post('ann:wrong')).toBe(401);
  pass(59_999);
  expect([await post('ann:wrong'), await post('ann:the-right-one'), await post('bob:the-right-one')]).toEqual([
    429, 429, 200,
  ]);
  pass(2);
  expect(await post('ann:the-right-one')).toBe(200);
});

test('an inspector client has 100 filters', async () => {
  const { token } = await start();
  const withFilters = (count: number) => token.connect(`/inspect?filter=${many(count, (n) => `f${n}`, ',')}`);
  expect([await withFilters(100), await withFilters(101)]).toEqual([expect.any(WebSocket), 400]);
});

/** The inspector's end of a real websocket, whose client neither reads nor answers. */
async function deafClient() {
  fakeTimers('Interval');
  const pass = heldStopwatch();
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`).on('error', () => undefined);
  onTestFinished(() => (client.terminate(), server.close()));
  const [[websocket, { socket }]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  client.pause();
  const drops: string[] = [];
  const observer = new Observer(websocket, socket, {
    filters: [],
    replacer: undefined,
    dropped: (why) => drops.push(why),
  });
  /** Why it has been dropped, once that much time has passed. */
  const after = async (ms: number) => {
    pass(ms);
    vi.advanceTimersByTime(1000);
    await setImmediate();
    expect(websocket.readyState === WebSocket.OPEN).toBe(drops.length === 0);
    return drops;
  };
  return { send: (bytes: number) => observer.send('x'.repeat(bytes)), after };
}

test.each([
  [2 * MIB, 2001, 'it has stopped reading'],
  [32 * MIB, 2000, 'it reads too slowly'],
])('an inspector client may be %i bytes behind when stalled for %i ms', async (most, stallMs, reason) => {
  const { send, after } = await deafClient();
  // More than the kernel's buffers hold, so this write stalls.
  send(24 * MIB);
  await after(0);
  send(most);
  expect(await after(stallMs)).toEqual([]);
  send(1);
  expect(await after(0)).toEqual([reason]);
});

test('an inspector client that is silent for over 60 s is dropped', async () => {
  const { after } = await deafClient();
  expect(await after(60_000)).toEqual([]);
  expect(await after(1)).toEqual(['it does not answer']);
});

test('a question about the journal gets 503 after 20 s', async () => {
  const { token, controller } = await start();
  // The time is looked at between two stretches of the journal.
  for (let n = 0; n < 600; n++) controller.runtime.submit({ type: 'actions', text: '$n + 1' });
  const pass = heldStopwatch();
  const { range } = History.prototype;
  const statusAfter = async (ms: number) => {
    const slowDisk = vi.spyOn(History.prototype, 'range').mockImplementationOnce(function (this: History, ...span) {
      pass(ms);
      return range.apply(this, span);
    });
    return (await token.get('/api/journal?limit=1000').finally(() => slowDisk.mockRestore())).status;
  };
  expect([await statusAfter(20_000), await statusAfter(20_001)]).toEqual([200, 503]);
});

test('a journal page ends at 1,000 entries, or with the entry that passes 4 MiB', async () => {
  const { token, controller } = await start(`USER big : ${many(16, () => 'LOG $big', ', ')}`);
  const submit = (count: number, text: string) => {
    for (let n = 0; n < count; n++) controller.runtime.submit({ type: 'actions', text });
  };
  const page = async () => (await token.get('/api/journal?limit=1000')).body;
  submit(1001, '$n + 1');
  const full = await page();
  expect([full.entries.length, full.next]).toEqual([1000, full.entries[999].seq]);
  expect((await token.get('/api/journal?limit=1001')).status).toBe(400);

  submit(1, `$big = ${'x'.repeat(16_000)}`);
  submit(20, 'USER big');
  const { entries, next } = await page();
  expect(JSON.stringify(entries.slice(0, -1)).length).toBeLessThan(4 * MIB);
  expect(JSON.stringify(entries).length).toBeGreaterThan(4 * MIB);
  expect(next).toBe(entries.at(-1).seq);
});

test('a scenario from the journal has 200,000 lines', async () => {
  const draft = new ScenarioDraft(await loadSite(makeSite()), 0, true);
  draft.record(Array(199_998).fill({ at: 0, line: 'LOG a' }));
  draft.until(1000);
  expect(() => draft.until(2000)).toThrow('a scenario has at most 200000 lines');
});

test('4 MiB of log lines wait for a reader, and later ones are counted', async () => {
  const reader = new PassThrough({ highWaterMark: 0 });
  const output = boundedOutput(reader, (message) => `${message}\n`);
  for (const line of ['\n'.padStart(4 * MIB), 'last\n', 'lost\n', 'lost\n']) output.write(line);
  const heard = reader.toArray();
  await once(reader, 'drain');
  output.write('next\n');
  reader.end();
  expect((await heard).join('').trim()).toBe('last\n2 log lines were dropped; the journal has them\nnext');
});
