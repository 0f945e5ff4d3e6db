import type { DriverLink, DriverSession, Settle } from '../../actors/driver.js';
import { QuietLog } from '../../actors/log.js';
import type { Command } from '../../machines/commands.js';
import { listed } from '../../machines/common/text.js';
import { formatGroupAddress, formatIndividualAddress } from './addresses.js';
import { BusClock } from './bus-clock.js';
import { FirstReads } from './first-reads.js';
import { GroupBus, type Telegram } from './group-bus.js';
import { byGroup, groupsToRead, pointsOf, type KnxPoint, type PointsByGroup } from './points.js';
import type { KnxSettings } from './settings.js';
import { SingleTimer } from './single-timer.js';

/** Writes wait while the server synchronises, so reads that take longer go on once it is online. */
export const SYNCHRONISE_MS = 3000;
const MOST_SILENT_NAMED = 5;

export class KnxSession implements DriverSession {
  private readonly points: ReadonlyMap<string, KnxPoint>;
  private readonly hearing: PointsByGroup;
  private readonly ours: PointsByGroup;
  private readonly asked: PointsByGroup;
  private readonly bus: GroupBus;
  private readonly reads: FirstReads;
  private readonly clock: BusClock | undefined;
  private readonly alignTimer: SingleTimer;
  private readonly faults: QuietLog;
  /** Addresses for which an answer or the time is waiting. One each bounds the queue, however often they are asked. */
  private readonly volunteered = new Set<number>();
  private readonly silent: string[] = [];
  private isAligned = false;

  constructor(
    private readonly settings: KnxSettings,
    private readonly link: DriverLink,
  ) {
    const points = pointsOf(settings);
    this.points = new Map(points.map((point) => [point.id, point]));
    this.hearing = byGroup(points, (point) => point.heardRoles);
    this.ours = byGroup(points, (point) => (point.settings.answer ? [point.stateRole, 'address'] : []));
    this.asked = groupsToRead(points);
    this.alignTimer = new SingleTimer(link.clock);
    this.faults = new QuietLog(link.log);
    this.clock = settings.clock && new BusClock(settings.clock, link, (group) => this.volunteer('write', group));
    this.bus = new GroupBus(settings, link, {
      opened: () => this.begin(),
      heard: (telegram, source) => this.hear(telegram, source),
      lost: (reason) => link.lost(reason),
    });
    this.reads = new FirstReads(this.asked.keys(), this.bus, link.clock, {
      silent: (group) => this.noteSilent(group),
      finished: () => this.endReads(),
    });
  }

  write(id: string, { value }: Command, settle: Settle): void {
    const telegram = this.points.get(id)?.telegramFor(value);
    if (!telegram) return settle('the datapoint does not take this value');
    this.bus.send(telegram, (refusal) => {
      settle(refusal);
      // The bus does not send our own telegram back, yet the address now has that value for everybody.
      if (refusal === undefined) this.report(telegram, 'Castellan', id);
    });
  }

  close(): void {
    this.alignTimer.clear();
    this.reads.close();
    this.clock?.close();
    this.bus.close();
  }

  private begin(): void {
    this.alignTimer.set(SYNCHRONISE_MS, () => this.align());
    this.link.connected();
    this.clock?.tick();
    this.reads.askNext();
  }

  private align(): void {
    if (this.isAligned) return;
    this.isAligned = true;
    this.alignTimer.clear();
    this.link.aligned();
  }

  private hear(telegram: Telegram, source: number): void {
    const { service, destination } = telegram;
    if (service === 'read') return this.volunteer('response', destination);
    const members = this.hearing.get(destination);
    if (!members) return;
    // A press while synchronising would raise no event.
    if (service === 'write' && members.some(([point]) => point.repeating)) this.align();
    // A first reading is no news, however late its turn came.
    const isLateReading =
      this.isAligned &&
      service === 'response' &&
      this.reads.awaits(destination) &&
      (this.settings.startupevents || members.some(([{ id }]) => this.link.lastValue(id) === undefined));
    if (isLateReading) this.link.resynchronise();
    this.report(telegram, formatIndividualAddress(source));
    if (isLateReading) this.link.aligned();
    this.reads.heard(destination);
  }

  private report(telegram: Telegram, sender: string, written?: string): void {
    const { link } = this;
    link.together(() => {
      for (const [point, role] of this.hearing.get(telegram.destination) ?? []) {
        const reading = point.read(role, telegram);
        const isCall = telegram.service === 'write' && (role !== 'status' || point.settings.answer);
        if ('fault' in reading) {
          const message = `${point.id}: ignored a telegram from ${sender} to ${point.settings[role]}: ${reading.fault}`;
          this.faults.write('warn', message, point.id);
        } else if (point.repeating && !isCall) link.reportStored(point.id, reading.value);
        else link.report(point.id, reading.value, written === point.id ? undefined : written);
      }
    });
  }

  /** Sends the present value of an address, if it is ours and has one. */
  private volunteer(service: 'write' | 'response', destination: number): void {
    const [point] = this.ours.get(destination)?.[0] ?? [];
    const make = (): Telegram | undefined => {
      const value = point && this.link.lastValue(point.id);
      const data = value === undefined ? this.clock?.dataFor(destination) : point?.type.encode(value);
      return data && { service, destination, data, isShort: value !== undefined && point?.type.size === 0 };
    };
    if (this.volunteered.has(destination) || !make()) return;
    this.volunteered.add(destination);
    this.bus.sendFresh(make, (refusal) => {
      this.volunteered.delete(destination);
      if (refusal) this.faults.write('warn', `cannot send to ${formatGroupAddress(destination)}: ${refusal}`);
    });
  }

  private noteSilent(group: number): void {
    const members = this.asked.get(group) ?? [];
    this.silent.push(...members.map(([{ id, settings }, role]) => `${id} (${settings[role]})`));
    // What it read before the link was made may no longer be true.
    const known = members.map(([{ id }]) => id).filter((id) => this.link.lastValue(id) !== undefined);
    if (known.length > 0) this.link.unreadable(known, 'no device answered the read');
  }

  private endReads(): void {
    this.align();
    const named = listed(this.silent.splice(0), MOST_SILENT_NAMED);
    if (named) this.link.log('warn', `no device answered the read of ${named}; check the Read flag in ETS`);
  }
}
