import { createSocket } from 'node:dgram';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readDatagram } from '../../../drivers/bacnet/datagrams.js';
import { readMany, readNotification, readOne } from '../../../drivers/bacnet/services.js';
import { Malformed } from '../../../drivers/bacnet/tags.js';
import { TestDevice } from '../../support/bacnet-device.js';
import { runServer, stillClock } from '../../support/modbus-peers.js';
import { connect, deviceWith, PLANT, sensors, settingsFor } from './support.js';

describe('subscriptions', () => {
  test.each([false, true])('bring a change with no poll, and a confirmed one is acknowledged: %s', async (confirms) => {
    const device = await deviceWith(PLANT, { confirms });
    const ahu = await connect(device, { pollSeconds: 3600 });
    await ahu.subscribed();
    device.set('ai1', { value: 22.7 });
    device.set('bi1', { flags: ['fault'] });
    await ahu.reads('ai1', '22.7');
    await expect.poll(() => ahu.isStale('bi1')).toBe(true);
    await expect.poll(() => device.received.filter((datagram) => datagram[6] === 0x20).length).toBe(confirms ? 11 : 0);
  });

  test('are renewed well within a finite lifetime, cancelled on closing, and the same after a crash', async () => {
    const device = await deviceWith();
    const time = stillClock();
    const ahu = await connect(device, { pollSeconds: 3600, timeoutSeconds: 30 }, { time });
    await ahu.subscribed();
    const [keys, beganMs] = [[...device.subscriptions.keys()], time.clock.monotonicMs()];
    await ahu.hasten(() => device.count('subscribe') === 18, 10_000);
    expect(time.clock.monotonicMs() - beganMs).toBeLessThan(
      1000 * device.requests.find(({ lifetime }) => lifetime).lifetime * 0.7,
    );
    await ahu.runtime.stop();
    await ahu.subscribed(0);
    await (await connect(device, {}, { store: ahu.store })).subscribed();
    expect([...device.subscriptions.keys()]).toEqual(keys);
  });

  test.each([
    ['says who it is', (device) => device.send(device.iAm())],
    ['changes a value and tells no one', (device) => device.set('bi1', { value: 0 })],
    [
      'was away',
      (device) =>
        (device.meddle = () => (device.requests.length % 50 < 40 ? 'drop' : void (device.meddle = () => undefined))),
    ],
  ])('are made again after a restart of a device that %s', async (_, sign) => {
    const device = await deviceWith();
    const ahu = await connect(device, { pollSeconds: 5 });
    await ahu.subscribed();
    device.subscriptions.clear();
    device.requests.length = 36;
    device.requests.fill(device.requests[0]);
    sign(device);
    let steps = 0;
    await ahu.hasten(() => device.subscriptions.size === 9 || ++steps > 100, 1000);
    expect([device.subscriptions.size, steps < 100]).toEqual([9, true]);
  });

  test('that the device has no room for are left to the polls', async () => {
    const device = await deviceWith(PLANT, { mostSubscriptions: 2 });
    const ahu = await connect(device);
    await ahu.logged(
      /7 objects can only be polled, since to a subscription the device says "no space to add list element"/,
    );
    device.set('msv1', { value: 3 });
    await ahu.hasten(() => ahu.read('msv1') === '3', 1000);
  });
});

