// site.yaml may hold passwords, and none may be readable in NATS. The token is the one secret that a pair shares.
import { createCipheriv, createDecipheriv, randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { UserError } from '../../machines/common/user-error.js';

const CIPHER = 'aes-256-gcm';
const SALT_BYTES = 16;
const TAG_BYTES = 16;

/** The salt is new for each text, so a key is used once, and can bring its own nonce. */
async function keyAndNonce(token: string, salt: Buffer): Promise<[Buffer, Buffer]> {
  const derived = await promisify<string, Buffer, number, Buffer>(scrypt)(token, salt, 44);
  return [derived.subarray(0, 32), derived.subarray(32)];
}

export async function seal(text: string, token: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const cipher = createCipheriv(CIPHER, ...(await keyAndNonce(token, salt)));
  const sealed = Buffer.concat([cipher.update(text), cipher.final()]);
  return Buffer.concat([salt, cipher.getAuthTag(), sealed]).toString('base64');
}

export async function unseal(sealed: string, token: string): Promise<string> {
  const bytes = Buffer.from(sealed, 'base64');
  const decipher = createDecipheriv(CIPHER, ...(await keyAndNonce(token, bytes.subarray(0, SALT_BYTES))));
  try {
    decipher.setAuthTag(bytes.subarray(SALT_BYTES, SALT_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(SALT_BYTES + TAG_BYTES)), decipher.final()]).toString();
  } catch {
    throw new UserError('it holds passwords, and so needs the same CASTELLAN_TOKEN on both controllers');
  }
}
