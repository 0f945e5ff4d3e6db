import type { WebSocket } from 'ws';
import { expect, test } from 'vitest';
import { INSPECTOR_PATH } from '../../../api/inspector/index.js';
import { quote } from '../../../machines/common/text.js';
import { withoutUrlKeys } from '../../../machines/services/url-keys.js';
import { webPeer } from '../../support/network-peers.js';
import { consoleSite } from './console-site.js';

test("no route shows a viewer the key in a rule's URL or an alarm's push, and neither does the log", async () => {
  const peer = await webPeer((response, { url }) => (url.startsWith('/fail') ? response.destroy() : response.end()));
  const { token, login, logged } = await consoleSite({
    'site.yaml': `version: 1
alarms:
  escalation:
    - { push: '${peer.url}/fail/KEYpush', body: 'token=KEYtemplate {text}' }
`,
    'events.txt': `USER go : $base = "${peer.url}", URL GET "${peer.url}/open?KEYquery", URL GET $base "/KEYalias"
USER go : URL POST "${peer.url}/fail/KEYpath" "text/plain" "a KEYbody", ALARM flood "Water"
URL "${peer.url}/open?KEYquery" = 200 : $opened = 1
URL $base "/KEYalias" = 200 : $aliased = 1`,
  });
  const viewer = await login('vera');
  const frames: string[] = [];
  ((await viewer.connect(INSPECTOR_PATH)) as WebSocket).on('message', (frame) => frames.push(String(frame)));
  await token.post('/api/events', { event: 'USER go' });
  await expect.poll(() => logged.join()).toMatch(/ALARM "http.*it has not gone yet/);
  await expect.poll(() => logged.join()).toMatch(/URL "http.*was dropped/);
  await expect.poll(() => frames.join()).toMatch(/\$opened[^]*\$aliased|\$aliased[^]*\$opened/);

  const rules = [1, 2, 3, 4].flatMap((line) => [
    `/api/why?rule=events.txt:${line}`,
    `/api/journal?rule=events.txt:${line}`,
  ]);
  const whys = ['$opened', '$aliased'].map((name) => `/api/why?name=${name}`);
  for (const route of ['/api/journal', '/api/journal/state', '/api/state', '/api/alarms', ...whys, ...rules]) {
    const { status, body } = await viewer.get(route);
    expect(status, route).toBe(200);
    expect(JSON.stringify(body), route).not.toMatch(/KEY[a-z]/);
  }
  expect(frames.join()).not.toMatch(/KEY[a-z]/);
  expect(logged.join()).not.toMatch(/KEY[a-z]/);
  expect(JSON.stringify((await viewer.get('/api/journal')).body)).toContain(`URL POST ${peer.url}/[withheld]`);
  const whole = JSON.stringify((await token.get('/api/journal')).body);
  for (const key of ['push', 'template', 'query', 'alias', 'path', 'body']) expect(whole).toContain(`KEY${key}`);
});

test("no filter or error lets a viewer try out or read the key in a rule's URL", async () => {
  const url = `${(await webPeer()).url}/open?key=sesame`;
  const { token, login, logged } = await consoleSite({
    'events.txt': `USER go : URL GET "${url}"\nURL "${url}" = 200 : $opened = 1\nWHILE URL "${url}" = 200 : $faulty = 1\nWHILE URL $base "/sesame" = 200 : $faulty = 2`,
  });
  const viewer = await login('vera');
  const watch = async (client: typeof token, filter: string) => {
    const frames: string[] = [];
    const socket = (await client.connect(`${INSPECTOR_PATH}?filter=${filter},$opened`)) as WebSocket;
    socket.on('message', (frame) => frames.push(String(frame)));
    return async () => {
      await expect.poll(() => frames.join()).toContain('$opened');
      return frames.some((frame) => frame.includes('"URL http'));
    };
  };
  const watchers = [await watch(viewer, 'key=s'), await watch(viewer, '127.0.0.1'), await watch(token, 'key=s')];
  await token.post('/api/events', { event: 'USER go' });
  expect(await Promise.all(watchers.map((seesResponse) => seesResponse()))).toEqual([false, true, true]);

  for (const route of ['/api/journal', '/api/why']) {
    for (const name of [url, ` url\t ${url}`]) {
      const path = `${route}?name=${encodeURIComponent(name)}`;
      expect((await viewer.get(path)).status).toBe(403);
      expect(JSON.stringify((await token.get(path)).body)).toContain(`"URL ${url}"`);
    }
  }
  const faulty = '/api/why?rule=events.txt:3';
  expect((await viewer.get(faulty)).body.error).toBe('events.txt:3 could not fire: it is faulty, and was skipped');
  expect((await token.get(faulty)).body.error).toContain('sesame');
  expect(logged.join()).toContain('WHILE needs a state');
  expect(logged.join()).not.toContain('sesame');
});

test.each([
  ['http://gate.example/', 'http://gate.example/'],
  ['http://ann:sesame@gate.example/', 'http://gate.example/[withheld]'],
  [`http://ann:${'sesame'.repeat(10)}@gate.example/`, '[withheld]'],
])('a message shows %s as %s', (url, shown) => {
  expect(withoutUrlKeys(`ALARM ${quote(url)} was dropped`)).toBe(`ALARM "${shown}" was dropped`);
});

test("the condition of a FOR is rule text too, and is withheld from a viewer's journal", async () => {
  const { token, login } = await consoleSite({ 'events.txt': 'IO k.code = "4711" FOR 0.01s : $open = 1' });
  await token.post('/api/events', { event: 'IO k.code = 0' });
  await token.post('/api/actions', { actions: 'IO k.code = "47" "11"' });
  const journalOf = async (client) => JSON.stringify((await client.get('/api/journal')).body);
  await expect.poll(() => journalOf(token)).toMatch(/FOR [^"]*k\.code/);
  expect(await journalOf(await login('vera'))).not.toMatch(/FOR [^"]*k\.code/);
});
