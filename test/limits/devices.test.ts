import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import type { DriverLink } from '../../actors/driver.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import { CameraClient } from '../../drivers/cameras/client.js';
import { FrameStore } from '../../drivers/cameras/frame-store.js';
import { PROTOCOLS } from '../../drivers/dmx/settings.js';
import { RtuFraming } from '../../drivers/modbus/transport/rtu-framing.js';
import { AMBIGUOUS } from '../../drivers/modbus/transport/framing.js';
import { encodeRequest } from '../../drivers/modbus/transport/pdu.js';
import { UnansweredRequests } from '../../drivers/modbus/transport/unanswered.js';
import { DroppedMessages } from '../../drivers/mqtt/dropped-messages.js';
import { MessageBuffer } from '../../drivers/mqtt/message-buffer.js';
import { DMX_FRAMES } from '../../machines/dmx/driver-messages.js';
import { encodeLevels } from '../../machines/dmx/levels.js';
import { camerasSection } from '../../machines/site/sections/cameras.js';
import { errorsWith, lull, saying, shortenSilence, times } from '../support/bounds.js';
import { mqttSite, serve } from '../support/brokers.js';
import { controllerOn, freeUdpPort, irTransPeer, jpegOf, siteWith, udpPeer } from '../support/device-peers.js';
import { rtuFrame } from '../support/modbus-device.js';
import { meddler, modbusServer, runServer, stillClock } from '../support/modbus-peers.js';
import { webPeer } from '../support/network-peers.js';
import { TOKEN, castellan } from '../support/processes.js';
import { tempFolder } from '../support/sites.js';
import { fakeClocks } from '../support/wall-clock.js';
import { fakeTimers } from './support.js';
import { KIB, MIB } from './table.js';

const LOOPBACK = '127.0.0.1';
const named = (count: number, make: (index: number) => unknown) =>
  Object.fromEntries(times(count, (n) => [`n${n}`, make(n)]));
const errorsOfServer = (s: object, rules = '') => errorsWith({ ioServers: { s } }, { 'events.txt': rules });

/** The server `s`, on a clock that moves only when told to. */
async function stillServer(settings: object, rules = '') {
  const time = stillClock();
  const server = await runServer('s', settings, { 'events.txt': rules }, undefined, {}, time);
  return {
    ...server,
    nowMs: () => time.clock.monotonicMs(),
    online: () => server.hasten(() => server.runtime.state.server('s').state === 'online', 50),
    said: (text: string) => server.logs.filter((line) => line.includes(text)),
  };
}

/** An MQTT message as a broker sends it. With an identifier it is at QoS 1. */
function published(topic: string, payload: string, id?: number) {
  const identifier = id === undefined ? [] : [id >> 8, id & 0xff];
  const body = Buffer.concat([
    Buffer.of(0, topic.length),
    Buffer.from(topic),
    Buffer.from(identifier),
    Buffer.from(payload),
  ]);
  const length = [];
  for (let left = body.length; left > 0; left >>= 7) length.push((left & 0x7f) | (left > 0x7f ? 0x80 : 0));
  return Buffer.concat([Buffer.of(id === undefined ? 0x30 : 0x32, ...length), body]);
}

