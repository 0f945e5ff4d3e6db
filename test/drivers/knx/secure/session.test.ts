// A secure tunnel over TCP on loopback.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LARGEST_FRAME_BYTES } from '../../../../drivers/knx/secure/session-channel.js';
import { cemi, knxFrame, telegramText } from '../../../support/knx-gateway.js';
import { exchange } from '../support.js';
import { KEY } from './examples.js';
import { keyringOf, tunnel } from './keyrings.js';
import { flipped, secureGateway } from './peer.js';
import { secureLink, settingsWith, soon } from './support.js';

const SETTINGS = settingsWith(keyringOf(tunnel()));

async function connected(changes = {}) {
  const gateway = Object.assign(await secureGateway(), changes);
  const link = secureLink({ ...SETTINGS, port: gateway.port });
  await soon(() => link.seen.state).not.toBe('connecting');
  return { gateway, ...link, lampOn: gateway.tunnelled(cemi('2/0/2', '0081')) };
}

describe('a secure tunnel', () => {
  it('carries telegrams both ways without acknowledgements, beats, and is handed back', async () => {
    const { gateway, seen, write, clock, session } = await connected();
    expect(await write('lock', '7')).toBeUndefined();
    expect(gateway.bus.map(telegramText)).toEqual(['1/1/1 008007']);
    gateway.say('2/0/2', '0081');
    await soon(() => seen.reports).toEqual(['lock 7', 'lamp 1']);
    clock.advance(2000);
    session.close();
    await soon(() => gateway.frames.at(-1)).toBe('0954 0500');
    expect(gateway.frames.map((frame) => frame.slice(0, 4)).join(' ')).toBe('0953 0205 0420 0207 0209 0954');
    expect(gateway.frames[1]).toBe(`0205 ${'0802000000000000'.repeat(2)}04040200`);
  });

  it('has a new key each time', async () => {
    const [first, second] = [await connected(), await connected()];
    expect(first.gateway.wire[0]).not.toEqual(second.gateway.wire[0]);
  });

  it('tells nothing to a gateway that cannot prove its identity', async () => {
    const { gateway, seen } = await connected({ deviceKey: KEY });
    expect(seen.state).toMatch(/did not prove its identity/);
    await exchange();
    expect(gateway.wire).toHaveLength(1);
  });

  it('says when the gateway refuses the password', async () => {
    expect((await connected({ userKey: KEY })).seen.state).toMatch(/refuses the tunnel's password/);
  });

  it('takes frames however TCP cuts them', async () => {
    const { gateway, seen, lampOn } = await connected();
    for (const byte of gateway.wrap(lampOn)) await (gateway.raw(Buffer.of(byte)), exchange());
    gateway.raw(Buffer.concat([gateway.wrap(lampOn), gateway.wrap(lampOn)]));
    await soon(() => seen.reports).toHaveLength(3);
  });

  type Forge = (gateway: Awaited<ReturnType<typeof secureGateway>>, plain: Buffer) => Buffer;
  it.each<[string, string, Forge]>([
    ['a changed MAC', 'wrong MAC', (gateway, plain) => flipped(gateway.wrap(plain))],
    ['a frame of another session', 'wrong MAC', (gateway, plain) => gateway.wrap(plain, 9, 8)],
    ['the last sequence number again', 'replay', (gateway, plain) => gateway.wrap(plain, 1)],
    ['an older sequence number', 'replay', (gateway, plain) => gateway.wrap(plain, 0)],
    ['a plain frame', 'plain frame', (_, plain) => plain],
    ['a goodbye', 'closed the secure session', (gateway) => gateway.wrap(knxFrame('0954', '0500'))],
    ['a frame without length', 'does not speak', () => Buffer.from('061009500000', 'hex')],
  ])('ends at %s, and reports nothing', async (_, reason, forge) => {
    const { gateway, seen, lampOn } = await connected();
    gateway.raw(Buffer.concat([forge(gateway, lampOn), gateway.wrap(lampOn)]));
    await soon(() => seen.state + seen.reports.join()).not.toBe('online');
    expect(seen).toMatchObject({ state: expect.stringContaining(reason), reports: [] });
  });

  it('ends when a frame of its own comes back', async () => {
    const { gateway, seen, clock } = await connected({});
    gateway.wrap = () => gateway.wire.at(-1)!;
    clock.advance(2000);
    await soon(() => seen.state).toMatch(/replay/);
  });

  it('takes a frame of 1,024 bytes, and ends at a longer one', async () => {
    const { gateway, seen, lampOn } = await connected();
    const sized = (length: number) => {
      const header = Buffer.from('061009500000', 'hex');
      header.writeUInt16BE(length, 4);
      return header;
    };
    gateway.raw(Buffer.concat([gateway.wrap(Buffer.alloc(LARGEST_FRAME_BYTES - 38)), gateway.wrap(lampOn)]));
    await soon(() => seen.reports).toEqual(['lamp 1']);
    gateway.raw(sized(LARGEST_FRAME_BYTES + 1));
    await soon(() => seen.state).toMatch(/does not speak/);
  });

  it('is lost with its connection, and within 10 s of silence', async () => {
    const [cut, silent] = [await connected(), await connected()];
    cut.gateway.hangUp();
    await soon(() => cut.seen.state).toMatch(/closed the connection|ECONNRESET/);
    silent.clock.advance(10_000);
    expect(silent.seen.state).toMatch(/fallen silent/);
  });

  it('outlives any bytes in authentic wrappers', async () => {
    const { gateway, seen, lampOn } = await connected();
    for (const [kept, rest] of fc.sample(fc.tuple(fc.nat(20), fc.uint8Array()), { seed: 1, numRuns: 300 }))
      gateway.raw(gateway.wrap(Buffer.concat([lampOn.subarray(0, kept), rest])));
    gateway.say('1/1/1', '00802a');
    await soon(() => seen.reports).toContain('lock 42');
    expect(seen.state).toBe('online');
  });
});
