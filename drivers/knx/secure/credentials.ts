// What one server needs of a keyring. The settings carry it as one text, under a name that is kept secret.
import { deserialize, serialize } from 'node:v8';
import type { KnxSettings } from '../settings.js';
import type { TunnelLogin } from './handshake.js';
import type { Backbone } from './routing-channel.js';
import type { KnownSenders } from './sender-sequences.js';

export interface GroupKeys {
  /** The individual address from which devices accept our telegrams. */
  readonly ownAddress: number;
  readonly keys: ReadonlyMap<number, Buffer>;
  readonly senders: KnownSenders;
  /** The groups that ETS has linked with our address, if the keyring says. */
  readonly linked: readonly number[] | undefined;
}

export interface Credentials {
  readonly login?: TunnelLogin | undefined;
  readonly backbone?: Backbone | undefined;
  readonly groups?: GroupKeys | undefined;
}

/** Each link of one server gets the same objects. */
const unpacked = new WeakMap<object, Credentials>();

export const packCredentials = (credentials: Credentials): string => serialize(credentials).toString('base64');

export function credentialsOf({ secure }: KnxSettings): Credentials {
  if (!secure) return {};
  // Going on without keys would send plain telegrams.
  if (!secure.credentials) throw new Error('the keyring has not been opened');
  const credentials = unpacked.get(secure) ?? (deserialize(Buffer.from(secure.credentials, 'base64')) as Credentials);
  unpacked.set(secure, credentials);
  return credentials;
}
