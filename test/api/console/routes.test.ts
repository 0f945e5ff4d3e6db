import { expect, test } from 'vitest';
import { DUMMY_SITE } from '../../support/sites.js';
import { clientOf, consoleSite } from './console-site.js';

const SITE = { 'site.yaml': `${DUMMY_SITE}http: { trustedNetworks: [] }\npages: { garden: {} }\n` };
const RANKS = ['anyone', 'viewer', 'operator', 'administrator'];

/** The refusals that come from the check of who is calling, as opposed to a route's own. */
const TURNED_AWAY = /needs a login|needs the role|is kept to its pages|not in http.trustedNetworks/;

test('every route declares its audience, and lets in just that', async () => {
  const { controller, anyone, token, login } = await consoleSite(SITE);
  const { routes } = controller.web;
  expect(routes.filter(({ audience }) => audience === undefined)).toEqual([]);
  expect(routes.map(({ url }) => url)).toEqual(expect.arrayContaining(['/', '/api/state', '/inspect']));

  const callers = [
    { who: 'no one', rank: 0, client: anyone },
    { who: 'a viewer', rank: 1, client: await login('vera') },
    { who: 'an operator', rank: 2, client: await login('otto') },
    { who: 'a caretaker', rank: 2, client: await login('carl'), isConfined: true },
    { who: 'an administrator', rank: 3, client: await login('ada') },
    { who: 'the token', rank: 3, client: token },
  ];
  // A route that is open to anyone may go on to check for itself. Logging out comes last.
  const restricted = routes
    .filter(({ audience }) => audience !== 'anyone')
    .sort((a, b) => Number(a.url.endsWith('logout')) - Number(b.url.endsWith('logout')));
  const wrong: string[] = [];
  for (const { method, url, audience, servesPages } of restricted) {
    for (const { who, rank, client, isConfined } of callers) {
      const mayPass = audience !== 'trusted' && rank >= RANKS.indexOf(audience) && (!isConfined || !!servesPages);
      const path = `${url.replace(/:\w+|\*/g, 'x')}${servesPages ? '?page=x' : ''}`;
      const answer = method === 'WEBSOCKET' ? await client.connect(path) : await client.call(method, path);
      const status = typeof answer === 'number' ? answer : 'status' in answer ? answer.status : 101;
      const isRefused = status === 401 || (status === 403 && (!answer.body || TURNED_AWAY.test(answer.body.error)));
      if (isRefused === mayPass || status === 500) wrong.push(`${method} ${url} gave ${who} ${status}`);
    }
  }
  expect(wrong).toEqual([]);
});

test('what changes the site, and what shows rules, is closed to the lower roles', async () => {
  const { controller, anyone, login } = await consoleSite(SITE);
  const writes = controller.web.routes.filter(({ method }) => !['GET', 'HEAD', 'WEBSOCKET'].includes(method));
  expect(writes.filter(({ audience }) => audience === 'viewer').map(({ url }) => url)).toEqual([
    '/api/console/logout',
    '/api/console/pages/:page',
  ]);
  const [otto, carl] = [await login('otto'), await login('carl')];
  expect((await otto.get('/api/console/rules/file?name=events.txt')).status).toBe(403);
  const closed = controller.web.routes.filter(({ url }) => /^\/api\/console\/(settings|accounts|rules)/.test(url));
  expect(new Set(closed.map(({ audience }) => audience))).toEqual(new Set(['administrator']));
  expect([await anyone.connect('/inspect'), await carl.connect('/inspect')]).toEqual([401, 403]);
  expect([(await anyone.get('/metrics')).status, (await carl.get('/metrics')).status]).toEqual([401, 403]);
  expect((await carl.get('/api/console/schedules')).status).toBe(403);
});

test('an operator may raise USER, and no other event', async () => {
  const { login } = await consoleSite(SITE);
  const [otto, ada] = [await login('otto'), await login('ada')];
  expect((await otto.post('/api/events', { event: ' user scene = night' })).status).toBe(200);
  for (const event of ['$armed = 0', 'IO k.door = closed', 'LOGIN ada']) {
    expect((await otto.post('/api/events', { event })).status).toBe(403);
    expect((await ada.post('/api/events', { event })).status).toBe(200);
  }
});

test('a cookie counts only from the console’s own page, and the token under any name', async () => {
  const { url, anyone, token, login } = await consoleSite();
  const ada = await login('ada');
  const statuses = (path: string, headers) =>
    Promise.all([ada, token].map(async (client) => (await client.get(path, headers)).status));
  expect(await statuses('/api/state', { origin: url, 'sec-fetch-site': 'same-origin' })).toEqual([200, 200]);
  expect(await statuses('/api/state', { host: 'other.example' })).toEqual([403, 200]);
  expect(await statuses('/api/state', { origin: 'http://other.example' })).toEqual([403, 403]);
  expect(await statuses('/api/state', { 'sec-fetch-site': 'same-site' })).toEqual([403, 200]);
  expect(await clientOf(url, { ...ada.own, origin: 'http://127.0.0.1:1' }).connect('/api/console/live')).toBe(403);
  expect((await anyone.get('/', { host: 'other.example' })).body.error).toContain('http.hostNames');
  expect((await anyone.post('/api/console/login', {}, { origin: 'http://other.example' })).status).toBe(403);
});

test('a browser on a trusted network cannot be made to call by another site', async () => {
  const { anyone } = await consoleSite();
  const call = async (headers) => (await anyone.get('/x/vcall?from=1&to=2', headers)).status;
  expect(await call({})).toBe(200);
  expect(await call({ host: 'doorbell-knows-me.example' })).toBe(200);
  expect(await call({ 'sec-fetch-site': 'none' })).toBe(200);
  expect(await call({ 'sec-fetch-site': 'cross-site' })).toBe(403);
  expect(await call({ referer: 'http://127.0.0.1:1/panel' })).toBe(200);
  expect(await call({ referer: 'http://other.example/' })).toBe(403);
  expect(await call({ host: 'other.example', referer: 'http://other.example/' })).toBe(403);
});
