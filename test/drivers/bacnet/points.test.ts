import { describe, expect, test } from 'vitest';
import { readingText } from '../../../api/console/readings.js';
import { parseObject } from '../../../drivers/bacnet/objects.js';
import { bacnetSettings, MOST_POINTS } from '../../../drivers/bacnet/settings.js';
import { connect, deviceWith, PLANT, sensors } from './support.js';

const ALL = Object.keys(PLANT).join(' ');
const writesOf = (device) =>
  device.requests.flatMap(({ service, object, value, priority }) =>
    service === 'write' && object ? `${object.key}=${value}@${priority}` : [],
  );

describe.each([
  ['that has everything', {}],
  ['that knows only ReadProperty and WriteProperty', { lacks: ['readMany', 'subscribe'] }],
  ['that refuses a whole request for one unknown object', { failsWhole: true }],
  ['behind an MS/TP router', { route: { net: 2001, mac: 17 } }],
])('a device %s', (_, habits) => {
  const route = habits.route && { network: 2001, mac: 17 };

  test('every type is read, with its name, unit and state texts', async () => {
    const device = await deviceWith(PLANT, habits);
    const ahu = await connect(device, { ...route, points: { av1: { object: 'av1', label: 'Mine' } } });
    expect(ahu.all(ALL)).toEqual(['21.3', '10', '20.5', '1', '0', '0', '2', '1', '1']);
    await expect.poll(() => readingText('2', ahu.info('msv1'))).toBe('Heat');
    expect(ahu.info('ai1')).toMatchObject({ label: 'Außenluft <b>', unit: '°C', kind: 'sensor' });
    expect([ahu.info('av1').label, readingText('1', ahu.info('bi1')), ahu.info('bo1').kind]).toEqual([
      'Mine',
      'Dirty',
      'switch',
    ]);
    expect(device.received.filter((datagram) => datagram[1] !== 0x0a)).toEqual([]);
  });

  test('a fault, an object out of service and an unknown one are stale, and the others are not', async () => {
    const device = await deviceWith(
      { ...PLANT, av1: { value: 1, flags: ['outOfService'] }, bi1: { flags: ['alarm', 'overridden'] } },
      habits,
    );
    const ahu = await connect(device, { ...route, pollSeconds: 0.05, points: { ai9: { object: 'analog-input.9' } } });
    device.set('ai1', { value: -999, flags: ['fault'] });
    await expect.poll(() => [...ahu.runtime.state.stalePoints()].sort()).toEqual(['ahu.ai1', 'ahu.ai9', 'ahu.av1']);
    expect(ahu.read('ai1')).toBe('21.3');
    device.set('ai1', { value: 4.1, flags: [] });
    await ahu.reads('ai1', '4.1');
    expect(ahu.isStale('ai1')).toBe(false);
    expect(
      ahu.logs.filter((line) => line.includes('ai9 (analog-input.9) is stale: the device says "unknown object"')),
    ).toHaveLength(1);
  });

  test("writes carry the point's or the server's priority, in order, and null relinquishes", async () => {
    const device = await deviceWith(PLANT, habits);
    const ahu = await connect(device, { ...route, priority: 10, points: { frost: { object: 'ao1', priority: 5 } } });
    await ahu.act(
      'IO ahu.ao1 = 55.5, IO ahu.frost = 100, IO ahu.bo1 = on, IO ahu.msv1 = cool, IO ahu.mso1 = 2, IO ahu.frost = null',
    );
    await ahu.drained();
    expect(writesOf(device)).toEqual(['ao1=55.5@10', 'ao1=100@5', 'bo1=1@10', 'msv1=3@10', 'mso1=2@10', 'ao1=null@5']);
    await expect.poll(() => ahu.all('ao1 frost bo1 msv1 mso1')).toEqual(['55.5', '55.5', '1', '3', '2']);
    await ahu.act('IO ahu.ao1 = null');
    await ahu.reads('ao1', '10');
  });
});

test('the default priority is 16, and a refused write costs only itself', async () => {
  const device = await deviceWith({ ...PLANT, av1: { isReadOnly: true } });
  const ahu = await connect(device);
  await ahu.act(
    'IO ahu.av1 = 1, IO ahu.msv1 = 9, IO ahu.msv1 = turbo, IO ahu.ai1 = 1, IO ahu.bo1 = 2, IO ahu.mso1 = 0, IO ahu.ao1 = on, IO ahu.ao1 = 7',
  );
  await ahu.drained();
  expect(writesOf(device)).toEqual(['ao1=7@16']);
  for (const reason of [
    /write access denied/,
    /value out of range/,
    /no such state; it has Off, Heat.*Cool/,
    /ai1.*read-only/,
    /takes 0, 1, off or on, or null/,
  ])
    await ahu.logged(reason);
});

test('null never expires, while a value does', async () => {
  const device = await deviceWith();
  device.command('bo1', 16, 1);
  const ahu = await connect(device, { commandTtlSeconds: 1 });
  device.meddle = () => 'drop';
  device.ignores = ['write'];
  await ahu.hasten(() => ahu.read('connection') === 'offline', 3000);
  await ahu.act('IO ahu.bo1 = null, IO ahu.ao1 = 50');
  await ahu.hasten(() => ahu.logs.join().includes('it expired'), 3000);
  [device.meddle, device.ignores] = [() => undefined, []];
  await ahu.hasten(() => ahu.read('bo1') === '0', 1000);
  expect(writesOf(device)).toEqual(['bo1=null@16']);
});

test('seven properties can be read together and eight cannot: the batch is halved', async () => {
  const device = await deviceWith(sensors(60), { mostProperties: 7 });
  const ahu = await connect(device, { cov: false });
  expect(Object.keys(device.objects).map(ahu.read)).toEqual(Array.from({ length: 60 }, (_, index) => String(index)));
  const sizes = device.requests.flatMap(({ size }) => size ?? []);
  expect([...sizes.slice(0, 5), Math.max(...sizes.slice(4))]).toEqual([100, 50, 25, 12, 6, 6]);
});

test('a device that is silent to what it does not know is read all the same', async () => {
  const device = await deviceWith(PLANT, { ignores: ['readMany', 'subscribe'] });
  const ahu = await connect(device, { timeoutSeconds: 0.3 });
  await ahu.logged(/9 objects can only be polled/);
  expect(ahu.all('ai1 msv1')).toEqual(['21.3', '1']);
});

test('settings that cannot work say why', () => {
  const faultOf = (more) => bacnetSettings.safeParse({ type: 'bacnet', host: 'ahu', ...more }).error?.issues[0].message;
  const points = (count) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`p${index}`, { object: `ai${index}` }]));
  expect([
    faultOf({ points: { a: { object: 'analog-inptu.1' } } }),
    faultOf({ points: { a: { object: 'ai1', writable: true } } }),
    faultOf({ priority: 6 }),
    faultOf({ network: 5 }),
    faultOf({ network: 5, mac: 255 }),
    faultOf({ host: '255.255.255.255' }),
    faultOf({ points: points(MOST_POINTS + 1) }),
  ]).toEqual(
    [
      'did you mean analog-input',
      'an input cannot',
      'priority 6',
      'both network and mac',
      '0 to 254',
      'nothing is broadcast',
      'at most 5000',
    ].map((text) => expect.stringContaining(text)),
  );
  expect(faultOf({ points: points(MOST_POINTS) })).toBeUndefined();
  expect(['multiStateValue:3', 'Multi-State-Value, 3', 'MSV3', 'mv 3'].map(parseObject)).toEqual(
    Array(4).fill({ type: 19, instance: 3 }),
  );
});