/** A broker that takes any login and subscription, and sends only what a test gives it. */
async function puppetBroker() {
  const broker = {
    hasSession: false,
    acknowledged: 0,
    afterLogin: [] as Buffer[],
    afterSubscription: [] as Buffer[],
    /** What goes ahead of the answer to a ping. With undefined there is no answer. */
    atPing: (): Buffer[] | undefined => [],
  };
  const server = await serve((socket) => {
    let rest = Buffer.alloc(0);
    const send = (...packets: Buffer[]) => socket.write(Buffer.concat(packets));
    socket.on('data', (chunk: Buffer) => {
      // The client's packets are short enough for one byte of length.
      for (rest = Buffer.concat([rest, chunk]); rest.length >= 2 + rest[1]; rest = rest.subarray(2 + rest[1])) {
        const ahead = rest[0] === 0xc0 && broker.atPing();
        if (ahead) send(...ahead, Buffer.of(0xd0, 0));
        if (rest[0] === 0x10) send(Buffer.of(0x20, 2, Number(broker.hasSession), 0), ...broker.afterLogin);
        if (rest[0] === 0x82)
          send(Buffer.of(0x90, 3, rest[2], rest[3], rest[1 + rest[1]]), ...broker.afterSubscription);
        if (rest[0] === 0x40) broker.acknowledged++;
      }
    });
  });
  const say = (...packets: Buffer[]) => server.sockets.forEach((socket) => socket.write(Buffer.concat(packets)));
  return Object.assign(broker, server, { say });
}

describe('MQTT', () => {
  const BUTTON = { type: 'mqtt', persistentSession: true, points: { button: { topic: 'b', repeating: true } } };
  const COUNTING = 'IO s.button AND NOT STALE s.button : $presses + 1';

  test('a message of 256 KiB is read, and one byte more is dropped and counted', async () => {
    const broker = await puppetBroker();
    const bus = await stillServer({ type: 'mqtt', url: broker.url, points: { n: { topic: 't', field: 'n' } } });
    await bus.online();
    // The topic and its length take three bytes.
    const sized = (n: number, bytes: number) => published('t', `{"n":${n},"x":"`.padEnd(bytes - 5, 'x') + '"}');
    broker.say(sized(1, 256 * KIB), sized(2, 256 * KIB + 1));
    await bus.logged(/dropped 1 message, last on "t": a message has at most 262144 bytes/);
    await bus.reads('n', '1');
    broker.say(sized(3, 100));
    await bus.reads('n', '3');
  });

  /** What reaches the rules of these messages, which all came while the controller was behind. */
  function afterCongestion(messages: [point: string, value: string][]) {
    const clock = new VirtualClock(0);
    const seen = { points: [] as string[], last: '', dropped: 0 };
    const report = (point: string, value: string) => (seen.points.push(point), (seen.last = value));
    const log = (_: string, line: string) => (seen.dropped += Number(/^dropped (\d+)/.exec(line)![1]));
    const link = { clock, report, log } as unknown as DriverLink;
    let isBehind = true;
    const buffer = new MessageBuffer(link, new DroppedMessages(link), () => isBehind);
    buffer.aligned();
    for (const message of messages) buffer.live(...message);
    isBehind = false;
    clock.advance(61_000);
    return seen;
  }

  test.each([
    ['100,000 messages', 100_000, 6],
    ['16 M characters', 1024, 16 * KIB - 1],
  ])("%s wait for the rules, and past that each point's latest", (_, most, length) => {
    const flood = (count: number) =>
      afterCongestion(times(count, (n) => [n === 0 ? 'a' : 'b', String(n).padEnd(length)]));
    const full = flood(most);
    expect([full.points.length, full.dropped]).toEqual([most, 0]);
    expect(flood(most + 1)).toEqual({ points: ['a', 'b'], last: String(most).padEnd(length), dropped: most - 1 });
  });

  test('of a flood on more points than fit, the newest half of the room is kept', () => {
    const { points, dropped } = afterCongestion(times(100_001, (n) => [`p${n}`, '1']));
    expect([points.length, points.at(-1), dropped]).toEqual([50_000, 'p100000', 50_001]);
  });

  test('the last 2,000 messages are known when they come again, and the one before counts twice', async () => {
    const broker = await puppetBroker();
    const bus = await stillServer({ ...BUTTON, url: broker.url }, COUNTING);
    await bus.online();
    // Without an answer to a ping, nothing shows that the broker has the acknowledgements.
    broker.atPing = () => undefined;
    const presses = times(2001, (n) => published('b', `press ${n}`, n + 1));
    broker.say(...presses);
    await bus.hasten(() => broker.acknowledged === 2001, 10);
    expect(bus.variable('$presses')).toBe('2001');
    Object.assign(broker, { hasSession: true, afterLogin: presses, atPing: () => [] }).hangUp();
    await bus.hasten(() => broker.acknowledged === 4002, 50);
    expect([bus.variable('$presses'), bus.read('button')]).toEqual(['2002', 'press 0']);
  });

  test('kept messages that never end are awaited for 30 s, and the rest count as live', async () => {
    const broker = await puppetBroker();
    let id = 0;
    broker.hasSession = true;
    broker.atPing = () => times(20, () => published('b', 'single', (id++ % 65_535) + 1));
    const bus = await stillServer({ ...BUTTON, url: broker.url }, COUNTING);
    await expect.poll(() => bus.runtime.state.server('s').state).toBe('synchronising');
    await bus.hasten(() => bus.nowMs() === 30_000, 1000);
    await lull();
    expect([id > 100, bus.said('the broker had kept'), bus.variable('$presses')]).toEqual([true, [], undefined]);
    await bus.hasten(() => bus.variable('$presses'), 20);
    expect(bus.nowMs()).toBeLessThan(31_000);
  });

  test('1,000 filters and 100 levels are taken, and one more of either is an error', async () => {
    const errors = (subscribe: string[]) => errorsOfServer({ type: 'mqtt', url: `mqtt://${LOOPBACK}`, subscribe });
    const deep = (levels: number) => times(levels, () => 'a').join('/');
    expect(await errors([deep(100), ...times(999, (n) => `t${n}`)])).toEqual([]);
    expect(await errors(times(1001, (n) => `t${n}`))).toEqual(saying('1000'));
    expect(await errors([deep(101)])).toEqual(saying('a topic has at most 100 levels'));
  });
});

