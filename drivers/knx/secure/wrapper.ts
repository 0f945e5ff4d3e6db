// The frames of KNX IP Secure that a session key or the backbone key protects (application note AN159).
import { randomBytes } from 'node:crypto';
import { decodeFrame, encodeFrame, HEADER_LENGTH } from '../frames/knxnet.js';
import { bigEndian, decrypt, encrypt, NO_BYTES, type CcmContext } from './ccm.js';

export const SecureService = {
  wrapper: 0x0950,
  sessionRequest: 0x0951,
  sessionResponse: 0x0952,
  sessionAuthenticate: 0x0953,
  sessionStatus: 0x0954,
  timerNotify: 0x0955,
} as const;

export const MAC_BYTES = 16;
const NONCE_BYTES = 14;

/** No two frames under one key may have the same. */
export interface Nonce {
  /** A count in a session, and the shared timer's milliseconds in routing. */
  readonly sequence: number;
  /** The sender's serial number, of six bytes. */
  readonly serial: Buffer;
  readonly tag: number;
}

export const headerOf = (service: number, bodyBytes: number): Buffer =>
  encodeFrame(service, Buffer.alloc(bodyBytes)).subarray(0, HEADER_LENGTH);

/** Its first two bytes name no manufacturer. */
export const randomSerial = (): Buffer => Buffer.concat([Buffer.alloc(2), randomBytes(4)]);

export const serviceOf = (frame: Buffer): number | undefined => decodeFrame(frame)?.service;

export const nonceBytes = ({ sequence, serial, tag }: Nonce): Buffer =>
  Buffer.concat([bigEndian(sequence, 6), serial, bigEndian(tag, 2)]);

export const ipContext = (key: Buffer, associated: Buffer, nonce: Buffer, plainBytes: number): CcmContext => ({
  key,
  associated,
  firstBlock: Buffer.concat([nonce, bigEndian(plainBytes, 2)]),
  firstCounter: Buffer.concat([nonce, Buffer.of(0xff, 0)]),
  macBytes: MAC_BYTES,
});

function seal(key: Buffer, associated: Buffer, nonce: Nonce, plain: Buffer): Buffer {
  const bytes = nonceBytes(nonce);
  return Buffer.concat([associated, bytes, encrypt(ipContext(key, associated, bytes, plain.length), plain)]);
}

function unseal(key: Buffer, frame: Buffer, nonceAt: number): { nonce: Nonce; plain: Buffer } | undefined {
  const bytes = frame.subarray(nonceAt, nonceAt + NONCE_BYTES);
  const sealed = frame.subarray(nonceAt + NONCE_BYTES);
  if (sealed.length < MAC_BYTES) return undefined;
  const plain = decrypt(ipContext(key, frame.subarray(0, nonceAt), bytes, sealed.length - MAC_BYTES), sealed);
  const nonce = { sequence: bytes.readUIntBE(0, 6), serial: bytes.subarray(6, 12), tag: bytes.readUInt16BE(12) };
  return plain && { nonce, plain };
}

/** Routing has the session id 0. */
export function wrap(key: Buffer, sessionId: number, nonce: Nonce, plain: Buffer): Buffer {
  const header = headerOf(SecureService.wrapper, 2 + NONCE_BYTES + plain.length + MAC_BYTES);
  return seal(key, Buffer.concat([header, bigEndian(sessionId, 2)]), nonce, plain);
}

/** Undefined unless `frame` is an authentic wrapper of this session. The caller checks its sequence number. */
export function unwrap(key: Buffer, sessionId: number, frame: Buffer): { nonce: Nonce; plain: Buffer } | undefined {
  const opened = serviceOf(frame) === SecureService.wrapper ? unseal(key, frame, HEADER_LENGTH + 2) : undefined;
  return opened && frame.readUInt16BE(HEADER_LENGTH) === sessionId ? opened : undefined;
}

export const timerNotify = (key: Buffer, nonce: Nonce): Buffer =>
  seal(key, headerOf(SecureService.timerNotify, NONCE_BYTES + MAC_BYTES), nonce, NO_BYTES);

/** Undefined unless `frame` is an authentic TIMER_NOTIFY. */
export const readTimerNotify = (key: Buffer, frame: Buffer): Nonce | undefined =>
  serviceOf(frame) === SecureService.timerNotify ? unseal(key, frame, HEADER_LENGTH)?.nonce : undefined;
