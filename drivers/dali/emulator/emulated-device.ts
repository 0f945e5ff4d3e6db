import { DEVICE, INSTANCE, INSTANCE_TYPE, MASK, type DecodedFrame } from '../frames.js';

export interface DeviceSetup {
  readonly address: number;
  /** The type of each instance. */
  readonly instances: readonly number[];
  /** Of a light sensor. */
  readonly bits?: number;
  readonly scheme?: number;
}

const OCCUPIED_VALUE = 0xaa;

/** A DALI-2 input device. */
export class EmulatedDevice {
  isPlugged = true;
  hasError = false;
  /** Of each instance: 0 or 1, or a light sensor's reading. */
  readonly values: number[];

  constructor(readonly setup: DeviceSetup) {
    this.values = setup.instances.map(() => 0);
  }

  get bits(): number {
    return this.setup.bits ?? 10;
  }

  /** Returns its answer, if it gives one. */
  take(frame: DecodedFrame): number | undefined {
    const { address, instances, scheme = 2 } = this.setup;
    if (!this.isPlugged || frame.kind !== 'device' || (frame.device !== 'all' && frame.device !== address))
      return undefined;
    const { instance, opcode } = frame;
    if (instance === undefined)
      return opcode === DEVICE.status
        ? Number(this.hasError)
        : opcode === DEVICE.instanceCount
          ? instances.length
          : undefined;
    const [type, value = 0] = [instances[instance], this.values[instance]];
    if (type === undefined) return undefined;
    const isLight = type === INSTANCE_TYPE.light;
    const word = isLight
      ? value << (16 - this.bits)
      : value * (type === INSTANCE_TYPE.occupancy ? OCCUPIED_VALUE : MASK) * 256;
    const answers: Record<number, number | undefined> = {
      [INSTANCE.type]: type,
      [INSTANCE.resolution]: isLight ? this.bits : type === INSTANCE_TYPE.occupancy ? 2 : 1,
      [INSTANCE.isEnabled]: MASK,
      [INSTANCE.scheme]: scheme,
      [INSTANCE.value]: word >> 8,
      [INSTANCE.latch]: isLight && this.bits > 8 ? word & 0xff : undefined,
    };
    return answers[opcode];
  }
}