describe('castellan probe', () => {
  async function probing(messages: Buffer[]) {
    const broker = await puppetBroker();
    broker.afterSubscription = messages;
    // With only named points, it ends as soon as each has a value.
    return (bus: object) => castellan(['probe', mqttSite({ url: broker.url, ...bus }), 'bus', '--seconds', '100']);
  }

  test('lists 10,000 points and 1,000 characters of each, and says what it has cut', async () => {
    const device = await meddler((await modbusServer()).port);
    const points = named(10_000, (address) => ({ address }));
    const plc = { type: 'modbus', host: LOOPBACK, port: device.port, timeoutSeconds: 30, points };
    const site = siteWith(`ioServers: ${JSON.stringify({ plc })}`);
    const read = ['--read', '1.20000=readholdingregisters', '--seconds', '100'];
    const { stdout, stderr } = await castellan(['probe', site, 'plc', ...read]);
    expect([stdout.match(/^plc\./gm)!.length, stderr]).toEqual([10_000, '10001 points; the first 10000 are listed\n']);

    const probe = await probing([published('a', 'a'.repeat(1000)), published('a', `{"b":"${'b'.repeat(1001)}"}`)]);
    const texts = await probe({ points: { a: { topic: 'a' }, b: { topic: 'a', field: 'b' } } });
    expect(texts.stdout.match(/^bus.*/gm)).toEqual([`bus.a = ${'a'.repeat(1000)}`, `bus.b = ${'b'.repeat(1000)}...`]);
  });

  test('reads 32 MB from a broker, and no more', async () => {
    const after = async (bytes: number) => {
      const probe = await probing([published('other', 'x'.repeat(bytes)), published('a', '1')]);
      const { code, stderr } = await probe({ points: { a: { topic: 'a' } } });
      return [code, stderr];
    };
    expect(await after(32 * MIB - 100)).toEqual([0, '1 point\n']);
    expect(await after(32 * MIB + 100 * KIB)).toEqual([1, 'bus: the broker sends too much to list\n']);
  });
});

