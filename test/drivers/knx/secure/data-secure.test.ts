import { describe, expect, it } from 'vitest';
import { knxDriver } from '../../../../drivers/knx/index.js';
import { RESERVED_AT_ONCE } from '../../../../drivers/knx/secure/own-sequence.js';
import { QUIET_SAVE_MS } from '../../../../drivers/knx/secure/sender-sequences.js';
import { realClock } from '../../../../actors/runtime/clock.js';
import type { ProbeLink, ProbeRow } from '../../../../actors/probe.js';
import { knxGateway, telegramText } from '../../../support/knx-gateway.js';
import { exchange } from '../support.js';
import { bytes } from './examples.js';
import { devices, GROUP_KEY, GROUPS, keyringOf, tunnel } from './keyrings.js';
import { flipped, peerOpen, secureGateway } from './peer.js';
import { POINTS, secureLink, securedWrite, settingsWith, soon } from './support.js';

const SETTINGS = settingsWith(keyringOf(tunnel(), GROUPS, devices(100)));
const TODAY = Date.UTC(2026, 5, 1);
/** As a process that has just started has them. */
const fresh = (settings = SETTINGS) => ({ ...settings, secure: { ...settings.secure! } });

async function connected({ settings = fresh(), tunnelAddress = '11fa', ...options } = {}) {
  const gateway = Object.assign(await secureGateway(), { tunnelAddress });
  const link = secureLink({ ...settings, port: gateway.port }, options);
  await soon(() => link.seen.state).toBe('online');
  /** Returns what the telegram made the driver report. */
  async function hear(apdu: string, frame = {}, to = '1/1/1') {
    link.seen.reports.length = 0;
    gateway.say(to, apdu, frame);
    gateway.say('2/0/2', '0081');
    await soon(() => link.seen.reports).toContain('lamp 1');
    link.clock.advance();
    return link.seen.reports.slice(0, -1);
  }
  const sent = () => gateway.bus.map((frame) => peerOpen(GROUP_KEY, frame));
  return { gateway, ...link, hear, sent };
}

describe('a telegram to a secured group', () => {
  it('is reported once its MAC and sequence number are right', async () => {
    const { hear, seen } = await connected();
    expect(await hear(securedWrite(7, 101))).toEqual(['lock 7']);
    expect(await hear(securedWrite(7, 101), { control: '9c' })).toEqual([]);
    expect(await hear(securedWrite(8, 1, '1106'), { from: '1106' })).toEqual(['lock 8']);
    expect(seen.logs).toEqual([]);
  });

  it.each([
    ['plain', '008009', {}, 'it is not secured'],
    ['changed', flipped(bytes(securedWrite(9, 900))).toString('hex'), {}, 'its MAC is wrong'],
    ['under the name of another sender', securedWrite(9, 900), { from: '1106' }, 'its MAC is wrong'],
    ['replayed', securedWrite(7, 200), {}, 'sequence number is old'],
    ['held back', securedWrite(9, 199), {}, 'sequence number is old'],
    ['from a stranger', securedWrite(9, 900, '1107'), { from: '1107' }, 'does not list the sender'],
    ['only authenticated', securedWrite(9, 900, '1105', '00'), {}, 'both authentication and encryption'],
    ['for a tool', securedWrite(9, 900, '1105', '90'), {}, 'both authentication and encryption'],
    ['cut short', '03f110', {}, 'its MAC is wrong'],
  ])('is ignored if %s, logged once, and does not block the sender', async (_, apdu, frame, reason) => {
    const { hear, seen } = await connected();
    await hear(securedWrite(7, 200));
    expect([...(await hear(apdu, frame)), ...(await hear(apdu, frame))]).toEqual([]);
    expect(seen.logs).toEqual([expect.stringContaining(reason)]);
    expect(await hear(securedWrite(8, 201))).toEqual(['lock 8']);
  });

  it('is ignored if it is as old as the keyring, or our own played back', async () => {
    const { hear, write, gateway } = await connected();
    expect(await hear(securedWrite(7, 100))).toEqual([]);
    await write('lock', '1');
    expect(await hear(gateway.bus[0].toString('hex', 9), { from: '11fa' })).toEqual([]);
  });

  it('is logged if the keyring has no key for it', async () => {
    const { hear, seen } = await connected();
    await hear(securedWrite(7, 101), {}, '1/1/9');
    expect(seen.logs).toEqual(['ignored a telegram from 1.1.5 to 1/1/9: the keyring has no key for the group']);
  });

  it('cannot be replayed after a restart, until ETS has read a new number from the device', async () => {
    const { hear, commit, disk } = await connected();
    await hear(securedWrite(7, 500));
    commit();
    expect(await (await connected({ disk })).hear(securedWrite(7, 500))).toEqual([]);
    const settings = settingsWith(keyringOf(tunnel(), GROUPS, devices(20)));
    expect(await (await connected({ disk, settings })).hear(securedWrite(7, 21))).toEqual(['lock 7']);
  });

  it('that changes nothing is stored within ten minutes, and known to the next link before that', async () => {
    const settings = fresh();
    const { hear, store, clock, commit, disk, gateway } = await connected({ settings });
    for (let sequence = 101; sequence <= 110; sequence++) await hear(securedWrite(7, sequence));
    expect(store.writes).toBe(1);
    expect(await (await connected({ settings })).hear(securedWrite(7, 110))).toEqual([]);
    clock.stall(QUIET_SAVE_MS);
    clock.advance();
    commit();
    expect([store.writes, gateway.bus]).toEqual([2, []]);
    expect(await (await connected({ disk })).hear(securedWrite(7, 110))).toEqual([]);
  });
});

