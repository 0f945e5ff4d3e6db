// The frames of IEC 62386: 16 bits to control gear, 24 bits to and from input devices. Addresses count from 0.

export type Frame = readonly number[];

export type GearTarget =
  { readonly kind: 'gear' | 'group'; readonly number: number } | { readonly kind: 'all'; readonly number?: undefined };

export const ADDRESSES = 64;
export const GROUPS = 16;
export const SCENES = 16;
export const INSTANCES = 32;
export const HIGHEST_LEVEL = 254;
/** As a level it changes nothing. As an answer it means "yes", or that the value is unknown. */
export const MASK = 255;

export const ALL_GEAR: GearTarget = { kind: 'all' };
export const gearAt = (number: number): GearTarget => ({ kind: 'gear', number });

/** Those that stand for sixteen are the first of them. */
export const GEAR = {
  off: 0x00,
  recallMax: 0x05,
  recallMin: 0x06,
  lastActiveLevel: 0x0a,
  scene: 0x10,
  reset: 0x20,
  setFadeTime: 0x2e,
  storeScene: 0x40,
  leaveScene: 0x50,
  joinGroup: 0x60,
  leaveGroup: 0x70,
  setAddress: 0x80,
  status: 0x90,
  isPresent: 0x91,
  hasLampFailed: 0x92,
  dtr0: 0x98,
  deviceType: 0x99,
  level: 0xa0,
  fade: 0xa5,
  nextDeviceType: 0xa7,
  hasGearFailed: 0xaa,
  sceneLevel: 0xb0,
  lowGroups: 0xc0,
  highGroups: 0xc1,
  /** From here on, a command means what the device type enabled just before says. */
  extended: 0xe0,
  activateColour: 0xe2,
  stageMirek: 0xe7,
  colourValue: 0xfa,
} as const;

/** First bytes that name no gear. */
export const SPECIAL = { dtr0: 0xa3, programAddress: 0xb7, enableType: 0xc1, dtr1: 0xc3 } as const;
export const COLOUR_TYPE = 8;
export const MIREK_SELECTOR = 2;

export const DEVICE = { status: 0x30, instanceCount: 0x35 } as const;
export const INSTANCE = {
  type: 0x80,
  resolution: 0x81,
  isEnabled: 0x86,
  scheme: 0x8b,
  value: 0x8c,
  latch: 0x8d,
} as const;
export const INSTANCE_TYPE = { generic: 0, button: 1, switch: 2, occupancy: 3, light: 4 } as const;
export const BUTTON = {
  released: 0,
  pressed: 1,
  short: 2,
  double: 5,
  long: 9,
  repeat: 11,
  longEnd: 12,
  free: 14,
  stuck: 15,
} as const;
export const OCCUPIED_BIT = 2;

const WHOLE_DEVICE = 0xfe;

const addressByte = ({ kind, number }: GearTarget): number =>
  kind === 'all' ? 0xfe : 2 * number + (kind === 'group' ? 0x80 : 0);

export const levelFrame = (target: GearTarget, level: number): Frame => [addressByte(target), level];
export const gearFrame = (target: GearTarget, opcode: number): Frame => [addressByte(target) + 1, opcode];

export const deviceFrame = (device: number | 'all', opcode: number, instance = WHOLE_DEVICE): Frame => [
  device === 'all' ? 0xff : 2 * device + 1,
  instance,
  opcode,
];

export const eventFrame = (device: number, instance: number, data: number): Frame => [
  2 * device,
  0x80 + 4 * instance + (data >> 8),
  data & 0xff,
];

const colourCommand = (target: GearTarget, opcode: number): Frame[] => [
  [SPECIAL.enableType, COLOUR_TYPE],
  gearFrame(target, opcode),
];

export const setMirekFrames = (target: GearTarget, mirek: number): Frame[] => [
  [SPECIAL.dtr0, mirek & 0xff],
  [SPECIAL.dtr1, mirek >> 8],
  ...colourCommand(target, GEAR.stageMirek),
  ...colourCommand(target, GEAR.activateColour),
];

