import type { Settle } from '../../actors/driver.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import type { Command } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { nearestFadeCode } from '../lighting/levels.js';
import type { BusJob } from './bus.js';
import {
  COLOUR_TYPE,
  decodeFrame,
  GEAR,
  gearFrame,
  levelFrame,
  setMirekFrames,
  SPECIAL,
  type Frame,
  type GearTarget,
} from './frames.js';
import type { GearFollower } from './gear-follower.js';
import { showFade, type Lamps } from './lamps.js';
import type { LineContext } from './line-context.js';
import type { LightAspect } from './points.js';
import { CURVES, toKelvin, toMirek } from './values.js';

export interface LightWrite {
  readonly point: string;
  readonly target: GearTarget;
  readonly aspect: LightAspect;
  readonly wanted: number | 'on';
  readonly command: Command;
  readonly settle: Settle;
  readonly person: string | undefined;
}

/** Turns writes into frames, in their order. */
export class LightWrites {
  /** By person and datapoint. */
  private readonly byHand = new Map<string, { readonly job: BusJob; readonly end: Settle }>();

  constructor(
    private readonly context: LineContext,
    private readonly lamps: Lamps,
    private readonly follower: GearFollower,
  ) {}

  add(write: LightWrite): void {
    const { bus, timers, settings } = this.context;
    const { point, aspect, wanted, person, command } = write;
    const key = person !== undefined && (aspect === 'level' || aspect === 'kelvin') ? `${point} ${person}` : undefined;
    let frames: readonly Frame[] = [];
    let cancelExpiry: Cancel | undefined;
    const end: Settle = (refusal) => {
      cancelExpiry?.();
      if (key !== undefined && this.byHand.get(key)?.job === job) this.byHand.delete(key);
      write.settle(refusal);
    };
    const job: BusJob = {
      frames: () => (frames = this.framesOf(write)),
      finish: (outcome) => {
        end(typeof outcome === 'string' ? outcome : undefined);
        if (typeof outcome !== 'string') this.sent(write, frames);
      },
    };
    // A slider makes levels faster than a bus carries them. `on` needs the level before it.
    const earlier = key === undefined || wanted === 'on' ? undefined : this.byHand.get(key);
    if (earlier && bus.withdraw(earlier.job)) earlier.end();
    if (key !== undefined) this.byHand.set(key, { job, end });
    // As for a server that is offline: switching off, and what a WHILE rule or a hold stands behind, is still right later.
    if (wanted !== 0 && command.owner === undefined)
      cancelExpiry = timers.after(settings.commandTtlSeconds * SECOND_MS, () => {
        if (bus.fault !== undefined && bus.withdraw(job)) end(`it expired, since ${bus.fault}`);
      });
    bus.add('command', job);
  }

  private framesOf({ target, aspect, wanted }: LightWrite): Frame[] {
    if (wanted === 'on') return [levelFrame(target, this.lamps.lastLevel(target))];
    if (aspect === 'level') return [levelFrame(target, CURVES[this.context.settings.curve].toLevel(wanted))];
    if (aspect === 'scene') return [gearFrame(target, GEAR.scene + wanted - 1)];
    if (aspect === 'kelvin') return setMirekFrames(target, toMirek(wanted));
    return [[SPECIAL.dtr0, nearestFadeCode(wanted)], gearFrame(target, GEAR.setFadeTime)];
  }

  private sent({ point, target, aspect, wanted }: LightWrite, frames: readonly Frame[]): void {
    const { context } = this;
    const lamps = this.lamps.in(target);
    const coloured = lamps.filter(({ type }) => type === COLOUR_TYPE);
    // Nothing confirms a command on a DALI bus, so this is the only sign of a wrong address.
    if (lamps.length === 0)
      context.warnings.write('warn', `${point} was sent, but no lamp answers as ${this.lamps.nameOf(target)}`);
    else if (aspect === 'kelvin' && lamps.every(({ type }) => type !== undefined && type !== COLOUR_TYPE))
      context.warnings.write('warn', `${point} was sent, but ${this.lamps.nameOf(target)} has no colour control`);
    if (wanted !== 'on' && (aspect === 'kelvin' || aspect === 'fadetime') && lamps.length > 0) {
      if (aspect === 'kelvin') for (const lamp of coloured) lamp.mirek = toMirek(wanted);
      else for (const lamp of lamps) lamp.fadeCode = nearestFadeCode(wanted);
      if (aspect === 'fadetime' || lamps.some(({ type }) => type === undefined || type === COLOUR_TYPE))
        context.report(
          point,
          aspect === 'kelvin' ? String(toKelvin(toMirek(wanted))) : showFade(nearestFadeCode(wanted)),
        );
      this.lamps.reportSettings(lamps);
    }
    this.follower.follow(decodeFrame(frames.at(-1) ?? []), point);
  }
}