describe('our telegrams', () => {
  it('are secured only where the group has a key, in an extended frame where they are long', async () => {
    const points = { ...POINTS, text: { address: '1/1/2', type: '16.000' } };
    const { write, gateway, sent } = await connected({ settings: { ...fresh(), points } });
    expect([await write('lock', '7'), await write('text', 'A'), await write('lamp', '1')]).toEqual(Array(3));
    expect(telegramText(gateway.bus.pop()!)).toBe('2/0/2 0081');
    expect(sent().map(({ text }) => text)).toEqual(['1/1/1 008007', `1/1/2 008041${'00'.repeat(13)}`]);
    expect(gateway.bus.map((frame) => frame[2])).toEqual([0xbc, 0x3c]);
  });

  it('are refused where the gateway gives another tunnel than that of the keyring', async () => {
    const { write, gateway } = await connected({ tunnelAddress: '11fb' });
    expect(await write('lock', '7')).toMatch(/1\.1\.251.*1\.1\.250/);
    expect(await write('lamp', '1')).toBeUndefined();
    expect(gateway.bus.map(telegramText)).toEqual(['2/0/2 0081']);
  });

  it('wait until their number is on disk', async () => {
    const { write, gateway, store } = await connected();
    store.isStalled = true;
    void write('lock', '7');
    await exchange();
    expect([gateway.bus, store.writes]).toEqual([[], 1]);
  });

  it('cost one write to the disk in a thousand, and never repeat a number after a crash with the clock wrong', async () => {
    const before = await connected({ wallMs: TODAY });
    for (let count = 0; count <= RESERVED_AT_ONCE; count++) await before.write('lock', '7');
    const after = await connected({ disk: before.disk, wallMs: 0 });
    await after.write('lock', '7');
    const numbers = [...before.sent(), ...after.sent()].map(({ sequence }) => sequence);
    expect(numbers).toHaveLength(RESERVED_AT_ONCE + 2);
    expect(numbers.filter((number, index) => number <= numbers[index - 1])).toEqual([]);
    expect(before.store.writes).toBe(2);
  });

  it('never repeat a number after a failover to a controller that has not heard of them', async () => {
    const active = await connected({ wallMs: TODAY });
    for (let count = 0; count < 20; count++) await active.write('lock', '7');
    const standby = await connected({ wallMs: active.clock.wallMs() });
    await standby.write('lock', '7');
    expect(standby.sent()[0].sequence).toBeGreaterThan(active.sent()[19].sequence);
  });
});

it('Data Secure works through a tunnel without IP Secure', async () => {
  const gateway = await knxGateway();
  const { seen, write } = secureLink(settingsWith(keyringOf(tunnel({}), GROUPS), { port: gateway.port }));
  await soon(() => seen.state).toBe('online');
  expect(await write('lock', '7')).toBeUndefined();
  expect(gateway.bus).toEqual([`1/1/1 ${securedWrite(7, 1, '11fa')}`]);
  gateway.say('1/1/1', securedWrite(8, 1));
  await soon(() => seen.reports).toEqual(['lock 7', 'lock 8']);
});

it('a probe shows secured telegrams, and asks only plain groups', async () => {
  const [gateway, stop, rows] = [await secureGateway(), new AbortController(), [] as ProbeRow[]];
  const points = { lock: { ...POINTS.lock, read: true }, lamp: { ...POINTS.lamp, read: true } };
  const link: Partial<ProbeLink> = { clock: realClock, signal: stop.signal, show: (row) => rows.push(row) };
  const probed = knxDriver.probe!({ ...fresh(), port: gateway.port, points }, link as ProbeLink);
  await soon(() => gateway.bus.map(telegramText)).toEqual(['2/0/2 0000']);
  gateway.say('1/1/1', securedWrite(8, 101));
  await soon(() => rows).toContainEqual(expect.objectContaining({ point: 'lock', value: '8' }));
  stop.abort();
  await probed;
});
