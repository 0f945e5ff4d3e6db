import { askByte, askOptional, askWhether } from './questions.js';
import type { Urgency } from './bus.js';
import {
  ADDRESSES,
  ALL_GEAR,
  COLOUR_TYPE,
  GEAR,
  gearAt,
  gearFrame,
  GROUPS,
  MASK,
  readMirekFrames,
  type Frame,
} from './frames.js';
import type { Lamp, Lamps } from './lamps.js';
import type { LineContext } from './line-context.js';

/** A level that has changed is read again after this long, since it may be one step of a fade. */
const SETTLING_MS = 500;
const NO_MORE_TYPES = 254;
const MOST_TYPES = 8;
const GEAR_FAILURE_BIT = 0x01;
const POWER_CYCLE_BIT = 0x80;

export type LampPart = 'level' | 'colour' | 'fade' | 'groups';

const frameFor = ({ address }: Pick<Lamp, 'address'>, opcode: number): Frame => gearFrame(gearAt(address), opcode);

/** Asks a line's lamps, and puts what they answer into `Lamps`. */
export class LampReader {
  /** The readings that are planned, so that a slider's hundred levels lead to one. */
  private readonly planned = new Map<string, () => void>();
  private readonly underWay = new Set<string>();
  private hasRead = false;

  constructor(
    private readonly context: LineContext,
    private readonly lamps: Lamps,
    private readonly onFound: () => void,
  ) {}

  /** Looks for gear at an address, and reads all that it knows. `mayBeThere` is false if the whole line is silent. */
  async find(address: number, mayBeThere = true): Promise<void> {
    const { context, lamps } = this;
    const { bus, known, settings } = context;
    const name = lamps.nameOf(gearAt(address));
    const isExpected = known.has(`${name}.gfail`) || lamps.at(address) !== undefined;
    if (settings.removed.includes(name)) {
      if (isExpected) for (const fault of ['lfail', 'gfail']) context.report(`${name}.${fault}`, '0');
      return;
    }
    const commandsBefore = lamps.at(address)?.commands ?? 0;
    const first = mayBeThere ? await askByte(bus, 'poll', frameFor({ address }, GEAR.level), 1) : 'silence';
    const ask = (): Promise<unknown> => askByte(bus, 'poll', frameFor({ address }, GEAR.isPresent), isExpected ? 2 : 1);
    if (typeof first !== 'number' && (!mayBeThere || (await ask()) === 'silence')) {
      if (isExpected) this.lose(lamps.add(address));
      return;
    }
    const lamp = lamps.add(address);
    lamp.isMissing = false;
    const { commands } = lamp;
    // A lamp that is fading, or has just been commanded, is read back later in any case.
    const isBusy = commands !== commandsBefore || context.timers.nowMs < lamp.fadesUntilMs;
    if (!isBusy) lamp.level = typeof first === 'number' && first !== MASK ? first : undefined;
    await this.readGroups(lamp, 'poll');
    lamp.type = await this.typeOf(lamp);
    await this.readFade(lamp, 'poll');
    if (lamp.type === COLOUR_TYPE) await this.readColour(lamp, 'poll');
    if (lamp.level === undefined) await this.readLevel(lamp, 'poll');
    if (lamp.commands === commands) lamp.isSteady = true;
    lamps.keepLevels([lamp]);
    lamps.reportLevels([lamp]);
    context.report(`detected.output.${name}.type`, `DT${lamp.type ?? 0}`);
  }

  /**
   * Takes the lamps and groups of the last link, and reads only their levels, so that the lights work within seconds.
   * Returns false if there were none.
   */
  async recall(): Promise<boolean> {
    const { context, lamps } = this;
    const { link, bus, settings } = context;
    const membersOf = (number: number): string[] =>
      link.lastValue(`detected.group.${lamps.nameOf({ kind: 'group', number })}.cg`)?.split(',') ?? [];
    const members = Array.from({ length: GROUPS }, (_, number) => membersOf(number));
    for (let address = 0; address < ADDRESSES; address++) {
      const name = lamps.nameOf(gearAt(address));
      const type = link.lastValue(`detected.output.${name}.type`);
      if (type === undefined || settings.removed.includes(name)) continue;
      const lamp = lamps.add(address);
      lamp.type = Number(type.slice(2)) || undefined;
      lamp.groups = members.reduce(
        (bits, list, group) => bits | (Number(list.includes(String(address + 1))) << group),
        0,
      );
      const level = await askByte(bus, 'poll', frameFor(lamp, GEAR.level));
      if (level === 'silence') this.lose(lamp);
      else if (typeof level === 'number' && level !== MASK) [lamp.level, lamp.isSteady] = [level, true];
    }
    lamps.reportLevels(lamps.all);
    return lamps.all.length > 0;
  }

