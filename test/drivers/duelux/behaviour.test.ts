import { expect, test } from 'vitest';
import { installationSchema } from '../../../drivers/duelux/installation.js';
import { reportsOf } from '../../../machines/inputs.js';
import { emulated } from './support.js';

const line = { outputs: '1-64', groups: { 1: '1-32', 16: '33-64' } };
const FULL_HOUSE = installationSchema.parse({ channels: { 1: line, 2: line, 3: line, 4: line } });

test('polls 256 lamps in four blocks, and journals nothing while they rest', async () => {
  const { connect, peer, field } = await emulated('dlcp4', FULL_HOUSE);
  const dali = await connect();
  field('set 4.o64 33');
  await dali.reads('4.g16', '33%');
  await dali.act('$mark = 1');
  const [turns, requests] = [dali.turns.length, peer.requests.length];
  await expect.poll(() => peer.requests.length).toBeGreaterThan(requests + 40);
  const blocks = peer.requests.slice(requests).filter(({ address }) => address < 800);
  expect(new Set(blocks.map(({ address, amount }) => `${address}+${amount}`))).toEqual(
    new Set(['0+112', '200+112', '400+112', '600+112']),
  );
  await dali.act('$mark = 2');
  const inputs = dali.turns.slice(turns).map(({ input }) => input.type);
  expect(inputs.filter((type) => type !== 'due')).toEqual(['actions']);
});

test('a command waits for one block of a poll, not for the rest', async () => {
  const { connect, peer } = await emulated('dlcp4', FULL_HOUSE);
  const dali = await connect({ timeoutSeconds: 30 });
  let release: (() => void) | undefined;
  peer.judge = () => (release ? undefined : (pass) => (release = pass));
  await expect.poll(() => release).toBeDefined();
  dali.skip(1000);
  const held = peer.requests.length;
  await dali.write('4.o64', '50');
  release!();
  await dali.reads('4.o64', '50%');
  expect(peer.requests[held]).toMatchObject({ code: 6, address: 663, amount: 50 });
});

test('on returns to the level before a fade to off, also after a restart', async () => {
  const { connect, field, peer } = await emulated('dlcp');
  const first = await connect();
  const settled = async () => {
    const seen = peer.requests.length;
    await expect.poll(() => peer.requests.length).toBeGreaterThan(seen + 12);
  };
  field('set o1 70');
  await first.reads('o1', '70%');
  const steps = ['45', '20', 'off'];
  peer.judge = ({ address }) => void (address === 0 && steps.length > 0 && field(`set o1 ${steps.shift()}`));
  await first.reads('o1', 'off');
  field('set o2 80');
  await first.reads('o2', '80%');
  field('set o2 25');
  await settled();
  field('set o2 off');
  await first.reads('o2', 'off');
  await first.act('IO dali.o3 = 35, IO dali.o3 = 200, IO dali.o3 = off, IO dali.g2 = 15, IO dali.broadcast = off');
  await first.drained();
  await first.runtime.stop();
  const second = await connect({}, '', first.store);
  await second.act('IO dali.o1 dali.o2 dali.o3 dali.o4 dali.o5 = on');
  await second.drained();
  expect([1, 2, 3, 4, 5].map((output) => field(`get o${output}`))).toEqual(['70%', '25%', '35%', '100%', '15%']);
});

test('settings are refreshed every 10 seconds, and lamp hours every 60', async () => {
  const { connect, field, time, peer } = await emulated('dlcp4');
  const dali = await connect({ pollSeconds: 3600, timeoutSeconds: 30 });
  field('set 1.o1 50');
  field('set a1.s1.g1.activationvalue 9');
  time.nowMs += 90_000;
  const readsOf = (address: number) => peer.requests.filter((request) => request.address === address).length;
  for (let round = 2; round <= 7; round++) await dali.hasten(() => readsOf(5000) >= round, 2000);
  await dali.hasten(() => dali.read('1.o1.time') === '90');
  expect(dali.read('a1.s1.g1.activationvalue')).toBe('9');
  expect(readsOf(3500)).toBe(2);
  expect(readsOf(5000)).toBe(7);
});

