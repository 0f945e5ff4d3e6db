import { SECOND_MS } from '../../machines/common/durations.js';
import { fadeSeconds, showLevel } from '../lighting/levels.js';
import { askForResend } from '../resend.js';
import { ALL_GEAR, gearAt, GROUPS, HIGHEST_LEVEL, type GearTarget } from './frames.js';
import type { LineContext } from './line-context.js';
import { lightName, parseLightPoint } from './points.js';
import { CURVES, toKelvin } from './values.js';

/** One control gear. */
export interface Lamp {
  readonly address: number;
  readonly name: string;
  /** A bit for each group. */
  groups: number;
  /** It has not told its groups, so it may be in any. */
  hidesGroups?: boolean;
  /** Its status says that it has had no level since its mains came on. */
  isJustPowered?: boolean;
  /** Undefined while it cannot be read. */
  level: number | undefined;
  type?: number | undefined;
  fadeCode?: number | undefined;
  mirek?: number | undefined;
  isMissing: boolean;
  hasLampFailed: boolean;
  /** As it answers the question, and as its status says. Older gear knows only the second. */
  hasGearFailed: boolean;
  hasFaultyStatus: boolean;
  /** Counts the commands that have reached it. An answer to a question from before the last is out of date. */
  commands: number;
  fadesUntilMs: number;
  /** False while `level` is a reading that may be one step of a fade. */
  isSteady?: boolean;
}

const GROUP_TARGETS = Array.from({ length: GROUPS }, (_, number): GearTarget => ({ kind: 'group', number }));

const isIn = (lamp: Lamp, { kind, number }: GearTarget): boolean =>
  kind === 'all' || (kind === 'gear' ? lamp.address === number : ((lamp.groups >> number) & 1) === 1);

export const fadeMsOf = ({ fadeCode = 0 }: Lamp): number => fadeSeconds(fadeCode) * SECOND_MS;

/** What is known of a line's lamps, and the datapoints that follow from it. It sends nothing. */
export class Lamps {
  private readonly lamps = new Map<number, Lamp>();
  private readonly memberLists = new Map<string, string>();

  constructor(private readonly context: LineContext) {}

  get all(): Lamp[] {
    return [...this.lamps.values()].sort((a, b) => a.address - b.address);
  }

  /** The groups that have a lamp. */
  get groups(): GearTarget[] {
    return this.groupsOf(this.all);
  }

  at(address: number): Lamp | undefined {
    return this.lamps.get(address);
  }

  add(address: number): Lamp {
    const faults = { isMissing: false, hasLampFailed: false, hasGearFailed: false, hasFaultyStatus: false };
    const name = this.nameOf(gearAt(address));
    const lamp = this.at(address) ?? {
      address,
      name,
      groups: 0,
      level: undefined,
      commands: 0,
      fadesUntilMs: 0,
      ...faults,
    };
    this.lamps.set(address, lamp);
    return lamp;
  }

  /** Those that a frame to this target reaches. */
  in(target: GearTarget): Lamp[] {
    const lamps = target.kind === 'gear' ? [this.at(target.number)] : this.all;
    return lamps.filter((lamp): lamp is Lamp => lamp !== undefined && !lamp.isMissing && isIn(lamp, target));
  }

  nameOf(target: GearTarget): string {
    return lightName(this.context.line, target);
  }

  /** The level that `on` returns to. It outlives a restart. */
  lastLevel(target: GearTarget): number {
    return Number(this.context.link.recall(this.nameOf(target)) ?? HIGHEST_LEVEL);
  }

  /** Notes the level of lamps that have come to rest, and of their groups. */
  keepLevels(lamps: readonly Lamp[]): void {
    for (const lamp of lamps) this.keep(gearAt(lamp.address), lamp.level);
    for (const group of this.groupsOf(lamps)) this.keep(group, this.levelOf(group));
  }

  /** Takes a command's level for done. `answers` names the datapoint whose write it is. */
  commanded(target: GearTarget, level: number, answers?: string): void {
    const { link, timers } = this.context;
    const lamps = this.in(target);
    // The lamps' levels are noted when they are read back. This covers a switch-off that comes before that.
    if (level === 0) this.keepLevels(lamps.filter(({ isSteady }) => isSteady));
    if (this.readsAsCommanded(target)) this.keep(target, level);
    for (const lamp of lamps) {
      lamp.commands++;
      lamp.isSteady = true;
      lamp.fadesUntilMs = timers.nowMs + fadeMsOf(lamp);
      if (lamp.level !== undefined) lamp.level = level;
    }
    link.together(() => {
      this.reportLevels(lamps, answers);
      if (this.readsAsCommanded(target)) this.reportLevel(target, level, answers);
    });
  }

