import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cemi, knxFrame, knxGateway, udpSocket } from '../../support/knx-gateway.js';
import { exchange, knxSession, tunnelTo } from './support.js';

describe('a KNX tunnel', () => {
  it('connects, writes and says goodbye in the bytes of the standard', async () => {
    const { gateway, write, pass, session, seen } = await tunnelTo();
    write('lamp', 'on');
    await pass(2000, 1000);
    session.close();
    await exchange();
    const endpoint = `08017f000001${gateway.clientPort().toString(16).padStart(4, '0')}`;
    expect(gateway.frames).toEqual([
      `0205 ${endpoint}${endpoint}04040200`,
      '0420 040100001100bce011fa0901010081',
      '0421 04010000',
      `0207 0100${endpoint}`,
      `0209 0100${endpoint}`,
    ]);
    expect(seen).toMatchObject({ settled: ['on'], reports: ['lamp 1'] });
  });

  it('is handed back when it is granted after the attempt was abandoned', async () => {
    const gateway = Object.assign(await knxGateway(), { held: [] as (() => void)[] });
    const { session, seen } = knxSession({ host: '127.0.0.1', port: gateway.port });
    await expect.poll(() => gateway.held).toHaveLength(1);
    session.close();
    gateway.held[0]();
    expect(gateway.tunnels.size).toBe(1);
    await exchange();
    expect([gateway.tunnels.size, seen.state]).toEqual([0, 'connecting']);
  });

  it('hands back a second tunnel that a doubled request has taken', async () => {
    const { gateway, seen } = await tunnelTo();
    gateway.raw(knxFrame('0206', '0900 08017f0000010e57 040411fb'));
    await exchange();
    expect([gateway.frames.at(-1)?.slice(0, 9), seen.state]).toEqual(['0209 0900', 'online']);
  });

  it.each([
    [{ connectStatus: '24' }, /all its tunnels are in use.*0x24/],
    [{ isSilent: true }, /does not answer.*routeBack/],
  ])('says why it cannot be had from a gateway with %o', async (fault, reason) => {
    const gateway = Object.assign(await knxGateway(), fault);
    const { seen, pass } = knxSession({ host: '127.0.0.1', port: gateway.port });
    await expect.poll(() => gateway.frames).toHaveLength(1);
    await pass(5000, 1000);
    expect(seen.state).toMatch(reason);
    expect(gateway.frames).toHaveLength(1);
  });

  it('is given up within 10 s of silence, and not while the gateway answers', async () => {
    const { gateway, seen, pass } = await tunnelTo();
    await pass(60_000, 1000);
    gateway.isSilent = true;
    await pass(7000, 1000);
    expect(seen.state).toBe('online');
    await pass(1000);
    expect(seen.state).toBe('the gateway has fallen silent');
    expect(gateway.frames.at(-1)).toMatch(/^0209/);
  });

  it('ends when the gateway has lost the bus, or closes it', async () => {
    const [first, second] = [await tunnelTo(), await tunnelTo()];
    first.gateway.stateStatus = '27';
    second.gateway.disconnect();
    await first.pass(2000, 1000);
    expect(first.seen.state).toMatch(/has lost the KNX bus/);
    expect([second.seen.state, second.gateway.frames.at(-1)]).toEqual(['the gateway closed the tunnel', '020a 0100']);
  });

  it('offers the route-back endpoint from a fixed port, for NAT', async () => {
    const free = await udpSocket();
    free.close();
    const { gateway } = await tunnelTo({ routeBack: true, localPort: free.port });
    expect(gateway.frames[0]).toBe(`0205 ${'0801000000000000'.repeat(2)}04040200`);
    expect(gateway.clientPort()).toBe(free.port);
  });

  it('says so if its fixed port is taken, and sends nothing if it is closed at once', async () => {
    const gateway = await knxGateway();
    const settings = { host: '127.0.0.1', port: gateway.port };
    knxSession(settings).session.close();
    const { seen } = knxSession({ ...settings, localPort: gateway.port });
    await expect.poll(() => seen.state).toContain('EADDRINUSE');
    await exchange();
    expect(gateway.frames).toEqual([]);
  });

  it('sends telegrams to a separate data endpoint', async () => {
    const { write, pass, seen } = await tunnelTo({}, { separateData: true });
    write('count', '7');
    await pass(10_000, 1000);
    expect(seen).toMatchObject({ state: 'online', settled: ['7'] });
  });
});