  /** Reads a part of a lamp after a while. A later plan for the same part replaces this one. */
  readLater(lamp: Lamp, part: LampPart, delayMs: number, answers?: string): void {
    const { context, planned } = this;
    const key = `${lamp.address} ${part}`;
    planned.get(key)?.();
    const read = (): void => context.spawn(this.read(lamp, part, answers));
    planned.set(key, context.timers.after(delayMs, read));
  }

  async poll(lamp: Lamp): Promise<void> {
    if (lamp.isMissing) return this.findAgain(lamp.address);
    if (this.context.timers.nowMs < lamp.fadesUntilMs) return;
    await this.readLevel(lamp, 'poll');
    const status = await askOptional(this.context.bus, 'poll', frameFor(lamp, GEAR.status));
    if (status === undefined) return this.lamps.reportFaults(lamp);
    const wasJustPowered = lamp.isJustPowered;
    lamp.hasFaultyStatus = (status & GEAR_FAILURE_BIT) !== 0;
    lamp.isJustPowered = (status & POWER_CYCLE_BIT) !== 0;
    this.lamps.reportFaults(lamp);
    // Its mains was off for a moment between two polls.
    if (lamp.isJustPowered && !wasJustPowered) this.lamps.rejoined(lamp);
  }

  /** For an address that had no gear, or whose gear had gone. */
  async findAgain(address: number): Promise<void> {
    const { bus, settings } = this.context;
    if (settings.removed.includes(this.lamps.nameOf(gearAt(address)))) return;
    if ((await askByte(bus, 'poll', frameFor({ address }, GEAR.isPresent), 1)) === 'silence') return;
    await this.find(address);
    const lamp = this.lamps.at(address);
    if (!lamp) return;
    await this.readFaults([lamp]);
    this.lamps.reportMembers();
    this.lamps.rejoined(lamp);
    this.onFound();
  }

  /** One question to all tells whether any has failed. Only then is each asked. */
  async readFaults(lamps = this.lamps.in(ALL_GEAR)): Promise<void> {
    const { bus } = this.context;
    for (const [key, opcode] of [
      ['hasLampFailed', GEAR.hasLampFailed],
      ['hasGearFailed', GEAR.hasGearFailed],
    ] as const) {
      const wasAny = this.hasRead ? lamps.some((lamp) => lamp[key]) : undefined;
      const isAny = lamps.length > 0 && (await askWhether(bus, 'poll', gearFrame(ALL_GEAR, opcode), wasAny));
      for (const lamp of lamps) {
        const before =
          lamp[key] ||
          this.context.link.lastValue(`${lamp.name}.${key === 'hasLampFailed' ? 'lfail' : 'gfail'}`) === '1';
        lamp[key] = isAny && (await askWhether(bus, 'poll', frameFor(lamp, opcode), before));
        if (this.hasRead && lamp[key] !== before) this.lamps.reportFaults(lamp);
      }
    }
    this.hasRead = true;
    this.context.link.together(() => lamps.forEach((lamp) => this.lamps.reportFaults(lamp)));
  }

  private async read(lamp: Lamp, part: LampPart, answers?: string): Promise<void> {
    const key = `${lamp.address} ${part}`;
    if (lamp.isMissing) return;
    // While its question waits for the bus, another would only repeat it.
    if (this.underWay.has(key)) return this.readLater(lamp, part, SETTLING_MS, answers);
    this.underWay.add(key);
    if (part === 'level') await this.readLevel(lamp, 'news', answers);
    else if (part === 'colour') await this.readColour(lamp, 'news');
    else if (part === 'fade') await this.readFade(lamp, 'news');
    else {
      await this.readGroups(lamp, 'news');
      this.lamps.reportMembers();
      this.lamps.reportLevels(this.lamps.all);
      this.onFound();
    }
    this.underWay.delete(key);
  }