test.each([
  [{}, [undefined, '0', '0']],
  [{ areasconfiguration: true, commands: 2 }, ['0', '0', undefined]],
  [{ commands: 0 }, [undefined, undefined, undefined]],
])('a DLCP with %j polls what it is told to, and a DLCP4 everything', async (options, values) => {
  const points = ['a1.s1.setpoint', 'c2', 'c3'];
  expect(points.map((await (await emulated('dlcp')).connect(options)).read)).toEqual(values);
  expect(points.map((await (await emulated('dlcp4')).connect(options)).read)).toEqual(['0', '0', '0']);
});

test.each([
  [false, false],
  [false, true],
  [true, false],
  [true, true],
])('with startupevents %s and detectevents %s', async (startupevents, detectevents) => {
  const { connect } = await emulated('dlcp');
  const rules = 'IO dali.o1 : $lamp + 1\nIO dali.detected.output.o1 : $found + 1';
  const dali = await connect({ startupevents, detectevents }, rules);
  expect(dali.variable('$lamp')).toBe(startupevents ? '1' : undefined);
  expect(dali.variable('$found')).toBe(detectevents ? '1' : undefined);
  expect(dali.read('detected.output.o1')).toBe('lamp');
});

test('the report of a lamp or a group is traced to the command that caused it', async () => {
  const { connect } = await emulated('dlcp');
  const dali = await connect();
  const { seq } = await dali.write('broadcast', '10');
  await dali.reads('g2', '10%');
  await dali.act('$mark = 1');
  const origins = dali.turns.flatMap(({ input }) => reportsOf(input).map(({ echo }) => echo?.origin[0]));
  expect(origins).toEqual(Array(11).fill(seq));
});

test.each(['cut', 'ignore', 'rubbish'] as const)(
  'after a gateway that does %s, commands go on in order',
  async (way) => {
    const { connect, peer, gateway, field } = await emulated('dlcp');
    const dali = await connect({}, 'IO dali.o8.lf = 1 : $failed + 1');
    const switched: string[] = [];
    gateway.on('lamp', (point) => switched.push(point));
    peer.judge = () => (switched.length >= 2 ? way : undefined);
    await dali.act('IO dali.o4 dali.o3 dali.o2 dali.o1 = 50');
    await expect.poll(() => switched.length).toBe(2);
    await dali.hasten(() => peer.connections >= 3);
    expect(dali.read('connection')).toBe('offline');
    field('fail o8');
    peer.judge = () => undefined;
    await dali.hasten(() => dali.read('o1') === '50%', 100);
    expect(switched).toEqual(['o4', 'o3', 'o2', 'o1']);
    expect(dali.variable('$failed')).toBe('1');
  },
);

test('lamps that are read in one block, and their group, are one input', async () => {
  const { connect, field } = await emulated('dlcp');
  const dali = await connect({}, 'IO dali.o1 : $lamp = IO dali.o4, $group = IO dali.g1');
  field('set o1 30');
  field('set o4 60');
  await dali.reads('g1', '60%');
  expect([dali.variable('$lamp'), dali.variable('$group')]).toEqual(['60%', '60%']);
});

test('lamps that cannot be read are stale, with their groups, until an unchanged reading', async () => {
  const { connect, peer } = await emulated('dlcp');
  const dali = await connect({ timeoutSeconds: 30 });
  const stale = () => ['o1', 'g1', 'ai3.1'].filter(dali.isStale);
  peer.judge = ({ address }) => (address === 0 ? { exception: 4 } : undefined);
  await expect.poll(stale).toEqual(['o1', 'g1']);
  peer.judge = () => undefined;
  // A block that failed rests this long.
  dali.skip(10_000);
  await expect.poll(stale).toEqual([]);
});
