// A whole site with a keyring: real storage, a restart, and where secrets must not be.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { controllerOn } from '../../../support/device-peers.js';
import { historyOf, replayAll } from '../../../support/journals.js';
import { makeSite } from '../../../support/sites.js';
import { SESSION } from './examples.js';
import { devices, GROUP_KEY, GROUPS, keyringOf, PASSWORD, tunnel } from './keyrings.js';
import { peerOpen, secureGateway } from './peer.js';
import { securedWrite, settingsWith } from './support.js';

const KEYRING = keyringOf(tunnel(), GROUPS, devices());

const siteOn = (port: number, password = PASSWORD) =>
  makeSite({
    'site.yaml': [
      'version: 1\ntimezone: UTC\nioServers:\n  knx:\n    type: knx\n    host: 127.0.0.1',
      `    port: ${port}\n    secure: { keyring: house.knxkeys, password: "${password}" }`,
      '    points:\n      lock: { address: 1/1/1, type: 5.010 }\n      lamp: { address: 2/0/2, type: 1.001 }\n',
    ].join('\n'),
    'events.txt': 'IO knx.lock = 7 : IO knx.lock = 0\n',
    'house.knxkeys': `\ufeff${KEYRING}`,
  });

it('a site keeps its sequence numbers over a restart, and stores and logs no secret', async () => {
  const gateway = await secureGateway();
  const site = siteOn(gateway.port);
  async function run() {
    const running = await controllerOn(site);
    await expect.poll(async () => JSON.stringify(await running.state())).toContain('online');
    return running;
  }
  const first = await run();
  gateway.say('1/1/1', securedWrite(7, 500));
  await expect.poll(() => gateway.bus).toHaveLength(1);
  await expect.poll(async () => JSON.stringify(await first.state())).toContain('"knx.lock":"0"');
  await first.controller.stop();

  const second = await run();
  gateway.say('1/1/1', securedWrite(7, 500));
  await expect.poll(() => second.logs).toContainEqual(expect.stringContaining('sequence number is old'));
  gateway.say('1/1/1', securedWrite(7, 501));
  await expect.poll(() => gateway.bus).toHaveLength(2);
  const [before, after] = gateway.bus.map((frame) => peerOpen(GROUP_KEY, frame));
  expect([before.text, after.text]).toEqual(['1/1/1 008000', '1/1/1 008000']);
  expect(after.sequence).toBeGreaterThanOrEqual(before.sequence + 1000);
  const shown = JSON.stringify([await second.state(), first.logs, second.logs]);
  await second.controller.stop();

  const data = join(site, 'data');
  const databases = readdirSync(data).filter((name) => name.startsWith('castellan.db'));
  const kept = Buffer.concat([Buffer.from(shown), ...databases.map((name) => readFileSync(join(data, name)))]);
  const keys = [GROUP_KEY, SESSION.userKey, SESSION.deviceKey];
  const secrets = [PASSWORD, SESSION.devicePassword, settingsWith(KEYRING).secure!.credentials!.slice(0, 60)];
  const forms = keys.flatMap((key) => [key, key.toString('hex'), key.toString('base64'), key.join()]);
  expect(kept.includes('house.knxkeys')).toBe(true);
  expect([...secrets, ...forms].filter((secret) => kept.includes(secret))).toEqual([]);
  expect((await replayAll(historyOf(site))).differences).toEqual([]);
});

it('a wrong password stops the start, and is not repeated', async () => {
  const refusal = await controllerOn(siteOn((await secureGateway()).port, 'misspelt')).catch(String);
  expect(refusal).toMatch(/site\.yaml:\d+.*house\.knxkeys: the password is wrong/);
  expect(refusal).not.toContain('misspelt');
});