  private async readLevel(lamp: Lamp, urgency: Urgency, answers?: string): Promise<void> {
    const { bus, link, warnings } = this.context;
    const { commands } = lamp;
    const reply = await askByte(bus, urgency, frameFor(lamp, GEAR.level));
    if (reply === 'silence') return this.lose(lamp);
    if (lamp.commands !== commands) return;
    const before = lamp.level;
    lamp.level = typeof reply === 'number' && reply !== MASK ? reply : undefined;
    if (reply === 'garbled') warnings.write('warn', `${lamp.name} answers unreadably: two gear may have that address`);
    if (lamp.level === undefined) link.unreadable([lamp.name], 'the gear does not give its level');
    lamp.isSteady = lamp.level === before;
    if (lamp.isSteady) this.lamps.keepLevels([lamp]);
    else this.readLater(lamp, 'level', SETTLING_MS, answers);
    this.lamps.reportLevels([lamp], answers);
  }

  private async readGroups(lamp: Lamp, urgency: Urgency): Promise<void> {
    const { bus } = this.context;
    const low = await askOptional(bus, urgency, frameFor(lamp, GEAR.lowGroups), 3);
    const high = await askOptional(bus, urgency, frameFor(lamp, GEAR.highGroups), low === undefined ? 1 : 3);
    lamp.hidesGroups = low === undefined || high === undefined;
    lamp.groups = (low ?? lamp.groups & 0xff) | ((high ?? lamp.groups >> 8) << 8);
  }

  private async readFade(lamp: Lamp, urgency: Urgency): Promise<void> {
    const fade = await askOptional(this.context.bus, urgency, frameFor(lamp, GEAR.fade));
    if (fade === undefined) return;
    lamp.fadeCode = fade >> 4;
    this.lamps.reportSettings([lamp]);
  }

  private async readColour(lamp: Lamp, urgency: Urgency): Promise<void> {
    const { commands } = lamp;
    const [high, low] = (await this.context.bus.ask(urgency, readMirekFrames(gearAt(lamp.address)))).slice(-2);
    if (typeof high !== 'number' || typeof low !== 'number' || high === MASK || high + low === 0) return;
    if (lamp.commands !== commands) return this.readLater(lamp, 'colour', SETTLING_MS);
    lamp.mirek = (high << 8) | low;
    this.lamps.reportSettings([lamp]);
  }

  /** Of several types, colour control counts, since it is the one that adds datapoints. */
  private async typeOf(lamp: Lamp): Promise<number | undefined> {
    const { bus } = this.context;
    const frame = frameFor(lamp, GEAR.deviceType);
    const type = await askOptional(bus, 'poll', frame, 2);
    if (type !== MASK) return type === NO_MORE_TYPES ? undefined : type;
    const replies = await bus.ask('poll', [
      frame,
      ...Array<Frame>(MOST_TYPES).fill(frameFor(lamp, GEAR.nextDeviceType)),
    ]);
    const types = replies
      .slice(1)
      .filter((reply): reply is number => typeof reply === 'number' && reply < NO_MORE_TYPES);
    // Older gear says only that it has several, and asking for its colour does no harm.
    return types.length === 0 || types.includes(COLOUR_TYPE) ? COLOUR_TYPE : types[0];
  }

  /** Gear that has stopped answering is dead, or has lost its mains. */
  private lose(lamp: Lamp): void {
    const { link, known } = this.context;
    lamp.isMissing = true;
    lamp.level = undefined;
    const settings = { fadetime: lamp.fadeCode, kelvin: lamp.mirek };
    const others = Object.entries(settings).flatMap(([aspect, value]) =>
      value !== undefined || known.has(`${lamp.name}.${aspect}`) ? `${lamp.name}.${aspect}` : [],
    );
    link.unreadable([lamp.name, `${lamp.name}.lfail`, ...others], 'the gear does not answer');
    this.lamps.reportFaults(lamp);
    this.lamps.reportLevels([lamp]);
  }
}