describe('Modbus', () => {
  const errorsOfPoints = (points: object) => errorsOfServer({ type: 'modbus', host: LOOPBACK, points });

  async function meddled(settings = {}) {
    const server = await modbusServer();
    const peer = await meddler(server.port);
    const plc = await stillServer({ type: 'modbus', host: LOOPBACK, port: peer.port, ...settings });
    await plc.reads('connection', 'online');
    return { server, peer, plc };
  }

  test('a server with 10,001 named points is an error', async () => {
    const points = named(10_001, (address) => ({ address }));
    expect(await errorsOfPoints(points)).toEqual(saying('a server has at most 10000 named points'));
  });

  test.each([
    ['registers', 123, (registers: number) => ({ format: 'text', registers })],
    ['noValue', 32, (count: number) => ({ noValue: times(count, (n) => n) })],
    ['values', 1000, (count: number) => ({ values: { ...times(count, (n) => `name${n}`) } })],
  ])("a point's %s go up to %i, and one more is an error", async (_, most, make) => {
    expect(await errorsOfPoints({ p: { address: 0, ...make(most) } })).toEqual([]);
    expect(await errorsOfPoints({ p: { address: 0, ...make(most + 1) } })).toEqual(saying(String(most)));
  });

  test.each([
    ['busy answers', 4, { exception: 6 }, 'exception 6'],
    ['broken links', 5, 'rubbish', 'sending it broke 5 links in a row'],
  ] as const)('a command outlasts %s, and is dropped at number %i', async (_, most, verdict, reason) => {
    const { server, peer, plc } = await meddled();
    const tries = (address: number) => peer.requests.filter((seen) => seen.code === 6 && seen.address === address);
    peer.judge = ({ code, address }) => (code === 6 && tries(address).length <= address ? verdict : undefined);
    // Each write fails as often as its address says.
    await plc.act(`IO s.1.${most - 1} = 7, IO s.1.${most} = 7`);
    await plc.hasten(() => plc.said('was dropped').length > 0);
    expect(plc.said('was dropped')).toEqual([expect.stringMatching(`s.1.${most} = .*${reason}`)]);
    expect([most - 1, most].map((address) => server.holding.readUInt16BE(2 * address))).toEqual([7, 0]);
    expect(tries(most)).toHaveLength(most);
  });

  test('a silent unit loses its waiting commands, and is left alone for 15 s', async () => {
    const { peer, plc } = await meddled({ points: { a: { address: 1 }, b: { unit: 7, address: 1 } } });
    const asked = () => peer.requests.filter(({ unit }) => unit === 7).length;
    const before = asked();
    // A gateway's word that the unit is silent.
    peer.judge = ({ unit }) => (unit === 7 ? { exception: 11 } : undefined);
    await plc.act('IO s.7.1 = 1, IO s.7.2 = 1, IO s.7.3 = 1');
    await expect.poll(() => plc.said('was dropped')).toHaveLength(3);
    const silentAtMs = plc.nowMs();
    peer.judge = () => undefined;
    await plc.hasten(() => plc.nowMs() === silentAtMs + 14_500, 500);
    await lull();
    expect(asked()).toBe(before + 1);
    await plc.hasten(() => plc.read('7.connection') === 'online', 100);
    expect(plc.nowMs() - silentAtMs).toBeLessThan(17_000);
  });

  test.each([
    [5 * 60_000 - 1, 1, false],
    [5 * 60_000, 1, true],
    [0, 127, false],
    [0, 128, true],
  ])("an RTU reply that is %i ms and %i requests late passes for another's: %s", (lateMs, requests, isTaken) => {
    const clock = new VirtualClock(0);
    const framing = new RtuFraming(9600, new UnansweredRequests(), clock);
    const ask = (address: number) => framing.wrap(1, encodeRequest({ unit: 1, table: 'holding', address, count: 1 }));
    ask(100);
    clock.advance(lateMs);
    times(requests, () => ask(200));
    const reply = Buffer.of(3, 2, 0, 100);
    expect(framing.receive(rtuFrame([1, ...reply]))).toEqual(isTaken ? reply : AMBIGUOUS);
  });
});

