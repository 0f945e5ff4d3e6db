import { connect as connectTcp } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { usualInstallation } from '../../../drivers/dali/emulator/emulated-line.js';
import { serveLunatone } from '../../../drivers/dali/emulator/lunatone-server.js';
import { EmulatedLine } from '../../../drivers/dali/emulator/emulated-line.js';
import { trafficPayload, wrapPayload } from '../../../drivers/dali/foxtron-messages.js';
import { isQuery, SPECIAL } from '../../../drivers/dali/frames.js';
import { MOST_FRAMES_IN_SECOND, MOST_RUBBISH_IN_SECOND } from '../../../drivers/dali/session.js';
import { runServer, stillClock } from '../../support/modbus-peers.js';
import { tcpServer } from '../../support/nats.js';
import { emulated, GATEWAYS, hex } from './support.js';

/** Stands between Castellan and the gateway, and can swallow all that passes. */
async function cable(port: number) {
  const state = { isCut: false, port: 0 };
  state.port = await tcpServer((near) => {
    const far = connectTcp({ port, host: '127.0.0.1', noDelay: true }).on('error', () => undefined);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      from.on('data', (chunk) => state.isCut || to.write(chunk)).on('close', () => to.destroy());
  });
  return state;
}

/** A peer that sends these messages on connecting, and answers nothing. */
async function babbler(gateway, messages: (string | Buffer)[]) {
  if (gateway === 'foxtron')
    return tcpServer((socket) => socket.write(Buffer.concat(messages.map((each) => Buffer.from(each)))));
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  await new Promise((resolve) => server.on('listening', resolve));
  server.on('connection', (client) => messages.forEach((each) => client.send(each)));
  return server.address().port;
}

