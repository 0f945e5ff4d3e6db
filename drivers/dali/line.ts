import type { DriverLink } from '../../actors/driver.js';
import { QuietLog } from '../../actors/log.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { Bus } from './bus.js';
import { ADDRESSES, ALL_GEAR, decodeFrame, GEAR, gearAt, gearFrame, SPECIAL, type Frame } from './frames.js';
import { GearFollower } from './gear-follower.js';
import { Inputs } from './inputs.js';
import { LampReader } from './lamp-reader.js';
import { Lamps } from './lamps.js';
import { LightWrites } from './light-writes.js';
import type { LineContext } from './line-context.js';
import { askWhether } from './questions.js';
import type { DaliSettings } from './settings.js';
import type { LinkTimers } from '../link-timers.js';

/** How much one poll asks. A full line is then read in three, and the bus stays free for wall panels most of the time. */
const LAMPS_IN_POLL = 22;
const DEVICES_IN_POLL = 3;
const EMPTY_ADDRESSES_IN_POLL = 4;
/** A gateway says nothing on an idle bus, so it is asked this often. The question finds failed lamps too. */
const HEARTBEAT_MS = 2 * SECOND_MS;
/** Gear needs this long after the power is back, and a commissioning tool after it has given an address. */
const RESCAN_AFTER_POWER_MS = 700;
const RESCAN_AFTER_ADDRESSING_MS = 10 * SECOND_MS;

export interface LineHost {
  readonly settings: DaliSettings;
  readonly link: DriverLink;
  readonly timers: LinkTimers;
  /** The server's datapoints of earlier links. */
  readonly knownPoints: readonly string[];
  send(line: number, frame: Frame): void;
  /** The line has been read, or cannot be. */
  settled(line: number): void;
  isOnline(): boolean;
  /** Lamps or groups have been found. */
  found(): void;
}

/** One DALI bus: it finds what is on it, polls it, and follows its traffic. */
export class DaliLine {
  readonly bus: Bus;
  readonly writes: LightWrites;
  private readonly context: LineContext;
  private readonly lamps: Lamps;
  private readonly reader: LampReader;
  private readonly follower: GearFollower;
  private readonly inputs: Inputs;
  /** All that has been reported. It goes stale together when the bus does. */
  private readonly points: Set<string>;
  private isScanDue = true;
  private cancelRescan: Cancel | undefined;
  private wake: (() => void) | undefined;
  private polls = 0;
  private hadFailure = false;

  constructor(
    private readonly number: number,
    private readonly host: LineHost,
  ) {
    const { settings, link, timers } = host;
    const own = new RegExp(`^(detected\\.\\w+\\.)?${number + 1}\\.`);
    const known = new Set(host.knownPoints.filter((point) => own.test(point)));
    this.points = new Set(known);
    this.bus = new Bus({
      timers,
      timeoutMs: settings.timeoutSeconds * SECOND_MS,
      send: (frame) => host.send(number, frame),
      changed: (fault) => this.busChanged(fault),
      lost: (reason) => link.lost(reason),
    });
    this.context = {
      line: number,
      settings,
      link,
      timers,
      known,
      bus: this.bus,
      warnings: new QuietLog(link.log),
      report: (point, value, answers) => {
        this.points.add(point);
        if (this.bus.fault === undefined) link.report(point, value, answers);
      },
      spawn: (work) => void work.catch((error: unknown) => link.lost(`its driver failed: ${messageOf(error)}`)),
    };
    this.lamps = new Lamps(this.context);
    this.reader = new LampReader(this.context, this.lamps, () => host.found());
    this.follower = new GearFollower(this.context, this.lamps, this.reader);
    this.writes = new LightWrites(this.context, this.lamps, this.follower);
    this.inputs = new Inputs(this.context);
  }

  start(): void {
    this.context.spawn(this.run());
  }

  /** The lights that belong in systemtopo.txt. */
  get lights(): string[] {
    const { groupdiscovery, outputdiscovery } = this.host.settings;
    const outputs = this.lamps.in(ALL_GEAR).map(({ address }) => gearAt(address));
    const targets = [
      ...(groupdiscovery ? this.lamps.groups : []),
      ...(outputdiscovery && outputs.length > 0 ? [...outputs, ALL_GEAR] : []),
    ];
    return targets.map((target) => this.lamps.nameOf(target));
  }

  heard(frame: Frame): void {
    const decoded = decodeFrame(frame);
    if (decoded.kind === 'event' && !this.host.isOnline())
      this.context.warnings.write(
        'warn',
        `line ${this.number + 1}: buttons have no effect until the lamps have been read`,
      );
    if (decoded.kind === 'event') return this.inputs.heard(decoded);
    this.bus.disturbed();
    this.follower.follow(decoded);
    const isAddressing =
      (decoded.kind === 'special' && decoded.code === SPECIAL.programAddress) ||
      (decoded.kind === 'gear' && decoded.opcode === GEAR.setAddress);
    if (isAddressing) this.rescanAfter(RESCAN_AFTER_ADDRESSING_MS);
  }