  /** With the groups of those lamps. A group reads the highest level of its lamps. */
  reportLevels(lamps: readonly Lamp[], answers?: string): void {
    const { link } = this.context;
    link.together(() => {
      for (const { address, level } of lamps)
        if (level !== undefined) this.reportLevel(gearAt(address), level, answers);
      for (const group of this.groupsOf(lamps)) {
        const level = this.levelOf(group);
        if (level === undefined) link.unreadable([this.nameOf(group)], 'none of its lamps gives its level');
        else this.reportLevel(group, level, answers);
      }
    });
  }

  reportFaults(lamp: Lamp): void {
    const { context } = this;
    context.link.together(() => {
      if (!lamp.isMissing) context.report(`${lamp.name}.lfail`, String(Number(lamp.hasLampFailed)));
      context.report(
        `${lamp.name}.gfail`,
        String(Number(lamp.isMissing || lamp.hasGearFailed || lamp.hasFaultyStatus)),
      );
    });
  }

  /** Fade times and colour temperatures. A group, and the broadcast, read as their first lamp that has one. */
  reportSettings(lamps: readonly Lamp[]): void {
    const { context } = this;
    const targets = [...lamps.map(({ address }) => gearAt(address)), ...this.groupsOf(lamps), ALL_GEAR];
    context.link.together(() => {
      for (const target of targets) {
        const members = this.in(target);
        const code = members.find(({ fadeCode }) => fadeCode !== undefined)?.fadeCode;
        const mirek = members.find((lamp) => lamp.mirek !== undefined)?.mirek;
        if (code !== undefined) context.report(`${this.nameOf(target)}.fadetime`, showFade(code));
        if (mirek !== undefined) context.report(`${this.nameOf(target)}.kelvin`, String(toKelvin(mirek)));
      }
    });
  }

  /** The lamps of each group, where they are not as last reported. */
  reportMembers(): void {
    const { context } = this;
    for (const group of GROUP_TARGETS) {
      const point = `detected.group.${this.nameOf(group)}.cg`;
      const members = this.all.flatMap((lamp) => (isIn(lamp, group) ? lamp.address + 1 : [])).join(',');
      const before = this.memberLists.get(point) ?? (context.known.has(point) ? undefined : '');
      if (members !== before) context.report(point, members);
      this.memberLists.set(point, members);
    }
  }

  /** A lamp that was away has missed the commands to its groups too, and those have not been stale. */
  rejoined(lamp: Lamp): void {
    for (const target of [ALL_GEAR, ...this.groupsOf([lamp]), gearAt(lamp.address)])
      askForResend(this.context.link, this.nameOf(target));
  }

  /** The broadcast does, and a group whose lamps cannot be known. An empty group has no level. */
  private readsAsCommanded(target: GearTarget): boolean {
    if (target.kind !== 'group') return target.kind === 'all';
    return this.all.some(({ hidesGroups }) => hidesGroups) && !this.all.some((lamp) => isIn(lamp, target));
  }

  /** Whether a datapoint is a level or a setting that no lamp gives. */
  isCommandedOnly(point: string): boolean {
    const { target, aspect } = parseLightPoint(point) ?? {};
    if (!target || aspect === 'lfail' || aspect === 'gfail' || aspect === 'scene') return false;
    if (aspect === 'level') return this.readsAsCommanded(target);
    const lamps = this.in(target);
    return lamps.length > 0 && lamps.every((lamp) => (aspect === 'kelvin' ? lamp.mirek : lamp.fadeCode) === undefined);
  }

  private groupsOf(lamps: readonly Lamp[]): GearTarget[] {
    return GROUP_TARGETS.filter((group) => lamps.some((lamp) => isIn(lamp, group)));
  }

  private levelOf(group: GearTarget): number | undefined {
    const levels = this.in(group).flatMap(({ level }) => level ?? []);
    return levels.length > 0 ? Math.max(...levels) : undefined;
  }

  private reportLevel(target: GearTarget, level: number, answers: string | undefined): void {
    const name = this.nameOf(target);
    const value = showLevel(CURVES[this.context.settings.curve].toPercent(level));
    // Naming the cause keeps the write open for the other datapoints that it changes.
    this.context.report(name, value, answers);
  }

  private keep(target: GearTarget, level: number | undefined): void {
    if (level && level !== this.lastLevel(target)) this.context.link.remember(this.nameOf(target), String(level));
  }
}

export const showFade = (code: number): string => String(Math.round(fadeSeconds(code)));
