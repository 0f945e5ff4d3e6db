// The key agreement that opens a secure session, in which each side proves that it knows a password (AN159).
import { createHash, createPrivateKey, createPublicKey, diffieHellman, type KeyObject } from 'node:crypto';
import { encodeEndpoint, HEADER_LENGTH, ROUTE_BACK } from '../frames/knxnet.js';
import { encrypt, isSameMac, KEY_BYTES, keyFromPassword, NO_BYTES } from './ccm.js';
import { headerOf, ipContext, MAC_BYTES, SecureService, serviceOf } from './wrapper.js';

export const X25519_BYTES = 32;
/** Node.js takes raw X25519 keys only inside these DER structures. */
const PRIVATE_PREFIX = Buffer.from('302e020100300506032b656e04220420', 'hex');
const PUBLIC_PREFIX = Buffer.from('302a300506032b656e032100', 'hex');
/** Asks for answers on the same TCP connection. */
export const TCP_ENDPOINT = encodeEndpoint(ROUTE_BACK, 'tcp');
const SERVER_KEY_AT = HEADER_LENGTH + 2;

export interface TunnelLogin {
  readonly userId: number;
  /** Proves us to the gateway. */
  readonly userKey: Buffer;
  /** Proves the gateway to us. */
  readonly deviceKey: Buffer;
}

export interface AgreedSession {
  readonly id: number;
  readonly key: Buffer;
  /** SESSION_AUTHENTICATE, to be sent in the first wrapper. */
  readonly authenticate: Buffer;
}

export const userKeyOf = (password: Buffer): Buffer => keyFromPassword(password, 'user-password.1.secure.ip.knx.org');

export const deviceKeyOf = (password: Buffer): Buffer =>
  keyFromPassword(password, 'device-authentication-code.1.secure.ip.knx.org');

export class Handshake {
  private readonly privateKey: KeyObject;
  private readonly publicKey: Buffer;

  /** `randomKey` is 32 random bytes, new for each session. */
  constructor(
    private readonly login: TunnelLogin,
    randomKey: Buffer,
  ) {
    const key = Buffer.concat([PRIVATE_PREFIX, randomKey]);
    this.privateKey = createPrivateKey({ key, format: 'der', type: 'pkcs8' });
    this.publicKey = createPublicKey(this.privateKey).export({ format: 'der', type: 'spki' }).subarray(-X25519_BYTES);
  }

  request(): Buffer {
    const body = Buffer.concat([TCP_ENDPOINT, this.publicKey]);
    return Buffer.concat([headerOf(SecureService.sessionRequest, body.length), body]);
  }

  /** Checks a SESSION_RESPONSE. Returns the reason if it cannot be trusted. */
  accept(response: Buffer): AgreedSession | string {
    const macAt = SERVER_KEY_AT + X25519_BYTES;
    if (serviceOf(response) !== SecureService.sessionResponse || response.length !== macAt + MAC_BYTES)
      return 'the gateway did not offer a secure session';
    const serverKey = response.subarray(SERVER_KEY_AT, macAt);
    const { userId, userKey, deviceKey } = this.login;
    if (!isSameMac(response.subarray(macAt), this.mac(deviceKey, response.subarray(0, SERVER_KEY_AT), serverKey)))
      return "the gateway did not prove its identity: it is not the keyring's device, or the keyring is out of date";
    const key = this.sessionKey(serverKey);
    if (!key) return 'the gateway offered an unsafe public key';
    const start = Buffer.concat([headerOf(SecureService.sessionAuthenticate, 2 + MAC_BYTES), Buffer.of(0, userId)]);
    const authenticate = Buffer.concat([start, this.mac(userKey, start, serverKey)]);
    return { id: response.readUInt16BE(HEADER_LENGTH), key, authenticate };
  }

  private mac(key: Buffer, start: Buffer, serverKey: Buffer): Buffer {
    const bothKeys = this.publicKey.map((byte, index) => byte ^ serverKey.readUInt8(index));
    return encrypt(ipContext(key, Buffer.concat([start, bothKeys]), Buffer.alloc(14), 0), NO_BYTES);
  }

  private sessionKey(serverKey: Buffer): Buffer | undefined {
    try {
      const key = Buffer.concat([PUBLIC_PREFIX, serverKey]);
      const publicKey = createPublicKey({ key, format: 'der', type: 'spki' });
      const shared = diffieHellman({ privateKey: this.privateKey, publicKey });
      return createHash('sha256').update(shared).digest().subarray(0, KEY_BYTES);
    } catch {
      // OpenSSL refuses the keys that would make the shared secret zero.
      return undefined;
    }
  }
}