  private busChanged(fault: string | undefined): void {
    const { link } = this.host;
    const name = `line ${this.number + 1}`;
    if (fault === undefined) {
      link.log('info', `${name} works again`);
      return this.rescanAfter(RESCAN_AFTER_POWER_MS);
    }
    link.log('warn', `${name} cannot be used: ${fault}`);
    link.together(() => {
      link.report(`${this.number + 1}.busfail`, '1');
      link.unreadable([...this.points].filter(canGoStale), fault);
    });
    this.host.settled(this.number);
  }

  private rescanAfter(delayMs: number): void {
    this.cancelRescan?.();
    this.cancelRescan = this.host.timers.after(delayMs, () => {
      this.isScanDue = true;
      this.wake?.();
    });
  }

  private async run(): Promise<never> {
    const { timers, settings } = this.host;
    const pollMs = settings.pollSeconds * SECOND_MS;
    // These two settings promise an event for all that is read on connecting, which takes the whole search.
    if (!settings.startupevents && !settings.detectevents && (await this.reader.recall()))
      this.host.settled(this.number);
    for (let pollAtMs = 0; ;) {
      if (this.isScanDue || timers.nowMs >= pollAtMs) {
        const beganMs = timers.nowMs;
        await (this.isScanDue ? this.scan() : this.poll());
        // However short `pollSeconds` is, the bus is free for at least as long as a poll has taken.
        pollAtMs = Math.max(beganMs + pollMs, timers.nowMs + Math.min(timers.nowMs - beganMs, pollMs));
      } else await this.heartbeat();
      if (this.isScanDue) continue;
      await new Promise<void>((resolve) => {
        const cancel = timers.after(Math.min(HEARTBEAT_MS, pollAtMs - timers.nowMs), resolve);
        this.wake = () => (cancel(), resolve());
      });
    }
  }

  private async scan(): Promise<void> {
    const { context, reader, lamps, host } = this;
    this.isScanDue = false;
    const isAny = await askWhether(this.bus, 'poll', gearFrame(ALL_GEAR, GEAR.isPresent), undefined);
    context.report(`${this.number + 1}.busfail`, '0');
    for (let address = 0; address < ADDRESSES; address++) await reader.find(address, isAny);
    await reader.readFaults();
    lamps.reportMembers();
    // What is only known as last commanded cannot be asked for, and would otherwise stay stale.
    for (const point of this.points) {
      const value = host.link.lastValue(point);
      if (value !== undefined && lamps.isCommandedOnly(point)) context.report(point, value);
    }
    if (lamps.all.length === 0) context.warnings.write('warn', `line ${this.number + 1} has no gear with an address`);
    host.found();
    await this.inputs.findAll();
    host.settled(this.number);
  }

  private async poll(): Promise<void> {
    const { reader, lamps, inputs } = this;
    const round = this.polls++;
    const share = <Item>(all: readonly Item[], count: number): Item[] => {
      const start = (round % Math.ceil(all.length / count)) * count;
      return all.slice(start, start + count);
    };
    await reader.readFaults();
    for (const lamp of share(lamps.all, LAMPS_IN_POLL)) await reader.poll(lamp);
    const devices = inputs.addresses;
    for (const device of share(devices, DEVICES_IN_POLL)) await inputs.poll(device);
    const addresses = Array.from({ length: ADDRESSES }, (_, address) => address);
    for (const address of share(
      addresses.filter((each) => !lamps.at(each)),
      EMPTY_ADDRESSES_IN_POLL,
    ))
      await reader.findAgain(address);
    for (const address of share(
      addresses.filter((each) => !devices.includes(each)),
      1,
    ))
      await inputs.findNew(address);
  }

  private async heartbeat(): Promise<void> {
    const wasAny = this.lamps.in(ALL_GEAR).some(({ hasLampFailed }) => hasLampFailed);
    const isAny = await askWhether(this.bus, 'poll', gearFrame(ALL_GEAR, GEAR.hasLampFailed), wasAny);
    // Gear with no address answers too, and must not start a search at each heartbeat.
    if (isAny !== wasAny && isAny !== this.hadFailure) await this.reader.readFaults();
    this.hadFailure = isAny;
  }
}

/** Not what was found on connecting, nor a scene or a press: those are no state that could be out of date. */
const canGoStale = (point: string): boolean => !/^detected\.|\.(scene|press|busfail)$/.test(point);
