import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';
import { COLOUR_TYPE, decodeFrame, HIGHEST_LEVEL, INSTANCE_TYPE, type Frame } from '../frames.js';
import type { BusReply } from '../transport.js';
import { EmulatedDevice, type DeviceSetup } from './emulated-device.js';
import { EmulatedGear, type GearSetup } from './emulated-gear.js';

export const REAL_FRAME_MS = 1000 / 30;
/** As in a Foxtron. */
const MOST_FRAMES_WAITING = 16;
const LAMPS_IN_GROUP = 4;
const USUAL_SCENES = [HIGHEST_LEVEL, 127, 25, 0];

export interface LineSetup {
  readonly gear: readonly GearSetup[];
  readonly devices?: readonly DeviceSetup[];
  /** The first scenes' levels, for all gear. */
  readonly scenes?: readonly number[];
}

/** Lamps in groups of four, of which the last has colour control; a panel with four buttons; and a ceiling sensor. */
export const usualInstallation = (lamps: number): LineSetup => ({
  gear: Array.from({ length: lamps }, (_, address) => ({
    address,
    groups: [Math.floor(address / LAMPS_IN_GROUP)],
    type: address % LAMPS_IN_GROUP === LAMPS_IN_GROUP - 1 ? COLOUR_TYPE : 6,
  })),
  devices: [
    { address: 0, instances: Array<number>(4).fill(INSTANCE_TYPE.button) },
    { address: 1, instances: [INSTANCE_TYPE.occupancy, INSTANCE_TYPE.light] },
  ],
  scenes: USUAL_SCENES,
});

export type Carried = BusReply | 'unpowered' | 'full' | 'collision';

interface LineEvents {
  /** `sender` is whatever was given to `carry`. */
  frame: [frame: Frame, reply: BusReply, sender: unknown];
  power: [isPowered: boolean];
  lamp: [address: number, level: number];
}

/** A DALI bus with its gear and its input devices. */
export class EmulatedLine extends EventEmitter<LineEvents> {
  readonly gear: readonly EmulatedGear[];
  readonly devices: readonly EmulatedDevice[];
  isPowered = true;
  /** Lets a frame collide before anyone has it, or spoils its answer. */
  interference: ((frame: Frame) => 'collision' | 'silence' | 'garbled' | undefined) | undefined;
  private readonly wire = new Mutex();
  private waiting = 0;

  constructor(
    { gear, devices = [], scenes = [] }: LineSetup,
    private readonly frameMs = 0,
  ) {
    super();
    this.setMaxListeners(0);
    this.gear = gear.map((setup) => new EmulatedGear(setup));
    this.devices = devices.map((setup) => new EmulatedDevice(setup));
    for (const each of this.gear) each.scenes.splice(0, scenes.length, ...scenes);
  }

  /** Gear that loses its bus goes to full brightness. */
  setPower(isPowered: boolean): void {
    if (isPowered === this.isPowered) return;
    this.isPowered = isPowered;
    if (!isPowered) this.changing(() => this.gear.forEach((gear) => gear.goTo(HIGHEST_LEVEL)));
    this.emit('power', isPowered);
  }

  /** Puts a frame on the bus when its turn comes. `done` is called before any listener hears of it. */
  carry(
    frame: Frame,
    { twice = false, sender, done }: { twice?: boolean; sender?: unknown; done?: (outcome: Carried) => void } = {},
  ): void {
    if (this.waiting >= MOST_FRAMES_WAITING && sender !== undefined) return done?.('full');
    this.waiting++;
    void this.wire.runExclusive(async () => {
      if (this.frameMs > 0) await sleep(this.frameMs * (twice ? 2 : 1));
      this.waiting--;
      const fault = this.isPowered ? this.interference?.(frame) : 'unpowered';
      if (fault === 'unpowered' || fault === 'collision') return done?.(fault);
      const answer = this.changing(() => this.deliver(frame, twice));
      const reply = fault ?? answer;
      done?.(reply);
      this.emit('frame', frame, reply, sender);
    });
  }

  private deliver(frame: Frame, twice: boolean): BusReply {
    const decoded = decodeFrame(frame);
    const answers = [
      ...this.gear.map((gear) => gear.take(decoded, twice)),
      ...this.devices.map((device) => device.take(decoded)),
    ];
    const [first, second] = answers.filter((answer) => answer !== undefined);
    return second !== undefined ? 'garbled' : (first ?? 'silence');
  }

  private changing<Result>(work: () => Result): Result {
    const before = this.gear.map(({ level }) => level);
    const result = work();
    for (const [index, { level, setup }] of this.gear.entries())
      if (level !== before[index]) this.emit('lamp', setup.address, level);
    return result;
  }
}
