// Link-layer frames in the cEMI format, which both tunnelling and routing carry.

export const MESSAGE = { request: 0x11, confirmation: 0x2e, indication: 0x29 } as const;

/** The priorities, by their two bits. */
export const PRIORITIES = ['system', 'normal', 'urgent', 'low'] as const;

/** One frame to a group address. */
export interface GroupFrame {
  /** An individual address. A gateway puts the tunnel's own in place of 0. */
  readonly source: number;
  readonly destination: number;
  /** From the byte with the transport bits on: at least two bytes. */
  readonly apdu: Buffer;
  readonly priority?: (typeof PRIORITIES)[number] | undefined;
}

export interface CemiFrame extends GroupFrame {
  readonly message: number;
  /** The sender says that it has sent this before. */
  readonly isRepeat: boolean;
  /** In a confirmation: the bus did not take the frame. */
  readonly hasFailed: boolean;
  /** The second control byte: address type, hop count and frame format. */
  readonly control2: number;
}

const CONTROL = { standard: 0x80, notRepeated: 0x20, broadcast: 0x10, error: 0x01 };
const TO_GROUP = 0x80;
const SIX_HOPS = 0x60;
/** The second control byte of what we send. */
export const GROUP_CONTROL_2 = TO_GROUP | SIX_HOPS;
const FRAME_FORMAT = 0x0f;
const LONGEST_STANDARD_APDU = 16;

export function encodeCemi(message: number, { source, destination, apdu, priority = 'low' }: GroupFrame): Buffer {
  const length = apdu.length <= LONGEST_STANDARD_APDU ? CONTROL.standard : 0;
  const control = length | CONTROL.notRepeated | CONTROL.broadcast | (PRIORITIES.indexOf(priority) << 2);
  const head = Buffer.of(message, 0, control, GROUP_CONTROL_2, 0, 0, 0, 0, apdu.length - 1);
  head.writeUInt16BE(source, 4);
  head.writeUInt16BE(destination, 6);
  return Buffer.concat([head, apdu]);
}

/** Undefined for what is damaged or not for a group, such as ETS programming a device. */
export function decodeCemi(bytes: Buffer): CemiFrame | undefined {
  const [message = 0, additionalLength = 0] = bytes;
  const frame = bytes.subarray(2 + additionalLength);
  const [control = 0, control2 = 0, , , , , length = 0] = frame;
  if (length === 0 || frame.length !== 8 + length) return undefined;
  const destination = frame.readUInt16BE(4);
  if (!(control2 & TO_GROUP) || control2 & FRAME_FORMAT || destination === 0) return undefined;
  return {
    message,
    source: frame.readUInt16BE(2),
    destination,
    apdu: frame.subarray(7),
    priority: PRIORITIES[(control >> 2) & 3],
    isRepeat: !(control & CONTROL.notRepeated),
    hasFailed: (control & CONTROL.error) !== 0,
    control2,
  };
}