/** The last two are answered, with the high and the low byte. */
export const readMirekFrames = (target: GearTarget): Frame[] => [
  [SPECIAL.dtr0, MIREK_SELECTOR],
  ...colourCommand(target, GEAR.colourValue),
  gearFrame(target, GEAR.dtr0),
];

/** An event names its sender in one of five ways. Only `device` with `instance` is always unambiguous. */
export interface InputEvent {
  readonly kind: 'event';
  readonly device?: number;
  readonly instance?: number;
  readonly instanceType?: number;
  readonly deviceGroup?: number;
  readonly instanceGroup?: number;
  readonly data: number;
}

export type DecodedFrame =
  | { readonly kind: 'level'; readonly target: GearTarget; readonly level: number }
  | { readonly kind: 'gear'; readonly target: GearTarget; readonly opcode: number }
  | { readonly kind: 'special'; readonly code: number; readonly value: number }
  | {
      readonly kind: 'device';
      readonly device: number | 'all';
      readonly instance: number | undefined;
      readonly opcode: number;
    }
  | InputEvent
  | { readonly kind: 'other' };

const OTHER = { kind: 'other' } as const;

function decodeForGear(first: number, second: number): DecodedFrame {
  if (first >= 0xa0 && first < 0xfe) return first < 0xfc ? { kind: 'special', code: first, value: second } : OTHER;
  const target: GearTarget =
    first >= 0xfe ? ALL_GEAR : first < 0x80 ? gearAt(first >> 1) : { kind: 'group', number: (first >> 1) & 0x0f };
  return first & 1 ? { kind: 'gear', target, opcode: second } : { kind: 'level', target, level: second };
}

function decodeEvent(first: number, second: number, third: number): DecodedFrame {
  const [high, low, hasNumber] = [(first >> 1) & 0x1f, (second >> 2) & 0x1f, second >= 0x80];
  const event = { kind: 'event', data: ((second & 3) << 8) | third } as const;
  if (first < 0x80) return { ...event, device: first >> 1, ...(hasNumber ? { instance: low } : { instanceType: low }) };
  if (first < 0xc0)
    return hasNumber
      ? { ...event, instanceType: high, instance: low }
      : { ...event, deviceGroup: high, instanceType: low };
  return hasNumber ? OTHER : { ...event, instanceGroup: high, instanceType: low };
}

export function decodeFrame(frame: Frame): DecodedFrame {
  const [first = 0, second = 0, third = 0] = frame;
  if (frame.length === 2) return decodeForGear(first, second);
  if (frame.length !== 3) return OTHER;
  // An odd first byte makes it a command to a device, however much it looks like a button's event.
  if ((first & 1) === 0) return decodeEvent(first, second, third);
  if (first >= 0x80 && first !== 0xff) return OTHER;
  const instance = second === WHOLE_DEVICE ? undefined : second;
  return { kind: 'device', device: first === 0xff ? 'all' : first >> 1, instance, opcode: third };
}

const isSetting = (opcode: number): boolean => opcode >= GEAR.reset && opcode <= GEAR.setAddress + 1;

/** A setting counts only if it comes twice in a row. */
export function isSentTwice(frame: Frame): boolean {
  const decoded = decodeFrame(frame);
  return decoded.kind === 'gear' && isSetting(decoded.opcode);
}

/** Of the frames that Castellan and its emulator know. */
export function isQuery(frame: Frame): boolean {
  const decoded = decodeFrame(frame);
  if (decoded.kind === 'device')
    return decoded.opcode >= (decoded.instance === undefined ? DEVICE.status : INSTANCE.type);
  if (decoded.kind !== 'gear') return false;
  return decoded.opcode >= GEAR.status && (decoded.opcode < GEAR.extended || decoded.opcode === GEAR.colourValue);
}

export const isSameFrame = (a: Frame, b: Frame): boolean =>
  a.length === b.length && a.every((byte, index) => byte === b[index]);
