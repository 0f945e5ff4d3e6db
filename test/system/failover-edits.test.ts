import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { AccountsFile } from '../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../storage/accounts/passwords.js';
import { natsServer } from '../support/nats.js';
import { pairNode, PATIENTLY, startPair, type PairNode } from '../support/pairs.js';
import { writeFiles } from '../support/sites.js';

const RULES = 'INIT : $inits + 1\nTIMER lawn = ON : IO k.valve = 1\nTIMER lawn = OFF : IO k.valve = 0\n';
const SITE = { rules: RULES, files: { 'schedules.yaml': '- { group: lawn, kind: daily }\n' } };

const post = (node: PairNode, path, body) => node.process.call(path, body);
const textOf = (node: PairNode, name) => readFileSync(join(node.site, name), 'utf8');
const accountsOf = (node: PairNode) => new AccountsFile(join(node.site, 'data'));
const namesOf = (node: PairNode) => () =>
  accountsOf(node)
    .read()
    .accounts.map(({ name }) => name)
    .sort();

async function saveRules(node: PairNode, name, text) {
  const { version } = (await node.process.call(`/api/console/rules/file?name=${name}`)).body;
  return post(node, '/api/console/rules/file', { name, text, version });
}

test('what the console acknowledged outlives a takeover, also by a standby that was away', async () => {
  const { master, slave } = await startPair({ servers: [(await natsServer()).url], ...SITE });
  await slave.kill('SIGKILL');

  const { version, rules } = (await master.process.call('/api/console/schedules')).body;
  const edit = { action: 'change', index: 0, rule: { ...rules[0].draft, mode: 'off' } };
  expect((await post(master, '/api/console/schedules', { version, edit })).status).toBe(200);
  // Too random to fit one message.
  const large = `USER new : $new = 1\n${Array.from({ length: 6000 }, () => `# ${randomBytes(60).toString('base64')}\n`).join('')}`;
  expect((await saveRules(master, 'events/large.txt', large)).status).toBe(200);
  const code = /#\/setup\/([\w-]+)/.exec(master.log())![1];
  const account = { name: 'caretaker', password: 'a long password' };
  expect((await post(master, '/api/console/setup', { ...account, code })).status).toBe(200);
  await master.kill('SIGKILL');

  await slave.start();
  await slave.becomes({ active: true });
  await slave.does('USER new');
  await expect.poll(slave.process.state, PATIENTLY).toMatchObject({
    points: { 'k.valve': '0' },
    variables: { $new: '1' },
  });
  expect((await post(slave, '/api/console/login', account)).status).toBe(200);
  await slave.replays();
});

test('site.yaml with its hidden password, and a new account, outlive a takeover', async () => {
  const settings = {
    presence: { users: { anna: { password: 'kept-in-secret' } } },
    points: { 'k.valve': { label: 'Lawn' } },
  };
  const { master, slave } = await startPair({ servers: [(await natsServer()).url], settings, ...SITE });
  await slave.kill('SIGKILL');
  const { text, version } = (await master.process.call('/api/console/settings/file')).body;
  expect(text).not.toContain('kept-in-secret');
  expect(
    (await post(master, '/api/console/settings/file', { text: text.replace('Lawn', 'Pitch'), version })).status,
  ).toBe(200);
  const account = { name: 'night', password: 'a long password' };
  expect((await post(master, '/api/console/accounts', { action: 'add', role: 'operator', ...account })).status).toBe(
    200,
  );
  await master.kill('SIGKILL');

  await slave.start();
  await slave.becomes({ active: true });
  for (const part of ['Pitch', 'kept-in-secret', 'slave']) expect(textOf(slave, 'site.yaml')).toContain(part);
  expect((await post(slave, '/api/console/login', account)).body).toMatchObject({ role: 'operator' });
});