describe('the DUELUX tools', () => {
  const PASSWORD = 'ALongPassword123';

  async function toolsAt(toolsPort?: number) {
    const { port } = await serve(() => undefined);
    const d = { type: 'duelux', model: 'dlcp', map: 'emulator', host: LOOPBACK, port, toolsPort };
    const ioServers = { d: { ...d, toolsproxy: true, toolspassword: PASSWORD } };
    const { url } = await controllerOn(siteWith(`ioServers: ${JSON.stringify(ioServers)}`));
    const page = async (init = {}) =>
      (await fetch(`${url}/duelux/d/`, { headers: { authorization: `Bearer ${TOKEN}` }, ...init })).status;
    /** Resolves with the tunnel, or with the status of the refusal. */
    const tunnel = (password = PASSWORD) =>
      new Promise<Socket | number | undefined>((resolve, reject) => {
        const headers = { connection: 'Upgrade', upgrade: 'castellan-tunnel', authorization: `Bearer ${password}` };
        request(`${url}/duelux-tunnel?server=d`, { headers, agent: false })
          .on('response', (response) => resolve(response.resume().statusCode))
          .on('upgrade', (_, socket) => resolve(socket.on('error', () => undefined).resume()))
          .on('error', reject)
          .end();
      });
    return { url, page, tunnel };
  }
  const isOpen = (tunnel: unknown) => typeof tunnel === 'object';

  test('the proxy holds 32 requests open and passes 8 MiB on, and refuses more of either', async () => {
    const held: ServerResponse[] = [];
    const gateway = await webPeer((response, { method }) => (method === 'GET' ? held.push(response) : response.end()));
    const { url, page } = await toolsAt(Number(new URL(gateway.url).port));
    const open = times(32, () => page());
    await expect.poll(() => held).toHaveLength(32);
    expect(await page()).toBe(429);
    for (const response of held) response.end();
    expect(new Set(await Promise.all(open))).toEqual(new Set([200]));

    expect(await page({ method: 'POST', body: 'x'.repeat(8 * MIB) })).toBe(200);
    expect(gateway.requests.at(-1)!.body.length).toBe(8 * MIB);
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'text/plain', 'content-length': 8 * MIB + 1 };
    const upload = request(`${url}/duelux/d/`, { method: 'POST', headers }).on('error', () => undefined);
    upload.flushHeaders();
    expect((await once(upload, 'response'))[0].statusCode).toBe(413);
    upload.destroy();
  });

  test('8 tunnels are open at once, and the ninth gets 429 until one closes', async () => {
    const { tunnel } = await toolsAt();
    const open = await Promise.all(times(8, () => tunnel()));
    expect([open.every(isOpen), await tunnel()]).toEqual([true, 429]);
    (open[0] as Socket).destroy();
    await expect.poll(async () => isOpen(await tunnel())).toBe(true);
  });

  test('after 5 wrong passwords, tunnels get 429 for a minute', async () => {
    const clocks = fakeClocks('2026-06-01T10:00Z');
    const { tunnel } = await toolsAt();
    for (let count = 0; count < 5; count++) expect(await tunnel('wrong')).toBe(403);
    clocks.wait(59_999);
    expect(await tunnel()).toBe(429);
    clocks.wait(1);
    expect(isOpen(await tunnel())).toBe(true);
  });

  test('a tunnel that is idle for 30 minutes is closed', async () => {
    const { tunnel } = await toolsAt();
    shortenSilence(30 * 60_000);
    const idle = (await tunnel()) as Socket;
    await expect.poll(() => idle.closed).toBe(true);
  });
});

