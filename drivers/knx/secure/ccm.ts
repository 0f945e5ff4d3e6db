// KNX's own variant of AES-128-CCM. It pads the associated data and the payload as one, so Node's CCM cannot do it.
import { createCipheriv, pbkdf2Sync, timingSafeEqual } from 'node:crypto';

export const KEY_BYTES = 16;
export const NO_BYTES: Buffer = Buffer.alloc(0);
const BLOCK_BYTES = 16;

export interface CcmContext {
  readonly key: Buffer;
  /** The standard's B0, which starts the MAC. */
  readonly firstBlock: Buffer;
  /** The standard's Ctr0, which starts the key stream. */
  readonly firstCounter: Buffer;
  /** Authenticated, and not encrypted. */
  readonly associated: Buffer;
  readonly macBytes: number;
}

export function bigEndian(value: number, bytes: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

export const isSameMac = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b);

export const keyFromPassword = (password: Buffer, salt: string): Buffer =>
  pbkdf2Sync(password, salt, 65_536, KEY_BYTES, 'sha256');

function cbcMac({ key, firstBlock, associated, macBytes }: CcmContext, plain: Buffer): Buffer {
  const text = Buffer.concat([firstBlock, bigEndian(associated.length, 2), associated, plain]);
  const padded = Buffer.concat([text], Math.ceil(text.length / BLOCK_BYTES) * BLOCK_BYTES);
  const blocks = createCipheriv('aes-128-cbc', key, Buffer.alloc(BLOCK_BYTES)).update(padded);
  return blocks.subarray(-BLOCK_BYTES).subarray(0, macBytes);
}

/** The key stream covers the MAC first, though the MAC is sent last. */
const applyKeyStream = ({ key, firstCounter }: CcmContext, mac: Buffer, text: Buffer): Buffer =>
  createCipheriv('aes-128-ctr', key, firstCounter).update(Buffer.concat([mac, text]));

/** Returns the encrypted payload followed by its MAC. */
export function encrypt(context: CcmContext, plain: Buffer): Buffer {
  const both = applyKeyStream(context, cbcMac(context, plain), plain);
  return Buffer.concat([both.subarray(context.macBytes), both.subarray(0, context.macBytes)]);
}

/** Returns undefined if the MAC is wrong. */
export function decrypt(context: CcmContext, sealed: Buffer): Buffer | undefined {
  const { macBytes } = context;
  const both = applyKeyStream(context, sealed.subarray(-macBytes), sealed.subarray(0, -macBytes));
  const plain = both.subarray(macBytes);
  return isSameMac(both.subarray(0, macBytes), cbcMac(context, plain)) ? plain : undefined;
}
