import type { DriverLink } from '../../actors/driver.js';
import { FULL, showLevel } from '../lighting/levels.js';
import type { Inventory } from './inventory.js';
import { BROADCAST_ROW, GROUP_ROW, OUTPUT_ROW, type PointNames } from './rows.js';

/** An output, a group or a channel's broadcast. */
interface Light {
  readonly point: string;
  /** The lights that a write to this one may change. */
  readonly reaches: Light[];
  /** For a group whose outputs are known. Its level is the highest of theirs. */
  readonly members: Light[];
  /** The lights that a write to this one sets. */
  readonly drives: Light[];
  level?: number;
  /** As last read or written. */
  latest: number;
  isFadingOut?: boolean;
  isUnreadable?: boolean;
  /** The point whose write the next reading answers. */
  cause?: string | undefined;
}

const isBrightness = (level: number): boolean => level > 0 && level <= FULL;

/** Reports levels, and keeps the one that `on` returns to. */
export class Lights {
  private readonly lights = new Map<string, Light>();
  private readonly groupsOf = new Map<Light, Light[]>();
  private readonly outdated = new Set<Light>();

  constructor(
    inventory: Inventory,
    names: PointNames,
    private readonly link: DriverLink,
  ) {
    const add = (point: string, members: Light[], drives: Light[], reaches: Light[]): Light => {
      const light = { point, members, drives, reaches, latest: 0 };
      this.lights.set(point, light);
      return light;
    };
    for (const channel of new Set([...inventory.channels, ...inventory.groups].map((at) => at.channel))) {
      const lamps = new Map<number | undefined, Light>();
      for (const at of inventory.outputs)
        if (at.channel === channel) lamps.set(at.output, add(names.spell(OUTPUT_ROW, at), [], [], []));
      const all = [...lamps.values()];
      const groups = inventory.groups.flatMap((at) => {
        if (at.channel !== channel) return [];
        const members = at.members?.flatMap((output) => lamps.get(output) ?? []) ?? [];
        return add(names.spell(GROUP_ROW, at), members, members, members.length > 0 ? members : all);
      });
      for (const lamp of all)
        this.groupsOf.set(
          lamp,
          groups.filter(({ members }) => members.includes(lamp)),
        );
      add(names.spell(BROADCAST_ROW, { channel }), [], [...all, ...groups], all);
    }
  }

  /** Whether its level follows from those of its outputs. */
  isDerived(point: string): boolean {
    return (this.lights.get(point)?.members.length ?? 0) > 0;
  }

  lastLevel(point: string): number {
    return Number(this.link.recall(point) ?? FULL);
  }

  seen(point: string, level: number): void {
    const light = this.lights.get(point);
    if (!light) return;
    // A level that is lower than the last may be a step of a fade to off. It counts once it is seen again.
    if (level === 0 || (isBrightness(level) && level > light.latest)) light.isFadingOut = false;
    if (level >= light.latest && !light.isFadingOut) this.keep(light, level);
    const before = light.level;
    light.level = level;
    light.isUnreadable = false;
    if (level <= FULL) light.latest = level;
    const { cause } = light;
    light.cause = undefined;
    this.link.report(point, showLevel(level), cause);
    for (const group of this.groupsOf.get(light) ?? []) {
      if (level !== before || cause) group.cause = cause ?? point;
      this.outdated.add(group);
    }
  }

  /** Notes that a level cannot be read, and returns the groups whose level is unknown without it. */
  missed(point: string): string[] {
    const light = this.lights.get(point);
    if (!light) return [];
    light.isUnreadable = true;
    return (this.groupsOf.get(light) ?? []).map((group) => group.point);
  }

  /** After a whole block, so that a group does not pass through levels that it never had. */
  readonly updateGroups = (): void => {
    if (this.outdated.size === 0) return;
    for (const group of this.outdated) {
      if (group.members.some(({ isUnreadable }) => isUnreadable)) continue;
      const levels = group.members.flatMap(({ level }) => (level === undefined || level > FULL ? [] : level));
      if (levels.length > 0) this.seen(group.point, Math.max(...levels));
    }
    this.outdated.clear();
  };

  /** Notes a write that the gateway took, and returns the other points that it may have changed. */
  written(point: string, level: number): string[] {
    const light = this.lights.get(point);
    if (!light) return [];
    for (const each of [light, ...light.drives]) {
      if (level === 0 && !each.isFadingOut) this.keep(each, each.latest);
      else this.keep(each, level);
      each.isFadingOut = level === 0;
      if (isBrightness(level)) each.latest = level;
    }
    // Naming itself as the cause keeps the write open for the groups, which are reported after it.
    for (const each of [light, ...light.reaches]) each.cause = point;
    return light.reaches.map((lamp) => lamp.point);
  }

  private keep({ point }: Light, level: number): void {
    if (isBrightness(level)) this.link.remember(point, String(level));
  }
}