describe('DMX', () => {
  const { sacn } = PROTOCOLS;

  async function gatewayWithInput(rules = '') {
    const [gateway, desk, port] = [await udpPeer(), await udpPeer(), await freeUdpPort()];
    const settings = { type: 'dmx', protocol: 'sacn', host: LOOPBACK, port: gateway.port };
    const dmx = await stillServer({ ...settings, input: { host: LOOPBACK, port } }, rules);
    await dmx.online();
    await dmx.hasten(() => gateway.datagrams.length >= 3, 25);
    let count = 0;
    async function play(levels: number[], sender = 0) {
      const stream = { universe: 1, priority: 100, senderId: Buffer.alloc(16, sender), senderName: 'desk' };
      await desk.send(sacn.encode(stream, count++, Uint8Array.from(levels)), port);
    }
    const sent = () => gateway.datagrams.map((datagram) => sacn.decode(datagram)!.levels);
    return { ...dmx, play, sent };
  }

  test('rules can name 100 gateways, and the next is an error', async () => {
    const ioServers = named(101, (universe) => ({ type: 'dmx', protocol: 'artnet', host: LOOPBACK, universe }));
    const errors = (rules: string) => errorsWith({ ioServers }, { 'events.txt': rules });
    expect(await errors('DMXSTART 99 : DMX 99512 = 1')).toEqual([]);
    expect(await errors('DMXSTART 100 : LOG a\nTIME : DMX 100001 = 1')).toEqual([
      '"100" is not the number of a gateway',
      'there is no DMX address 100001',
    ]);
  });

  test('an input joins 16 senders, and ignores the next with a warning', async () => {
    const dmx = await gatewayWithInput('DMXSTART : DMX 1-18 = MERGE');
    const only = (channel: number) => times(18, (n) => (n === channel ? 9 : 0));
    for (let sender = 0; sender < 17; sender++) await dmx.play(only(sender), sender);
    await dmx.play(only(16), 16);
    await dmx.play(only(17).with(0, 9));
    await dmx.hasten(() => dmx.sent().at(-1)![17] === 9, 25);
    expect([...dmx.sent().at(-1)!.subarray(0, 18)]).toEqual([...times(16, () => 9), 0, 9]);
    expect(dmx.said('senders')).toEqual(saying('16 senders already'));
  });

  test('changes go out every 25 ms, merged into the last', async () => {
    const dmx = await gatewayWithInput();
    const levels = () => dmx.sent().flatMap(([level]) => level || []);
    dmx.skip(100);
    await dmx.act('DMX 1 = 1');
    await expect.poll(levels).toEqual([1]);
    for (const level of [2, 3]) await dmx.act(`DMX 1 = ${level}`);
    dmx.skip(24);
    await lull();
    expect(levels()).toEqual([1]);
    dmx.skip(1);
    await expect.poll(levels).toEqual([1, 3]);
  });

  test.each([
    [100, 'DMX 1 : $heard + 1'],
    [10_000, ''],
  ])('changes come in every %i ms, merged into the last, with the rules %j', async (gapMs, rules) => {
    const dmx = await gatewayWithInput(rules);
    const frames = () =>
      dmx.turns.filter(({ input }) => input.to === DMX_FRAMES.name).map(({ input }) => input.message[1]);
    const frameOf = (level: number) => encodeLevels([[1, level]]);
    await dmx.play([1, 0]);
    await expect.poll(frames).toEqual([frameOf(1)]);
    for (const level of [2, 3]) await dmx.play([level, 0]);
    await lull();
    dmx.skip(gapMs - 1);
    await lull();
    expect(frames()).toEqual([frameOf(1)]);
    dmx.skip(1);
    await expect.poll(frames).toEqual([frameOf(1), frameOf(3)]);
  });
});

