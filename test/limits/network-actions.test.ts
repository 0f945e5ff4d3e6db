import { chmodSync, readFileSync, rmSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { ServiceCommand, ServiceHost } from '../../actors/service.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import { SyslogListener } from '../../drivers/presence/syslog-listener.js';
import { mailHandler } from '../../drivers/services/mail/handler.js';
import { errorsWith, lull, saying, shortenSilence, times } from '../support/bounds.js';
import { serve } from '../support/brokers.js';
import { freeUdpPort, udpPeer } from '../support/device-peers.js';
import { runServer, stillClock } from '../support/modbus-peers.js';
import { mailPeer, startRules, webPeer } from '../support/network-peers.js';
import { freePort } from '../support/processes.js';
import { DUMMY_SITE, tempFolder, writeFiles } from '../support/sites.js';

/** The real core and services, on a clock that moves only when told to. */
async function stillSite(rules = '') {
  const files = {
    'site.yaml': `${DUMMY_SITE}url: { timeoutSeconds: 300, commandTtlSeconds: 3600 }`,
    'events.txt': rules,
  };
  const site = await runServer('k', {}, files, undefined, {}, stillClock());
  return { ...site, said: (text: string) => site.logs.filter((line) => line.includes(text)) };
}

describe('URL', () => {
  async function slowServers(count: number) {
    const held: ServerResponse[] = [];
    const peers = await Promise.all(times(count, () => webPeer((response) => held.push(response))));
    return { held, gets: peers.map(({ url }) => `URL GET "${url}"`) };
  }

  test('a URL of 8,192 characters is fetched, and a longer one is refused', async () => {
    const { url, requests } = await webPeer();
    const site = await stillSite();
    const long = (length: number) => `$url = "${`${url}/`.padEnd(length, 'x')}", URL GET $url`;
    await site.act(`${long(8193)}, ${long(8192)}`);
    await expect.poll(() => requests.map((request) => (url + request.url).length)).toEqual([8192]);
    await site.logged(/a URL has at most 8192 characters/);
  });

  test('a refused connection is tried 2 more times, and then raises ERROR', async () => {
    const port = await freePort();
    const url = `"http://127.0.0.1:${port}"`;
    const connect = vi.spyOn(Socket.prototype, 'connect');
    onTestFinished(() => connect.mockRestore());
    const site = await stillSite(`URL ${url} = ERROR : $failed + 1`);
    await site.act(`URL GET ${url}`);
    await site.hasten(() => site.variable('$failed'), 500);
    expect([connect.mock.calls.length, site.variable('$failed')]).toEqual([3, '1']);
  });

  test('128 requests run at once, and the next waits for one to end', async () => {
    const { held, gets } = await slowServers(43);
    const site = await stillSite();
    await site.act([...gets, ...gets, ...gets].join(', '));
    await site.hasten(() => held.length >= 128, 1000);
    site.skip(5000);
    await lull();
    expect(held.length).toBe(128);
    held[0].end();
    await expect.poll(() => held.length).toBe(129);
  });

  test('one server has 4 requests running and 1,000 in all, and the next is dropped', async () => {
    const { held, gets } = await slowServers(1);
    const site = await stillSite();
    await site.act(times(1001, () => gets[0]).join(', '));
    await site.hasten(() => held.length >= 4, 1000);
    site.skip(5000);
    await lull();
    expect([held.length, site.said('was dropped')]).toEqual([4, saying('1000 others are waiting')]);
    held[0].end();
    await expect.poll(() => held.length).toBe(5);
  });
});

describe('PING', () => {
  /** Puts a script in place of `ping`, so that no packet leaves. It answers only after `release`. */
  function heldPings() {
    const script = '#!/bin/sh\necho "$*" >> "$0.calls"\nwhile [ -e "$0.hold" ]; do /bin/sleep 0.2; done\n';
    const folder = writeFiles(tempFolder(), { ping: script, 'ping.calls': '', 'ping.hold': '' });
    chmodSync(join(folder, 'ping'), 0o755);
    vi.stubEnv('PATH', folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    return {
      calls: () => readFileSync(join(folder, 'ping.calls'), 'utf8').split('\n').filter(Boolean),
      release: () => rmSync(join(folder, 'ping.hold')),
    };
  }

  test('32 pings run at once, and the next waits', async () => {
    const { calls, release } = heldPings();
    const site = await stillSite();
    await site.act(times(33, (n) => `PING 127.0.0.${n + 1} = 30000`).join(', '));
    await expect.poll(calls).toHaveLength(32);
    await lull();
    expect(calls()).toHaveLength(32);
    release();
    await expect.poll(calls).toHaveLength(33);
  });

  test('one host has 100 pings, which wait 60 s for their turn, and the rest are dropped', async () => {
    const { calls, release } = heldPings();
    const site = await stillSite();
    const ping = (count: number) => site.act(times(count, () => 'PING 127.0.0.1 = 30000').join(', '));
    await ping(99);
    await expect.poll(calls).toHaveLength(1);
    site.skip(1);
    await ping(2);
    await lull();
    site.skip(60_000);
    await expect.poll(() => site.said('was dropped')).toEqual(saying('100 others are waiting'));
    release();
    // The first, and the one that has waited exactly 60 s.
    await expect.poll(calls).toHaveLength(2);
    await site.hasten(() => site.said('it could not be sent within 60 s').length > 0);
    await lull();
    expect(calls()).toHaveLength(2);
  });

  test('a time-out of 30 s is passed on, and a longer one is refused', async () => {
    const { calls } = heldPings();
    const site = await stillSite();
    await site.act('$ms = 30001, PING 127.0.0.1 = $ms, $ms = 30000, PING 127.0.0.2 = $ms');
    await expect.poll(calls).toEqual(['-n -q -c 1 -W 30 -- 127.0.0.2']);
    await site.logged(/a time-out is a whole number of milliseconds from 1 to 30000/);
  });
});

describe('MAIL', () => {
  test('a subject is cut after 250 characters', async () => {
    const { mails, port } = await mailPeer();
    const { actions } = await startRules('', `mail: { host: 127.0.0.1, port: ${port}, tls: none, from: v@x.example }`);
    await actions(`MAIL a@x.example = "${'s'.repeat(249)}ZY" body`);
    await expect.poll(() => mails).toHaveLength(1);
    expect(/^Subject:\s+(\S+)\r$/m.exec(mails[0].text)![1]).toBe(`${'s'.repeat(249)}Z`);
  });

  /** A relay that asks `mayAnswer` before its greeting, and before it confirms a mail. */
  async function slowRelay(mayAnswer: (step: 'greeting' | 'mail', attempt: number) => boolean) {
    let attempts = 0;
    const { port } = await serve((socket) => {
      const attempt = ++attempts;
      socket.setEncoding('utf8').on('data', (text: string) => {
        if (text.endsWith('\r\n.\r\n') ? mayAnswer('mail', attempt) : /^[A-Z]{4}\b(?!:)/.test(text))
          socket.write(text.startsWith('DATA') ? '354 go on\r\n' : '250 ok\r\n');
      });
      if (mayAnswer('greeting', attempt)) socket.write('220 relay\r\n');
    });
    return port;
  }

  /** Sends one mail on fake timers, with no pause between attempts. Resolves with the causes of its retries. */
  async function retriesOfMail(port: number) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const mail = { host: '127.0.0.1', port, tls: 'none', retryHours: 1, from: 'v@x.example' };
    const seen = { retries: 0, causes: [] as string[] };
    const host = {
      ...{ clock: new VirtualClock(0), siteFolder: '.', signal: new AbortController().signal },
      ...{ config: () => ({ mail }), backOff: async () => void seen.retries++ },
    };
    await mailHandler(host as unknown as ServiceHost)({
      command: { id: 1, target: 'a@x.example', value: '', details: { subject: 'Leak' } },
      ageMs: () => 0,
      underWay: (attempt) => attempt,
      warn: (message) => void seen.causes.push(message),
    } as ServiceCommand);
    return seen;
  }
  const AT_ONCE = { retries: 0, causes: [] };
  const retried = (cause: string) => ({
    retries: 1,
    causes: [expect.stringMatching(`will be tried again: .*${cause}`)],
  });

  test.each([
    [30 * 60_000 - 1, AT_ONCE],
    [30 * 60_000, retried('took more than 30 minutes')],
  ])('an exchange of %i ms is cut off and tried again only at 30 minutes', async (ms, outcome) => {
    const port = await slowRelay((step, attempt) => {
      if (step === 'mail' && attempt === 1) vi.advanceTimersByTime(ms);
      return true;
    });
    expect(await retriesOfMail(port)).toEqual(outcome);
  });

  test.each([
    [29_999, AT_ONCE],
    [30_000, retried('does not answer')],
  ])('a connection that takes %i ms is given up and tried again only at 30 s', async (ms, outcome) => {
    const sending = retriesOfMail(await slowRelay(() => true));
    // Loopback connects at once, so the time passes before this process gets to hear of it.
    while (vi.getTimerCount() === 0) await Promise.resolve();
    vi.advanceTimersByTime(ms);
    expect(await sending).toEqual(outcome);
  });

  test('a greeting is awaited for 30 s, then twice as long up to 5 minutes, and the mail is tried again', async () => {
    const waits: number[] = [];
    const silences = vi.spyOn(Socket.prototype, 'setTimeout');
    onTestFinished(() => silences.mockRestore());
    async function waitOut() {
      // The library sets the socket's time-out as it starts to await the greeting.
      while (silences.mock.calls.filter(([ms]) => ms > 0).length === waits.length) await setImmediate();
      const startMs = Date.now();
      vi.advanceTimersToNextTimer();
      waits.push((Date.now() - startMs) / 1000);
    }
    const port = await slowRelay((_, attempt) => attempt > 6 || (void waitOut(), false));
    expect(await retriesOfMail(port)).toEqual({ ...retried('Greeting never received'), retries: 6 });
    expect(waits).toEqual([30, 60, 120, 240, 300, 300]);
  });

  test('after 10 minutes without a reply, the mail is tried again', async () => {
    shortenSilence(10 * 60_000);
    const port = await slowRelay((step, attempt) => {
      if (attempt > 1) vi.restoreAllMocks();
      return step === 'greeting' || attempt > 1;
    });
    expect(await retriesOfMail(port)).toMatchObject({ causes: retried('Timeout').causes });
  });
});

test("a log file's name has 4 parts of 80 characters, and more of either is refused", async () => {
  const { actions, site, faults } = await startRules('');
  const part = 'x'.repeat(80);
  await actions(`$p = ${part}x, FILELOG $p = line, $p = ${part}, FILELOG $p "/" $p "/" $p "/" $p = line`);
  await expect.poll(() => readFileSync(join(site, 'logs', part, part, part, part), 'utf8')).toContain('line');
  const refusal = saying('is not the name of a file inside the log folder');
  expect(faults).toEqual(refusal);
  expect(await errorsWith({}, { 'events.txt': 'TIME : FILELOG a/b/c/d/e = line' })).toEqual(refusal);
});

test('a syslog line of 2,048 characters is read, and a longer one is ignored', async () => {
  const [sender, port, heard] = [await udpPeer(), await freeUdpPort(), [] as string[]];
  const hear = ({ mac }: { mac: string }) => void heard.push(mac.slice(-1));
  const listener = new SyslogListener({ host: '127.0.0.1', port, log() {}, isTrusted: () => true, hear });
  onTestFinished(() => listener.close());
  await listener.open();
  for (const [device, length] of [2049, 2048].entries()) {
    const line = `<29>Jun  5 21:00:01 ap1 hostapd: wlan0: AP-STA-CONNECTED 02:00:5e:ab:00:0${device} note=`;
    await sender.send(Buffer.from(line.padEnd(length, 'x')), port);
  }
  await expect.poll(() => heard).toEqual(['1']);
});