describe('a write through a tunnel', () => {
  it.each(['requests', 'acks'] as const)('reaches the bus once though one of the %s is lost', async (kind) => {
    const { gateway, write, pass, seen } = await tunnelTo();
    gateway.lose[kind] = 1;
    write('count', '1');
    write('count', '2');
    gateway.say('1/1/1', '0081');
    await pass(1200);
    expect(gateway.bus).toEqual(['2/0/2 008001', '2/0/2 008002']);
    expect(seen).toMatchObject({ state: 'online', settled: ['1', '2'] });
  });

  it('is repeated once, and then left for the next link', async () => {
    const { gateway, write, pass, seen } = await tunnelTo();
    gateway.lose.requests = 9;
    write('count', '1');
    await pass(2000, 500);
    expect(gateway.frames.filter((frame) => frame.startsWith('0420'))).toHaveLength(2);
    expect(seen).toMatchObject({ state: 'the gateway has not acknowledged a telegram', settled: [] });
  });

  it.each([
    ['negative', 'no device on the bus acknowledged the telegram'],
    ['never', 'the bus has not confirmed the telegram'],
  ] as const)('is refused if its confirmation is %s, and the next one leaves', async (confirms, refusal) => {
    const { gateway, write, pass, seen } = await tunnelTo();
    gateway.confirms = confirms;
    write('count', '1');
    await exchange();
    gateway.say('2/0/2', '008009', { message: '2e' });
    gateway.confirms = 'yes';
    write('count', '2');
    await pass(5000, 500);
    expect(seen).toMatchObject({ state: 'online', settled: [refusal, '2'], reports: ['count 2'] });
  });

  it('is left for the next link if the gateway dies between acknowledging and confirming', async () => {
    const { gateway, write, pass, seen } = await tunnelTo();
    gateway.confirms = 'never';
    write('count', '1');
    await exchange();
    gateway.isSilent = true;
    await pass(10_000, 1000);
    expect(seen).toMatchObject({ state: 'the gateway has fallen silent', settled: [] });
  });

  it('keeps its place in a burst, at 20 a second, while both counters wrap', async () => {
    const { gateway, write, pass, seen } = await tunnelTo();
    const values = Array.from({ length: 300 }, (_, index) => index % 256);
    for (const value of values) write('count', String(value));
    await pass(999);
    expect(gateway.bus).toHaveLength(20);
    await pass(14_100);
    expect(gateway.bus.map((telegram) => parseInt(telegram.slice(-2), 16))).toEqual(values);
    expect(seen.settled).toEqual(values.map(String));
  });
});

describe('telegrams from a tunnel', () => {
  const count = (value: number) => cemi('2/0/2', `00800${value}`);

  it('are used once and in order, and acknowledged at once behind waiting writes', async () => {
    const { gateway, write, pass, seen } = await tunnelTo();
    gateway.confirms = 'never';
    for (const value of ['0', '1']) write('lamp', value);
    for (const sequence of [0, 0, 2, 1, 2, 0]) gateway.numbered(sequence, count(sequence));
    await exchange();
    expect(gateway.acks).toEqual([0, 0, 1, 2]);
    expect(seen.reports).toEqual(['count 0', 'count 1', 'count 2']);
    await pass(9000, 1000);
    expect(seen.state).toBe('online');
  });

  it.each([[[5]], [[200, 201]]])('cost the link if the gap before %j lasts', async (sequences) => {
    const { gateway, pass, seen } = await tunnelTo();
    for (const sequence of sequences) gateway.numbered(sequence, count(1));
    await pass(3000, 1000);
    expect(seen).toMatchObject({ state: 'telegrams from the gateway are missing', reports: [] });
  });

  it("lose the bus's repeats, but not those whose original was not just seen", async () => {
    const { gateway, pass, seen } = await tunnelTo();
    const repeat = (apdu: string, from?: string) => gateway.say('2/0/2', apdu, { control: '9c', from });
    gateway.say('2/0/2', '008001');
    repeat('008001');
    repeat('008001');
    await exchange();
    expect(seen.reports.splice(0)).toEqual(['count 1']);
    repeat('008001', '1106');
    repeat('008002');
    repeat('008002');
    await pass(1000, 1000);
    repeat('008001');
    await exchange();
    expect(seen.reports).toEqual(['count 1', 'count 2', 'count 2', 'count 1']);
  });

  it('may hold any rubbish', async () => {
    const { gateway, seen } = await tunnelTo();
    const bytes = fc.uint8Array({ maxLength: 30 }).map((array) => Buffer.from(array).toString('hex'));
    const samples = fc.sample(fc.tuple(bytes, fc.constantFrom('0420', '0421', '0530', '020a')), {
      seed: 1,
      numRuns: 256,
    });
    for (const [sequence, [rubbish, service]] of samples.entries()) {
      gateway.raw(Buffer.from(rubbish, 'hex'));
      gateway.raw(knxFrame(service, rubbish));
      gateway.numbered(sequence, sequence % 2 ? rubbish : cemi('1/1/1', `0080${rubbish}00`));
      await exchange();
    }
    gateway.say('2/0/2', '008007');
    await exchange();
    expect(seen).toMatchObject({ state: 'online', reports: ['count 7'] });
    expect(seen.logs).toHaveLength(1);
  });
});
