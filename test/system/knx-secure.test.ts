import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { KEY, ROUTING } from '../drivers/knx/secure/examples.js';
import { BACKBONE, devices, GROUP_KEY, GROUPS, keyringOf } from '../drivers/knx/secure/keyrings.js';
import { nonceAt, peerNotify, peerOpen, peerUnwrap, peerWrap } from '../drivers/knx/secure/peer.js';
import { secureLink, securedWrite, settingsWith, soon } from '../drivers/knx/secure/support.js';
import { cemi, knxFrame } from '../support/knx-gateway.js';
import { inOwnNetwork } from '../support/knxd.js';

const [GROUP, PORT] = ['224.0.23.13', 3671];

inOwnNetwork('KNX secure routing', import.meta.url, () => {
  it("aligns its timer on the keyring's group, and carries Data Secure both ways, once", async () => {
    const router = createSocket({ type: 'udp4', reuseAddr: true });
    onTestFinished(() => void router.close());
    await once(router.bind(PORT, GROUP), 'listening');
    router.addMembership(GROUP, '127.0.0.1');
    const heard: Buffer[] = [];
    router.on('message', (frame) => heard.push(frame));
    const say = (frame: Buffer) => router.send(frame, PORT, GROUP);

    const routing = { mode: 'routing', host: undefined, interface: '127.0.0.1', individualAddress: '1.1.250' };
    const { seen, write } = secureLink(settingsWith(keyringOf(BACKBONE, GROUPS, devices()), routing));
    await soon(() => heard).toHaveLength(1);
    expect(seen.state).toBe('connecting');
    say(peerNotify(KEY, { ...nonceAt(heard[0], 6), sequence: ROUTING.nonce.sequence }));
    await soon(() => seen.state).toBe('online');

    void write('lock', '7');
    await soon(() => heard).toHaveLength(3);
    expect(nonceAt(heard[2], 8).sequence).toBe(ROUTING.nonce.sequence + 50);
    expect(peerOpen(GROUP_KEY, peerUnwrap(KEY, 0, heard[2]).subarray(6)).text).toBe('1/1/1 008007');

    const lampOn = knxFrame('0530', cemi('2/0/2', '0081'));
    const wrapped = (plain: Buffer, tag: number) => peerWrap(KEY, 0, { ...ROUTING.nonce, tag }, plain);
    const lock = wrapped(knxFrame('0530', cemi('1/1/1', securedWrite(9, 101))), 2);
    for (const frame of [lampOn, wrapped(lampOn, 1), wrapped(lampOn, 1), lock]) say(frame);
    await soon(() => seen.reports).toEqual(['lamp 1', 'lock 9']);
    expect(seen.logs).toEqual([expect.stringContaining('not secured'), expect.stringContaining('replay')]);
  });
});
