import { UserError } from '../../../machines/common/user-error.js';
import { isUnfilled } from '../../../machines/site/fields.js';
import { formatIndividualAddress, parseIndividualAddress } from '../addresses.js';
import { isMulticast, type KnxSettings } from '../settings.js';
import { packCredentials, type Credentials, type GroupKeys } from './credentials.js';
import { deviceKeyOf, userKeyOf } from './handshake.js';
import { readKeyring, type Keyring, type KeyringInterface } from './keyring.js';

const MOST_TUNNELS_NAMED = 16;

function groupKeysOf({ groupKeys, senders, interfaces }: Keyring, ownAddress: number): GroupKeys | undefined {
  const linked = interfaces.find(({ address }) => address === ownAddress)?.groups;
  return groupKeys.size > 0 ? { ownAddress, keys: groupKeys, senders, linked } : undefined;
}

function chooseTunnel({ interfaces }: Keyring, wanted: string | undefined): KeyringInterface {
  const tunnels = interfaces.filter(({ isTunnel }) => isTunnel);
  const [chosen, another] = tunnels.filter(({ address }) => !wanted || address === parseIndividualAddress(wanted));
  if (chosen && !another) return chosen;
  if (tunnels.length === 0) throw new UserError("it has no tunnel; in ETS, export the gateway's tunnel");
  const names = tunnels.slice(0, MOST_TUNNELS_NAMED).map(({ address }) => formatIndividualAddress(address));
  throw new UserError(`set secure.tunnel to one of its tunnels: ${names.join(', ')}`);
}

function forTunnelling(keyring: Keyring, wanted: string | undefined): Credentials {
  const { address, user, authenticationCode } = chooseTunnel(keyring, wanted);
  const groups = groupKeysOf(keyring, address);
  if (!user && !groups) throw new UserError('it has neither a password for this tunnel nor a key for any group');
  if (!user) return { groups };
  if (!authenticationCode) throw new UserError('it has no authentication code by which to know the gateway');
  const login = { userId: user.id, userKey: userKeyOf(user.password), deviceKey: deviceKeyOf(authenticationCode) };
  return { login, groups };
}

function forRouting(keyring: Keyring, individualAddress = ''): Credentials {
  const { backbone, groupKeys } = keyring;
  if (!backbone && groupKeys.size === 0) throw new UserError('it has neither a backbone key nor a key for any group');
  if (backbone && !isMulticast(backbone.group)) throw new UserError("its backbone's address is no multicast group");
  if (groupKeys.size === 0) return { backbone };
  const address = parseIndividualAddress(individualAddress);
  if (address === undefined)
    throw new UserError('it secures groups, so set individualAddress to the address that ETS has linked with them');
  return { backbone, groups: groupKeysOf(keyring, address) };
}

/** Opens the keyring as the site loads, so that `check` finds a wrong password and a new export reconnects. */
export function includeKeyring(settings: KnxSettings, readFile: (name: string) => string): KnxSettings {
  const { secure, mode, individualAddress } = settings;
  if (!secure || isUnfilled(secure.keyring)) return settings;
  const xml = readFile(secure.keyring);
  if (isUnfilled(secure.password)) return settings;
  try {
    const keyring = readKeyring(xml, secure.password);
    const isRouting = mode === 'routing';
    const credentials = isRouting ? forRouting(keyring, individualAddress) : forTunnelling(keyring, secure.tunnel);
    const host = settings.host ?? keyring.backbone?.group;
    return { ...settings, ...(host && { host }), secure: { ...secure, credentials: packCredentials(credentials) } };
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${secure.keyring}: ${error.message}`) : error;
  }
}