describe('an answer is never taken for that of another request', () => {
  test('over many more requests than there are numbers, with each answer repeated when its number comes again', async () => {
    const device = await deviceWith(sensors(300), { lacks: ['readMany', 'subscribe'] });
    const earlier = new Map();
    device.meddle =
      ({ invokeId }) =>
      (answer, send) => {
        if (earlier.has(invokeId)) send(earlier.get(invokeId));
        earlier.set(invokeId, answer);
        send(answer);
      };
    const ahu = await connect(device);
    expect(Object.keys(device.objects).map(ahu.read)).toEqual(Array.from({ length: 300 }, (_, index) => String(index)));
  });

  test('from another host, or from another device behind the same router', async () => {
    const route = { net: 7, mac: 1 };
    const device = await deviceWith({ ai1: { value: 1 } }, { route, lacks: ['subscribe'] });
    const stranger = createSocket('udp4');
    onTestFinished(() => void stranger.close());
    device.meddle =
      ({ port }) =>
      (answer, send) => {
        const wrong = Buffer.from(answer.toString('hex').replace('443f800000', '4440000000'), 'hex');
        send(Buffer.from(wrong).fill(2, 9, 10));
        stranger.send(wrong, port, '127.0.0.1', () => send(answer));
      };
    const ahu = await connect(
      device,
      { network: 7, mac: 1, pollSeconds: 0.05 },
      { rules: 'IO ahu.ai1 = 2 : $wrong = 1' },
    );
    await expect.poll(() => device.requests.length).toBeGreaterThan(8);
    expect([ahu.read('ai1'), ahu.variable('$wrong')]).toEqual(['1', undefined]);
  });

  test('with several servers side by side, two of them on one device and one silent', async () => {
    const devices = [
      await deviceWith(sensors(250)),
      await deviceWith(sensors(250, 1000)),
      await deviceWith(sensors(250, 2000)),
    ];
    devices[2].meddle = () => 'drop';
    const silent = await runServer('ahu', settingsFor(devices[2]));
    const servers = await Promise.all([0, 1, 1].map((index) => connect(devices[index], { cov: false })));
    expect([...servers, silent].map(({ read }) => [read('ai0'), read('ai249')])).toEqual([
      ['0', '249'],
      ['1000', '1249'],
      ['1000', '1249'],
      [undefined, undefined],
    ]);
  });
});

test('a lost write is repeated before the next one goes out', async () => {
  const device = await deviceWith();
  const ahu = await connect(device, { cov: false });
  let writes = 0;
  device.meddle = ({ service }) => (service === 'write' && ++writes <= 3 ? 'drop' : undefined);
  await ahu.act('IO ahu.ao1 = 1, IO ahu.ao1 = 2');
  await ahu.hasten(() => ahu.runtime.supervisor.outbox.depth('ahu') === 0, 1000);
  expect(device.requests.flatMap(({ value }) => value ?? []).join('')).toMatch(/^1{4,}2+$/);
});

test('a dead device is noticed within 10 s, and its write follows on the next link', async () => {
  const [device, time] = [await deviceWith(), stillClock()];
  const ahu = await connect(device, { pollSeconds: 3600, timeoutSeconds: undefined }, { time });
  await expect.poll(() => ahu.info('msv1').states).toBeDefined();
  await ahu.subscribed();
  device.ignores = ['read', 'readMany', 'write', 'subscribe'];
  const sinceMs = time.clock.monotonicMs();
  await ahu.hasten(() => ahu.read('connection') === 'offline', 500);
  expect(time.clock.monotonicMs() - sinceMs).toBeLessThanOrEqual(10_000);
  await ahu.write('ao1', '33');
  device.ignores = [];
  await ahu.hasten(() => ahu.read('ao1') === '33');
});

test.each([
  ['a port that nothing listens on', (device) => device.close(), {}, /nothing listens on UDP port/],
  [
    'an address of another machine as its own',
    () => undefined,
    { localAddress: '192.0.2.1' },
    /localAddress 192.0.2.1 is no address/,
  ],
  ['a port of its own that is taken', () => undefined, 'taken', /localPort \d+ is in use/],
  [
    'a network that the router cannot reach',
    (device) =>
      device.socket.on('message', (_, { port }) => device.send(Buffer.from('810a000a018003010009', 'hex'), port)),
    { network: 9, mac: 3 },
    /the router cannot reach network 9/,
  ],
])('%s is named as the cause', async (_, prepare, given, reason) => {
  const device = await deviceWith();
  prepare(device);
  const ahu = await runServer('ahu', settingsFor(device, given === 'taken' ? { localPort: device.port } : given));
  await ahu.hasten(() => reason.test(ahu.logs.join()), 1000);
});