test('an edit raises INIT once, goes back to the master, and gives way to a later change by hand', async () => {
  const { master, slave } = await startPair({ servers: [(await natsServer()).url], ...SITE });
  await saveRules(master, 'events.txt', `${RULES}USER a : $a = 1\n`);
  await expect.poll(master.variables, PATIENTLY).toMatchObject({ $inits: '2' });
  await expect.poll(slave.log, PATIENTLY).toContain('reloaded: 4 rules');
  await master.kill('SIGTERM');
  await slave.becomes({ active: true });
  await slave.does('USER a');
  expect(await slave.variables()).toMatchObject({ $inits: '2', $a: '1' });

  await saveRules(slave, 'events.txt', `${RULES}USER a : $a = 2\n`);
  await expect.poll(slave.variables, PATIENTLY).toMatchObject({ $inits: '3' });
  await master.start();
  await master.becomes({ active: true, differences: [], peer: { ready: true } });
  await master.does('USER a');
  expect(await master.variables()).toMatchObject({ $inits: '3', $a: '2' });

  await master.kill('SIGKILL');
  writeFiles(master.site, { 'events.txt': RULES });
  await master.start();
  await master.becomes({ active: true, differences: ['the rule files'] });
  expect(textOf(master, 'events.txt')).toBe(RULES);
  expect(master.log() + slave.log()).not.toContain('ERROR');
});

test('accounts that each controller had are joined, and a change on either reaches the other', async () => {
  const options = { servers: [(await natsServer()).url] };
  const [master, slave] = [pairNode('master', options), pairNode('slave', options)];
  const settings = { role: 'operator', hash: await hashPassword('a long password') } as const;
  await accountsOf(master).add('day', settings, 'test');
  await accountsOf(slave).add('night', settings, 'test');
  await Promise.all([master.start(), slave.start()]);
  for (const node of [master, slave]) await expect.poll(namesOf(node), PATIENTLY).toEqual(['day', 'night']);
  await accountsOf(slave).remove('day', 'test');
  await accountsOf(master).add('weekend', settings, 'test');
  for (const node of [master, slave]) await expect.poll(namesOf(node), PATIENTLY).toEqual(['night', 'weekend']);
});

test('a standby that cannot save an edit says so on both sides, and still takes over', async () => {
  const { master, slave } = await startPair({ servers: [(await natsServer()).url], ...SITE });
  mkdirSync(join(slave.site, 'events/new.txt'), { recursive: true });
  await saveRules(master, 'events/new.txt', 'USER a : $a = 1\n');
  await master.becomes({ differences: expect.arrayContaining(['events/new.txt']) });
  expect(slave.log()).toContain("the other controller's edit of events/new.txt cannot be used");
  await master.kill('SIGKILL');
  await slave.becomes({ active: true });
  rmSync(join(slave.site, 'events/new.txt'), { recursive: true });
  await expect.poll(async () => (await slave.does('USER a'), slave.variables()), PATIENTLY).toMatchObject({ $a: '1' });
});

test('an edit made while the master runs alone is sent when NATS is back', async () => {
  const nats = await natsServer();
  const { master, slave } = await startPair({ servers: [nats.url], failover: { masterRunsAlone: true }, ...SITE });
  await nats.kill();
  await master.becomes({ alone: true });
  expect((await saveRules(master, 'events.txt', 'USER a : $a = 1\n')).status).toBe(200);
  await nats.start();
  await expect.poll(() => textOf(slave, 'events.txt'), PATIENTLY).toBe('USER a : $a = 1\n');
});

test('an edit that cannot reach NATS is not acknowledged', async () => {
  const nats = await natsServer();
  const { master } = await startPair({ servers: [nats.url], failover: { leaseSeconds: 10 }, ...SITE });
  await nats.kill();
  const { status, body } = await saveRules(master, 'events.txt', 'USER a : $a = 1\n');
  expect({ status, body }).toMatchObject({ status: 503, body: { error: expect.stringContaining('has not reached') } });
});
