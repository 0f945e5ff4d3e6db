import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { AccountsFile } from '../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../storage/accounts/passwords.js';
import { cableTo, natsClient, natsServer } from '../support/nats.js';
import { PATIENTLY, pairNode, startPair } from '../support/pairs.js';
import { castellan } from '../support/processes.js';
import { tempFolder, writeFiles } from '../support/sites.js';

vi.setConfig({ testTimeout: 300_000 });

const noise = (bytes: number) => randomBytes(bytes / 2).toString('hex');

test('a slave that is far behind, or new, catches up from a snapshot with the master dead', async () => {
  const nats = await natsServer();
  const options = { servers: [nats.url], failover: { streamMegabytes: 2 } };
  const { master, slave } = await startPair(options);
  await master.does('DATALOGGER hall = 20');
  await expect.poll(async () => (await slave.status()).seq).toBeGreaterThanOrEqual((await master.status()).seq);
  await slave.kill();

  await master.does('DATALOGGER hall = 30');
  const { streams } = await natsClient(nats.url);
  const { last_seq: missedFrom } = (await streams.info('castellan-changes-villa')).state;
  for (let round = 0; round < 16; round++)
    await master.does(Array.from({ length: 12 }, (_, index) => `$v${round}x${index} = x${noise(16_000)}`).join(', '));
  const { state } = await streams.info('castellan-changes-villa');
  expect(state.first_seq).toBeGreaterThan(missedFrom);
  expect(state.bytes).toBeLessThanOrEqual(2_000_000);

  await slave.start();
  await slave.becomes({ ready: true, diverged: null });
  expect(slave.log()).toContain('caught up from a snapshot');
  await master.does('$last = 1');
  const variables = await master.variables();
  await expect.poll(async () => (await slave.variables()).$last, PATIENTLY).toBe('1');
  await slave.replays();

  // A standby whose database is lost under it gets its logger data back too.
  rmSync(join(slave.site, 'data', 'castellan.db'));
  await master.does('$last = 2');
  await expect.poll(async () => (await slave.variables()).$last, PATIENTLY).toBe('2');
  expect((await castellan(['export', slave.site, 'hall', '--by', 'month'])).stdout.trim()).toMatch(/,20,30,25$/);
  await Promise.all([master.kill(), slave.kill()]);

  const fresh = await pairNode('slave', options).start();
  await fresh.becomes({ active: true });
  expect(await fresh.variables()).toEqual({ ...variables, $last: '2' });
  const { stdout } = await castellan(['export', fresh.site, 'hall', '--by', 'month']);
  expect(stdout.trim()).toMatch(/,20,30,25$/);
  await fresh.replays();
});

test('what NATS loses at a power cut comes back from the database that knows most', async () => {
  const nats = await natsServer();
  const { master, slave } = await startPair({ servers: [nats.url] });
  await master.does('$n = 1');
  await master.kill('SIGTERM');
  await slave.becomes({ active: true });
  const early = tempFolder();
  cpSync(nats.store, early, { recursive: true });
  await slave.does('$n = 2');

  await nats.kill();
  rmSync(nats.store, { recursive: true });
  cpSync(early, nats.store, { recursive: true });
  await slave.becomes({ active: false });
  await master.start();
  await nats.start();
  await master.becomes({ active: true, peer: { ready: true }, diverged: null });
  expect(await master.variables()).toEqual({ $n: '2' });

  await nats.kill();
  rmSync(nats.store, { recursive: true });
  await nats.start();
  await master.does('$n = 3');
  await expect.poll(slave.variables, PATIENTLY).toEqual({ $n: '3' });
  await slave.becomes({ diverged: null });
  await master.replays();
});

test('a master may run alone; its work joins the pair, or is kept aside if the slave has taken over', async () => {
  const nats = await natsServer();
  const cable = await cableTo(nats.port);
  const options = { servers: [nats.url], failover: { masterRunsAlone: true } };
  const { master, slave } = await startPair(options, { servers: [cable.url] });
  await nats.kill();
  await master.becomes({ active: true, alone: true });
  await master.does('$outage = 1');
  await slave.becomes({ active: false, ready: false });
  await nats.start();
  await expect.poll(slave.variables, PATIENTLY).toEqual({ $outage: '1' });
  await master.becomes({ alone: false, peer: { ready: true } });
  await slave.becomes({ diverged: null });

  cable.cut();
  await master.becomes({ alone: true });
  await master.does('$split = master');
  await slave.does('$split = slave');
  cable.mend();
  await master.becomes({ active: true, alone: false, diverged: expect.any(String) });
  expect(await master.variables()).toEqual({ $outage: '1', $split: 'slave' });
  const { diverged } = await master.status();
  expect(master.log()).toContain(`It is kept in ${diverged}`);
  expect((await castellan(['log', master.site, '--data', diverged])).stdout).toContain('$split = master');
  await master.replays();
});

test('a password and certificates are used, and reach neither the log nor the data folder', async () => {
  const folder = tempFolder();
  const [certificateFile, keyFile] = [join(folder, 'nats.pem'), join(folder, 'nats.key')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=nats -addext';
  const names = 'subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), names, '-keyout', keyFile, '-out', certificateFile], {
    stdio: 'ignore',
  });
  const nats = await natsServer(`
    authorization { user: villa, password: "correct-horse" }
    tls { cert_file: "${certificateFile}", key_file: "${keyFile}", ca_file: "${certificateFile}", verify: true }`);
  const tls = { caFile: certificateFile, certificateFile, keyFile };
  const start = (role: string, failover: object) =>
    pairNode(role, { servers: [nats.url], failover: { user: 'villa', tls, ...failover } }).start();
  const [master, mistyped, untrusting] = await Promise.all([
    start('master', { password: 'correct-horse' }),
    start('slave', { password: 'wrong-horse' }),
    start('slave', { password: 'correct-horse', tls: { certificateFile, keyFile } }),
  ]);
  await master.does('$n = 1');
  await mistyped.becomes({ reason: expect.stringMatching(/authorization/i) });
  await untrusting.becomes({ reason: expect.stringMatching(/self.signed/) });
  await master.kill('SIGTERM');

  const data = join(master.site, 'data');
  const stored = readdirSync(data)
    .filter((name) => name.startsWith('castellan.db'))
    .map((name) => readFileSync(join(data, name), 'latin1'));
  const everything = [...stored, master.log(), mistyped.log(), untrusting.log()].join();
  expect(everything).toContain('villa');
  expect(everything).not.toMatch(/-horse|PRIVATE KEY/);
});

test("castellan user confirms a removal only once it is shared, and a standby's faulty file shows", async () => {
  const { master, slave } = await startPair({ servers: [(await natsServer()).url] });
  const [accounts, others] = [master, slave].map(({ site }) => new AccountsFile(join(site, 'data')));
  await accounts.add('gone', { role: 'operator', hash: await hashPassword('a long password') }, 'test');
  await expect.poll(() => others.read().accounts.length, PATIENTLY).toBe(1);
  writeFiles(slave.site, { 'site.yaml': 'version: 1\nioServer: {}' });
  await master.becomes({ differences: ['a faulty file on the slave'] });
  expect(await castellan(['user', 'remove', master.site, 'gone'])).toMatchObject({ code: 0, stderr: '' });
  await master.kill('SIGKILL');
  await slave.becomes({ active: true });
  expect(others.read().accounts).toEqual([]);
});