test('rubbish costs a counted log line, and nothing else', async () => {
  const device = await deviceWith();
  const ahu = await connect(device, { pollSeconds: 3600 });
  await ahu.subscribed();
  for (const bytes of fc.sample(fc.uint8Array({ minLength: 1, maxLength: 60 }), { seed: 23, numRuns: 100 }))
    device.send(bytes);
  device.set('ai1', { value: 5 });
  await ahu.reads('ai1', '5');
  expect(ahu.logs.flatMap((line) => /ignored: (\d+) so far/.exec(line)?.[1] ?? [])).toEqual(['1', '10', '100']);
  expect(ahu.logs.filter((line) => !/so far|online/.test(line))).toEqual([]);
});

test('a damaged answer is refused or read, and never ends in another error', () => {
  const device = new TestDevice(PLANT);
  const object = { type: 19, instance: 1 };
  const requests = [
    readOne({ object, property: 110 }),
    readMany([77, 85, 87, 111].map((property) => ({ object, property }))),
  ];
  const answers = requests.map(({ service, body }, index) =>
    device.wrap(device.answer({ service: ['read', 'readMany'][index], invokeId: 1 }, service, body)),
  );
  expect(requests[0].read(readDatagram(answers[0]).apdu.body)).toEqual(['Off', 'Heat', 'Cool']);
  let refused = 0;
  fc.assert(
    fc.property(
      fc.nat(1),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }),
      fc.nat(12),
      (which, damage, cut) => {
        const datagram = Buffer.from(answers[which].subarray(0, answers[which].length - (cut > 8 ? cut : 0)));
        for (const [place, byte] of damage) datagram[place % datagram.length] = byte;
        datagram.writeUInt16BE(datagram.length, 2);
        for (const read of [requests[which].read, readNotification]) {
          try {
            read(readDatagram(datagram).apdu.body ?? Buffer.alloc(0));
          } catch (error) {
            if (!(error instanceof Malformed)) throw error;
            refused++;
          }
        }
      },
    ),
    { seed: 23, numRuns: 3000 },
  );
  expect(refused).toBeGreaterThan(3000);
});

test('a poll of several requests does not put its older value over a notification', async () => {
  const device = await deviceWith(PLANT, { lacks: ['readMany'] });
  const ahu = await connect(
    device,
    { pollSeconds: 0.05 },
    { rules: 'IO ahu.ai1 : $seen = $seen " " IO ahu.ai1\nINIT : $seen = ""' },
  );
  await ahu.subscribed();
  // Between the request for the first object's value and that for its flags.
  device.meddle = ({ property }) => {
    if (property !== 85 || device.requests.at(-1).key !== 'ai1') return undefined;
    device.meddle = () => undefined;
    return (answer, send) => (send(answer), device.set('ai1', { value: 30 }));
  };
  await ahu.reads('ai1', '30');
  const end = device.requests.length + 60;
  await expect.poll(() => device.requests.length).toBeGreaterThan(end);
  expect(ahu.variable('$seen')).toBe(' 30');
});

test("a device that restarts between two polls gets a WHILE rule's write again", async () => {
  const device = await deviceWith();
  const ahu = await connect(
    device,
    { pollSeconds: 0.05, cov: false },
    { rules: 'WHILE IO ahu.bi1 = 1 : IO ahu.ao1 = 80' },
  );
  await expect.poll(() => device.requests.some(({ property }) => property === 87)).toBe(true);

  device.command('ao1', 16, null);
  await ahu.logged(/the device has dropped what was written to ao1/);
  await expect.poll(() => device.objects.ao1.priorities[15]).toBe(80);
});