describe('infrared', () => {
  test("a remote's name and a command's have 80 characters, and one more is an error", async () => {
    const errors = (remote: number, command: number) =>
      errorsOfServer({ type: 'irtrans', host: LOOPBACK }, `TIME : IR s = ${'r'.repeat(remote)}.${'c'.repeat(command)}`);
    expect(await errors(80, 80)).toEqual([]);
    expect([await errors(81, 1), await errors(1, 81)]).toEqual([saying('infrared'), saying('infrared')]);
  });

  test('a unit has 5 s to answer; then the command is logged, and the link replaced', async () => {
    const { port, heard } = await irTransPeer((line) => (line === 'Aver' ? 'VERSION 1' : undefined));
    const unit = await stillServer({ type: 'irtrans', host: LOOPBACK, port });
    await unit.reads('connection', 'online');
    await unit.act('IR s = tv.on');
    await expect.poll(() => heard.sent).toHaveLength(1);
    unit.skip(4999);
    await lull();
    expect([unit.read('connection'), unit.said('did not answer')]).toEqual(['online', []]);
    unit.skip(1);
    await unit.logged(/did not answer within 5 s/);
    await unit.hasten(() => heard.bytes.split('ASCI').length === 3, 100);
    expect([unit.said('may or may not have sent it').length, heard.sent]).toEqual([1, ['Asnd tv,on']]);
  });
});

describe('cameras', () => {
  test('16 commands wait for a camera, and the next gets 502', async () => {
    const held: ServerResponse[] = [];
    let isHeld = true;
    const peer = await webPeer((response) => (isHeld ? held.push(response) : response.end()));
    const site = siteWith(
      `cameras:\n  gate: { snapshotUrl: "${peer.url}", commands: { moveleft: "${peer.url}/left" } }`,
    );
    const { call } = await controllerOn(site);
    const answers = times(17, () => call('/api/cameras/gate/commands', { command: 'moveleft' }));
    expect(await Promise.race(answers)).toEqual({
      status: 502,
      body: { error: 'the camera failed: too many commands are waiting for it' },
    });
    isHeld = false;
    for (const response of held) response.end();
    const done = (await Promise.all(answers)).filter(({ status }) => status === 200);
    expect([done.length, peer.requests.length]).toEqual([16, 16]);
  });

  test('a site has 256 cameras, and one more is an error', async () => {
    const errors = (count: number) =>
      errorsWith({ cameras: named(count, () => ({ snapshotUrl: `http://${LOOPBACK}/` })) });
    expect([await errors(256), await errors(257)]).toEqual([[], saying('a site has at most 256 cameras')]);
  });

  async function frameFrom(answer: (response: ServerResponse) => unknown) {
    const { a } = camerasSection.parse({ a: { snapshotUrl: (await webPeer(answer)).url } });
    return new CameraClient(() => a, '.', new AbortController().signal).snapshot().then(
      ({ length }) => length,
      ({ message }) => message,
    );
  }

  test('a frame of 8 MB is taken, and a larger one is not', async () => {
    const sized = (bytes: number) => frameFrom((response) => response.end(jpegOf(1, bytes - jpegOf(1, 0).length)));
    expect([await sized(8 * MIB), await sized(8 * MIB + 1)]).toEqual([8 * MIB, 'its picture is larger than 8 MB']);
  });

  test('a frame has 5 s to arrive', async () => {
    fakeTimers('Timeout');
    const after = (ms: number) => frameFrom((response) => (vi.advanceTimersByTime(ms), response.end(jpegOf(1))));
    expect([await after(4999), await after(5000)]).toEqual([jpegOf(1).length, 'no answer came within 5 s']);
  });

  test('100,000 frames are kept, and then the oldest goes', async () => {
    const folder = tempFolder();
    const store = new FrameStore(folder);
    const add = (at: number) => store.add(jpegOf(1), 1, at, Infinity);
    const onDisk = () => readdirSync(folder).map((name) => Number(/(\d+)\.jpg/.exec(name)![1]));
    await add(1);
    // So many files would take seconds, so the frames between are only in the store's list.
    const frames = await store.frames();
    while (frames.length < 99_999) frames.push({ id: 0, recording: 1, at: 0, bytes: 0 });
    await add(2);
    expect(onDisk()).toEqual([1, 2]);
    await add(3);
    expect([onDisk(), frames.length]).toEqual([[2, 3], 100_000]);
  });
});