describe.each(GATEWAYS)('through a %s', (gateway) => {
  test('lost and damaged answers lose no lamp, and raise no false alarm', async () => {
    const { connect, line, field } = await emulated(gateway);
    field('set 1.broadcast 60');
    field('fail 1.o2');
    let questions = 0;
    line.interference = (frame) =>
      isQuery(frame) && ++questions % 4 === 0 ? (questions % 8 ? 'silence' : 'garbled') : undefined;
    const dali = await connect({ pollSeconds: 0.05 }, 'IO d.1.o2.lfail = 0 : $flapped = 1');
    const end = questions + 400;
    await dali.hasten(() => questions > end);
    expect(dali.all('1.o1 1.o8 1.o9 detected.group.1.g1.cg detected.group.1.g2.cg')).toEqual([
      '60%',
      '60%',
      undefined,
      '1,2,3,4',
      '5,6,7,8',
    ]);
    expect([dali.runtime.state.alarms().map(({ name }) => name), dali.variable('$flapped')]).toEqual([
      ['lamp.d.1.o2'],
      undefined,
    ]);
  });

  test('commands that collide are sent again, in order', async () => {
    const { connect, line, levels } = await emulated(gateway);
    const dali = await connect({ timeoutSeconds: 1 });
    let count = 0;
    line.interference = (frame) => (frame[0] === 0 && ++count % 3 === 1 ? 'collision' : undefined);
    await dali.act('IO d.1.o1 = 10, IO d.1.o1 = 20, IO d.1.o1 = 30, IO d.1.o1 = 40');
    await dali.comesTo('1.o1', '40%');
    expect(levels()).toEqual(['0019', '0033', '004c', '0066']);
  });

  test("a sequence that another master's frame comes into is sent again", async () => {
    const { connect, line } = await emulated(gateway);
    const dali = await connect();
    const intrude = (frame) => hex(frame) === 'a372' && (line.off('frame', intrude), line.carry([SPECIAL.dtr0, 0]));
    line.on('frame', intrude);
    await dali.write('1.o4.kelvin', '2700');
    await dali.drained();
    expect(line.gear[3].mirek).toBe(370);
  });

  test('a bus without power is stale and an alarm, and its commands wait or expire', async () => {
    const { connect, field, levels } = await emulated(gateway);
    const dali = await connect({ commandTtlSeconds: 5 });
    await dali.act('IO d.1.broadcast = 20');
    await dali.drained();
    field('power 1 off');
    await dali.reads('1.busfail', '1');
    expect(['1.o1', '1.g2', '1.broadcast', '1.o1.lfail', '1.ai2.2', '1.di1.1'].map(dali.isStale)).not.toContain(false);
    await dali.act('IO d.1.o1 = 70, IO d.1.o2 = off');
    await dali.hasten(() => dali.logs.join().includes('it expired, since the bus has no power'));
    await dali.act('IO d.1.o3 = 30');
    expect([dali.read('connection'), dali.alarms()]).toEqual(['online', ['bus.d.1']]);
    field('power 1 on');
    await dali.comesTo('1.o8', '100%');
    await expect.poll(() => [...dali.runtime.state.stalePoints()]).toEqual([]);
    expect([levels(), dali.all('1.o1 1.o2 1.o3'), dali.alarms()]).toEqual([
      ['fe33', '0200', '044c'],
      ['100%', 'off', '30%'],
      [],
    ]);
  });

  test('a bus that has no power on connecting is read once it has', async () => {
    const { connect, field } = await emulated(gateway);
    field('power 1 off');
    const dali = await connect({ timeoutSeconds: 1 });
    expect(dali.all('1.busfail 1.o1')).toEqual(['1', undefined]);
    field('power 1 on');
    await dali.comesTo('1.o8', '100%');
  });

  test('a killed gateway loses no command, and keeps their order', async () => {
    const { connect, line, kill, restart, levels } = await emulated(gateway, usualInstallation(2), 1);
    const dali = await connect();
    const killed = new Promise((resolve) => line.on('lamp', (address) => address === 1 && resolve(undefined))).then(
      kill,
    );
    await dali.act(Array.from({ length: 40 }, (_, index) => `IO d.1.o${index + 1} = 100`).join(', '));
    await killed;
    await dali.reads('connection', 'offline');
    await restart();
    await dali.comesTo('connection', 'online');
    await dali.drained();
    const once = levels().filter((frame, index, all) => frame !== all[index - 1]);
    expect(once).toEqual(Array.from({ length: 40 }, (_, index) => hex([2 * index, 254])));
  });

  test('a silent gateway is noticed within 10 s on an idle bus', async () => {
    const { port, levels } = await emulated(gateway);
    const [wire, time] = [await cable(port), stillClock()];
    const settings = { type: 'dali', gateway, host: '127.0.0.1', port: wire.port, pollSeconds: 3600 };
    const dali = await runServer('d', settings, {}, undefined, {}, time);
    await dali.reads('connection', 'online');
    wire.isCut = true;
    const cutAtMs = time.clock.monotonicMs();
    await dali.hasten(() => dali.read('connection') === 'offline', 500);
    expect(time.clock.monotonicMs() - cutAtMs).toBeLessThanOrEqual(10_000);
    await dali.write('1.o1', '100');
    wire.isCut = false;
    await dali.hasten(() => levels().length > 0, 100);
    expect(levels()).toEqual(['00fe']);
  });

  test('a babbling gateway costs its link', async () => {
    const hello = gateway === 'lunatone' ? ['{"type":"info","data":{}}'] : [];
    const frame =
      gateway === 'lunatone'
        ? '{"type":"daliMonitor","data":{"bits":16,"data":[163,1],"line":0}}'
        : wrapPayload(trafficPayload('other', [163, 1], 'silence'));
    const noise = fc.sample(fc.uint8Array({ minLength: 70, maxLength: 200 }), {
      seed: 3,
      numRuns: MOST_RUBBISH_IN_SECOND + 1,
    });
    for (const [messages, reason] of [
      [noise.map((bytes) => Buffer.from(bytes)), /is babbling/],
      [Array(MOST_FRAMES_IN_SECOND + 1).fill(frame), /more frames than a bus can carry/],
    ]) {
      const settings = {
        type: 'dali',
        gateway,
        host: '127.0.0.1',
        port: await babbler(gateway, [...hello, ...messages]),
      };
      const dali = await runServer('d', settings, {}, undefined, {}, stillClock());
      await dali.logged(reason);
      expect(dali.logs.length).toBeLessThan(4);
    }
  });

  test('a command waits for one frame of a poll', async () => {
    const { connect, line, frames } = await emulated(gateway, usualInstallation(8), 1);
    const dali = await connect({ pollSeconds: 0.05 });
    const sentAfter = await new Promise<number>((resolve) =>
      line.once('frame', () =>
        dali.runtime.request({ type: 'actions', text: 'IO d.1.o1 = 100' }).then(() => resolve(frames.length)),
      ),
    );
    await dali.drained();
    expect(frames.map(hex).indexOf('00fe') - sentAfter).toBeLessThanOrEqual(1);
  });

  test.each([{}, { 'd.1.o1': { overrideMinutes: 5 } }])(
    "a person's newer level replaces that person's waiting one, and no other write: %j",
    async (points) => {
      const { connect, levels, field } = await emulated(gateway);
      const dali = await connect({}, 'USER d.1.o1 : IO d.1.o2 = $VALUE$', undefined, points);
      field('power 1 off');
      await dali.reads('1.busfail', '1');
      for (const [by, level] of [
        ['ann', 10],
        ['bob', 20],
        ['ann', 30],
        ['ann', 40],
      ])
        await dali.byHand(by, `1.o1 = ${level}`);
      field('power 1 on');
      await dali.drained();
      expect(levels().filter((frame) => frame.startsWith('00'))).toEqual(['0033', '0066']);
      expect(levels().filter((frame) => frame.startsWith('02'))).toEqual(['0219', '0233', '024c', '0266']);
    },
  );
});

test('the lines of a Lunatone are apart, and a write to one that it lacks is refused', async () => {
  const lines = [new EmulatedLine(usualInstallation(1)), new EmulatedLine(usualInstallation(2))];
  const server = await serveLunatone(lines, 0);
  onTestFinished(() => server.close());
  lines[0].setPower(false);
  const dali = await runServer('d', { type: 'dali', gateway: 'lunatone', host: '127.0.0.1', port: server.port });
  await dali.act('IO d.1.o1 = 10, IO d.2.o2 = 20, IO d.3.o1 = 30');
  await dali.reads('2.o2', '20%');
  await dali.logged(/d.3.o1 = "30" was dropped: the gateway has 2 lines/);
  expect([dali.read('1.busfail'), dali.read('2.busfail'), dali.isStale('2.o1')]).toEqual(['1', '0', false]);
});
