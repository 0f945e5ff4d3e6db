import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { knxDriver } from '../../../../drivers/knx/index.js';
import { credentialsOf } from '../../../../drivers/knx/secure/credentials.js';
import { readKeyring } from '../../../../drivers/knx/secure/keyring.js';
import { UserError } from '../../../../machines/common/user-error.js';
import { KEY, SESSION } from './examples.js';
import { BACKBONE, devices, GROUP_KEY, GROUPS, hidden, keyringOf, LOGIN, PASSWORD, tunnel } from './keyrings.js';
import type { Node } from './keyrings.js';
import { settingsWith } from './support.js';

const WHOLE = keyringOf(BACKBONE, tunnel(), GROUPS, devices());
const TWO_TUNNELS = keyringOf(tunnel(), tunnel({ ...LOGIN, IndividualAddress: '1.1.251', UserID: '3' }));
const ROUTING = { mode: 'routing', host: undefined };

describe('a keyring', () => {
  it("gives a tunnel its login and the groups' keys, and not the backbone's", () => {
    const { login, groups, backbone } = credentialsOf(settingsWith(WHOLE));
    expect(login).toEqual({ userId: 2, userKey: SESSION.userKey, deviceKey: SESSION.deviceKey });
    expect(groups?.keys.get(0x0901)).toEqual(GROUP_KEY);
    expect(Object.fromEntries(groups!.senders)).toEqual({ 0x1105: 100, 0x1106: 0, 0x11fa: 0 });
    expect(backbone).toBeUndefined();
  });

  it("gives routing the backbone's key, latency and multicast group", () => {
    const settings = settingsWith(WHOLE, { ...ROUTING, individualAddress: '1.1.250' });
    expect(credentialsOf(settings)).toMatchObject({ backbone: { key: KEY, latencyMs: 1000 } });
    expect(settings.host).toBe('224.0.23.13');
  });

  it('with several tunnels gives the chosen one', () => {
    expect(credentialsOf(settingsWith(TWO_TUNNELS, {}, { tunnel: '1.1.251' })).login?.userId).toBe(3);
  });

  it('warns of a secured group that is not linked with the tunnel', () => {
    const points = { a: { address: '1/1/1', status: '1/1/2', type: '1.001' }, b: { address: '1/1/3', type: '1.001' } };
    expect(knxDriver.check!(settingsWith(WHOLE, { points }), new Map())).toMatchObject([
      { path: ['points', 'a', 'status'], message: expect.stringContaining('not linked with 1.1.250') },
    ]);
  });

  it.each([
    ['the password is wrong', WHOLE, {}, { password: 'other' }],
    ['the file was changed', WHOLE.replace('1.1.6', '1.1.7')],
    ['this is no keyring', '<KNX/>'],
    ['the XML is damaged', WHOLE.slice(0, -20)],
    ['DOCTYPE', '<!DOCTYPE a [<!ENTITY b "c">]><Keyring/>'],
    ['set secure.tunnel to one of its tunnels: 1.1.250, 1.1.251', TWO_TUNNELS],
    ['set secure.tunnel to one of its tunnels: 1.1.250', WHOLE, {}, { tunnel: '1.1.9' }],
    ['it has no tunnel', keyringOf(tunnel({ Type: 'USB' }), GROUPS)],
    ['no authentication code', keyringOf(tunnel({ ...LOGIN, Authentication: '' }))],
    ['neither a password', keyringOf(tunnel({}))],
    ['the UserID of one Interface', keyringOf(tunnel({ ...LOGIN, UserID: '256' }))],
    ['neither a backbone key', TWO_TUNNELS, ROUTING],
    ['set individualAddress', WHOLE, ROUTING],
    ['no multicast group', keyringOf(['Backbone', { ...BACKBONE[1], MulticastAddress: '127.0.0.1' }]), ROUTING],
    ['only for mode: tunnelling', WHOLE, ROUTING, { tunnel: '1.1.250' }],
  ] as [string, string, object?, object?][])('is refused: %s', (message, keyring, settings, secure) => {
    expect(() => settingsWith(keyring, settings, secure)).toThrow(message);
  });

  it('is not opened without its password, and then nothing connects', () => {
    const settings = settingsWith(WHOLE, {}, { password: '${KNX_PASSWORD}' });
    expect(knxDriver.check!(settings, new Map())).toEqual([]);
    expect(() => credentialsOf(settings)).toThrow('the keyring has not been opened');
  });

  it('that is damaged, before or after signing, is read or gets a message', () => {
    const value = fc.oneof(
      fc.stringMatching(/^[\w./ =+-]{0,30}$/),
      fc.uint8Array({ minLength: 16, maxLength: 40 }).map((plain) => hidden(Buffer.from(plain))),
    );
    const changed = (node: Node) =>
      fc
        .tuple(fc.constantFrom(...Object.keys(node[1])), value)
        .map(([name, text]): Node => [node[0], { ...node[1], [name]: text }, node[2]]);
    const inside = (parent: Node) => changed(parent[2]![0]).map((node): Node => [parent[0], parent[1], [node]]);
    const signed = fc.oneof(changed(BACKBONE), changed(tunnel()), ...[tunnel(), GROUPS, devices()].map(inside));
    const cut = fc
      .tuple(fc.nat(WHOLE.length), fc.nat(20), fc.string())
      .map(([at, length, text]) => WHOLE.slice(0, at) + text + WHOLE.slice(at + length));
    fc.assert(
      fc.property(
        fc.oneof(
          signed.map((node) => keyringOf(node)),
          cut,
        ),
        (xml) => {
          try {
            return readKeyring(xml, PASSWORD).senders.size <= 8;
          } catch (error) {
            return error instanceof UserError;
          }
        },
      ),
      { seed: 1, numRuns: 80 },
    );
  });
});
