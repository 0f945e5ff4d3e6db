// The three services that carry the values of groups.

const SERVICES = ['read', 'response', 'write'] as const;

export interface GroupValue {
  readonly service: (typeof SERVICES)[number];
  /** One byte if `isShort`. */
  readonly data: Buffer;
  /** Up to six bits, inside the command's second byte. */
  readonly isShort: boolean;
}

export const GROUP_READ: GroupValue = { service: 'read', data: Buffer.of(0), isShort: true };

export function encodeGroupValue({ service, data, isShort }: GroupValue): Buffer {
  const command = SERVICES.indexOf(service) << 6;
  return isShort ? Buffer.of(0, command | (data.readUInt8() & 0x3f)) : Buffer.of(0, command, ...data);
}

/** Undefined for any other service, such as a secured one. */
export function decodeGroupValue(apdu: Buffer): GroupValue | undefined {
  const [first, second] = apdu;
  if (first !== 0 || second === undefined) return undefined;
  const [service, isShort] = [SERVICES[second >> 6], apdu.length === 2];
  return service && { service, isShort, data: isShort ? Buffer.of(second & 0x3f) : apdu.subarray(2) };
}
