// S-A_Data, the APDU of KNX Data Secure (application note AN158), with authentication and encryption.
import { bigEndian, decrypt, encrypt, type CcmContext } from './ccm.js';

const SECURE_APCI = 0x03f1;
const CONTROL_AT = 2;
const SEQUENCE_AT = 3;
const SEALED_AT = 9;
const MAC_BYTES = 4;
const SHORTEST_APDU_BYTES = 2;

/** The security control field of a group telegram that is authenticated and encrypted. */
export const ENCRYPTED_DATA = 0x10;
export const LARGEST_SEQUENCE = 2 ** 48 - 1;

/** What the MAC covers of the frame around the APDU. */
export interface ApduEnvelope {
  readonly source: number;
  readonly destination: number;
  /** Control field 2 of cEMI. Its hop count is not covered. */
  readonly control2: number;
}

export const isSecureApdu = (apdu: Buffer): boolean =>
  apdu.length >= 2 && (apdu.readUInt16BE(0) & 0x3ff) === SECURE_APCI;

export const securityControlOf = (apdu: Buffer): number | undefined => apdu[CONTROL_AT];

function contextOf(key: Buffer, envelope: ApduEnvelope, start: Buffer, plainBytes: number): CcmContext {
  const { source, destination, control2 } = envelope;
  const nonce = Buffer.concat([start.subarray(SEQUENCE_AT), bigEndian(source, 2), bigEndian(destination, 2)]);
  const apci = start.subarray(0, CONTROL_AT);
  return {
    key,
    associated: start.subarray(CONTROL_AT, SEQUENCE_AT),
    firstBlock: Buffer.concat([nonce, Buffer.of(0, control2 & 0x8f), apci, bigEndian(plainBytes, 2)]),
    firstCounter: Buffer.concat([nonce, Buffer.of(0, 0, 0, 0, 1, 0)]),
    macBytes: MAC_BYTES,
  };
}

export function sealApdu(
  key: Buffer,
  envelope: ApduEnvelope,
  sequence: number,
  plain: Buffer,
  control = ENCRYPTED_DATA,
): Buffer {
  const start = Buffer.concat([bigEndian(SECURE_APCI, 2), Buffer.of(control), bigEndian(sequence, 6)]);
  return Buffer.concat([start, encrypt(contextOf(key, envelope, start, plain.length), plain)]);
}

/** Undefined unless the MAC is right. The caller checks the sequence number. */
export function openApdu(
  key: Buffer,
  envelope: ApduEnvelope,
  apdu: Buffer,
): { sequence: number; plain: Buffer } | undefined {
  const plainBytes = apdu.length - SEALED_AT - MAC_BYTES;
  if (plainBytes < SHORTEST_APDU_BYTES) return undefined;
  const plain = decrypt(contextOf(key, envelope, apdu.subarray(0, SEALED_AT), plainBytes), apdu.subarray(SEALED_AT));
  return plain && { sequence: apdu.readUIntBE(SEQUENCE_AT, 6), plain };
}
