import type { DriverLink } from '../../../actors/driver.js';
import type { Cancel } from '../../../actors/runtime/clock.js';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { messageOf } from '../../../machines/common/text.js';
import { isFailureWord } from '../../../machines/datapoints.js';
import type { FieldReading } from '../messages.js';
import type { DiscoveredPoint, DiscoveredEntity } from './entity.js';
import { isValue, UNKNOWN, type EntityValue, type StateSource } from './fields.js';
import { holdsPin } from './pins.js';
import type { Payload } from './templates.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface EntityHost {
  readonly link: Pick<DriverLink, 'clock' | 'lastValue'>;
  report(readings: FieldReading[]): void;
  stale(points: readonly string[], reason: string): void;
  /** Gives no value where one was due. */
  complain(entity: DiscoveredEntity, reason: string): void;
}

/** One entity during one connection: what it has said, and whether it is available. */
export class LiveEntity {
  /** A device is taken to be there until it is said not to be. */
  isAvailable = true;
  private readonly verdicts = new Map<StateSource, boolean>();
  private readonly latest = new Map<string, FieldReading>();
  private readonly heardLive = new Set<StateSource>();
  private isBroken = false;
  private hasExpired = false;
  private cancelExpiry: Cancel | undefined;
  private cancelOff: Cancel | undefined;

  constructor(
    readonly entity: DiscoveredEntity,
    private readonly host: EntityHost,
  ) {}

  /** An event is over at once, so it has nothing to be stale. */
  get statePoints(): string[] {
    return this.entity.points.flatMap(({ name, sources, repeating }) => (sources.length > 0 && !repeating ? name : []));
  }

  /** Values from before this connection run out too. */
  start(): void {
    this.armExpiry();
    if (this.entity.offDelaySeconds > 0 && this.host.link.lastValue(this.entity.name) === '1') this.armOff();
  }

  stop(): void {
    this.cancelExpiry?.();
    this.cancelOff?.();
  }

  /** Returns whether this message says that the device is there, if it says either. */
  hearAvailability(topic: string, payload: Payload): boolean | undefined {
    const { availability, availabilityMode } = this.entity;
    let verdict: boolean | undefined;
    for (const source of availability) {
      const value = source.topic === topic ? this.read(source, payload) : undefined;
      if (value === '1' || value === '0') this.verdicts.set(source, (verdict = value === '1'));
    }
    if (verdict === undefined) return undefined;
    const all = [...this.verdicts.values()];
    this.isAvailable =
      availabilityMode === 'all' ? !all.includes(false) : availabilityMode === 'any' ? all.includes(true) : verdict;
    return verdict;
  }

  /** What it said last, for when it is available again. */
  lastReadings(): FieldReading[] {
    if (this.isBroken || this.hasExpired) return [];
    return this.statePoints.flatMap((name): FieldReading[] => {
      const [heard, kept] = [this.latest.get(name), this.host.link.lastValue(name)];
      return heard ? [heard] : kept === undefined ? [] : [[name, kept]];
    });
  }

  hearState(topic: string, payload: Payload, isRetained: boolean): FieldReading[] {
    const readings: FieldReading[] = [];
    for (const point of this.entity.points) {
      for (const source of point.sources) {
        // A stored copy is no press, and may be older than what came live.
        if (source.topic !== topic || (isRetained && (point.repeating || this.heardLive.has(source)))) continue;
        const reading = this.readingOf(point, this.read(source, payload));
        if (!reading) continue;
        if (!isRetained) this.heardLive.add(source);
        this.note(reading, isRetained);
        if (this.isAvailable || point.repeating) readings.push(reading);
      }
    }
    return this.isBroken ? [] : readings;
  }

  private read(source: StateSource, payload: Payload): EntityValue {
    if (this.isBroken) return undefined;
    try {
      return source.read(payload);
    } catch (error) {
      // A message that is nested too deeply is no fault of the entity.
      if (error instanceof RangeError) return UNKNOWN;
      this.isBroken = true;
      this.host.complain(this.entity, messageOf(error));
      this.host.stale(this.statePoints, messageOf(error));
      return undefined;
    }
  }

  private readingOf({ name, repeating }: DiscoveredPoint, value: EntityValue): FieldReading | undefined {
    if (value === undefined || (repeating && !isValue(value))) return undefined;
    if (value === null) return [name, null];
    const fault = faultIn(value);
    if (fault !== undefined) this.host.complain(this.entity, fault);
    return fault !== undefined ? [name, UNKNOWN, true] : isFailureWord(value) ? [name, value, true] : [name, value];
  }

  private note(reading: FieldReading, isRetained: boolean): void {
    this.latest.set(reading[0], reading);
    if (!isRetained) this.armExpiry();
    this.cancelOff?.();
    if (reading[1] === '1' && this.entity.offDelaySeconds > 0) this.armOff();
  }

  private armExpiry(): void {
    if (this.entity.expirySeconds <= 0) return;
    this.cancelExpiry?.();
    this.hasExpired = false;
    this.cancelExpiry = this.after(this.entity.expirySeconds, () => {
      this.hasExpired = true;
      this.host.stale(this.statePoints, 'no report within its expire_after');
    });
  }

  private armOff(): void {
    this.cancelOff = this.after(this.entity.offDelaySeconds, () => {
      const off: FieldReading = [this.entity.name, '0'];
      this.latest.set(off[0], off);
      if (this.isAvailable && !this.hasExpired) this.host.report([off]);
    });
  }

  private after(seconds: number, callback: () => void): Cancel {
    return this.host.link.clock.after(Math.min(seconds * SECOND_MS, LONGEST_TIMER_MS), callback);
  }
}

function faultIn(value: string): string | undefined {
  if (value === UNKNOWN) return 'its payload is not one that it has announced';
  if (value.length > LIMITS.valueLength) return `a value has at most ${LIMITS.valueLength} characters`;
  return holdsPin(value) ? 'its value may hold a PIN' : undefined;
}
