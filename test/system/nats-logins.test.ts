import { nkeys } from '@nats-io/transport-node';
import { expect, test } from 'vitest';
import { connectNats } from '../../drivers/nats/connect.js';
import { natsServer } from '../support/nats.js';
import { pairNode } from '../support/pairs.js';
import { castellan } from '../support/processes.js';
import { tempFolder, writeFiles } from '../support/sites.js';

async function tryLogin(url: string, login: object, siteFolder = '.') {
  const access = { servers: [url], ...login };
  await (await connectNats({ access, siteFolder, name: 'test', timeoutMs: 30_000 })).close();
}

test('a token', async () => {
  const { url } = await natsServer('authorization { token: "open-sesame", timeout: 30 }');
  await tryLogin(url, { token: 'open-sesame' });
  await expect(tryLogin(url, { token: 'open-barley' })).rejects.toThrow(/authorization/i);
});

async function serverForSeed() {
  const user = nkeys.createUser();
  const seed = new TextDecoder().decode(user.getSeed());
  const { url } = await natsServer(`authorization { users: [{ nkey: ${user.getPublicKey()} }], timeout: 30 }`);
  const block = (name: string, body: string) => `-----BEGIN ${name}-----\r\n${body}\r\n------END ${name}------`;
  const creds = `\ufeff${block('NATS USER JWT', 'a.b.c')}\r\n\r\n${block('USER NKEY SEED', seed)}`;
  return { url, seed, creds };
}

test('a seed, by itself or in a credentials file saved on Windows', async () => {
  const { url, seed, creds } = await serverForSeed();
  await tryLogin(url, { nkeySeed: seed });
  await tryLogin(url, { credentialsFile: 'user.creds' }, writeFiles(tempFolder(), { 'user.creds': creds }));
  await expect(tryLogin(url, {})).rejects.toThrow(/auth/i);
});

test('a missing certificate is an unreachable NATS, so a master that may run alone starts', async () => {
  const failover = { tls: { caFile: 'ca.pem' }, masterRunsAlone: true };
  const master = await pairNode('master', { servers: [(await natsServer()).url], failover }).start();
  await master.becomes({ active: true, alone: true });
  await master.does('$n = 1');
  expect(master.log()).toMatch(/(warn|error) +failover: .*ca\.pem cannot be read: ENOENT/);
  expect((await castellan(['check', master.site])).stdout).toContain('failover.tls.caFile: ca.pem cannot be read');
});

test('a credentials file that comes late is taken without a restart', async () => {
  const { creds, url } = await serverForSeed();
  const master = await pairNode('master', { servers: [url], failover: { credentialsFile: 'user.creds' } }).start();
  await master.becomes({ active: false, reason: 'NATS cannot be used: the credentialsFile cannot be read: ENOENT' });
  await expect.poll(master.log).toContain('the credentialsFile cannot be read');
  writeFiles(master.site, { 'user.creds': 'rubbish' });
  await master.becomes({ active: false, reason: expect.stringMatching(/parse|decode|creds/) });
  writeFiles(master.site, { 'user.creds': creds });
  await master.becomes({ active: true, alone: false });
});
