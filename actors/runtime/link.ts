import type { Command, Json } from '../../machines/commands.js';
import type { Address } from '../../machines/common/address.js';
import { LIMITS } from '../../machines/common/limits.js';
import { messageOf } from '../../machines/common/text.js';
import { DRIVER_MEMORIES, DRIVER_MEMORY, memoryIn, memorySubject } from '../../machines/connections/addresses.js';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import type { LinkStatus, Report } from '../../machines/inputs.js';
import { compare } from '../../machines/rules/comparison.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import type { DriverLink, DriverSession, ServerSetup, Settle } from '../driver.js';
import type { Input } from '../journal.js';
import type { Log } from '../log.js';
import type { Supervisor } from '../supervisor.js';
import type { AgeWatch } from './age-watch.js';
import type { Clock } from './clock.js';
import type { Deployment } from './deployment.js';
import type { EchoTracker } from './echo-tracker.js';

/** What a link needs of the running controller. */
export interface LinkHost {
  readonly clock: Clock;
  readonly log: Log;
  readonly supervisor: Supervisor;
  readonly echoes: EchoTracker;
  readonly ages: AgeWatch;
  readonly deployment: Deployment;
  submit(input: Input): void;
  /** Takes the site's secrets out of a library's message, and cuts it short. */
  scrub(text: string): string;
  congested(): boolean;
  durable(): Promise<void>;
}

interface BatchedReport {
  readonly value: string;
  readonly command?: Command | undefined;
  readonly differs?: boolean;
  readonly quiet?: true;
}

const MEMORIES_IN_AN_INPUT = 250;

const nameOf = (spelled: string): string => spelled.slice(0, 2 * LIMITS.nameLength).toLowerCase();
/** One character over the limit is enough for the core to refuse a value, and keeps the journal small. */
const cut = (text: string): string => (text.length > LIMITS.valueLength ? text.slice(0, LIMITS.valueLength + 1) : text);

/** One connection attempt: it stands between a driver and the core, so that no fault of the one reaches the other. */
export class Link implements DriverLink {
  private session: DriverSession | undefined;
  /** Gathered while synchronising, and handed over as one input, so that a crash cannot swallow a change. */
  private readings: Map<string, string> | undefined = new Map();
  /** Those of `readings` that came from the device itself, and not from a stored copy. */
  private readonly live = new Set<string>();
  /** Set during `together`. */
  private batch: Map<string, BatchedReport> | undefined;
  /** Commands released by earlier inputs were meant for an earlier link, and the core has sent them again. */
  private alignedAtSeq = Infinity;
  private readonly unsettled = new Set<number>();
  private isClosed = false;
  private inputs = 0;
  /** What a driver says from inside `open` waits until there is a session to write to. */
  private early: (() => void)[] | undefined = [];

  constructor(
    readonly server: string,
    private readonly host: LinkHost,
  ) {}

  /** A driver that throws in a timer loses its link, and not the process. */
  readonly clock: Clock = {
    wallMs: () => this.host.clock.wallMs(),
    monotonicMs: () => this.host.clock.monotonicMs(),
    after: (delayMs, callback) => this.host.clock.after(delayMs, () => this.guard(callback)),
    soon: (callback) => this.host.clock.soon(() => this.guard(callback)),
    stepCheckMs: Infinity,
  };

  get siteFolder(): string {
    return this.host.deployment.folder;
  }

  get timezone(): string {
    return this.host.supervisor.core.site.zone.name;
  }

  get pairName(): string | undefined {
    return this.host.deployment.config.failover?.name;
  }

  readonly log: Log = (level, message) => this.host.log(level, `${this.server}: ${this.host.scrub(message)}`);

  open({ driver, settings }: ServerSetup): void {
    this.guard(() => (this.session = driver.open(settings, this)));
    const early = this.early ?? [];
    this.early = undefined;
    for (const call of early) call();
  }

  write(command: Command, releasedAtSeq: number, settle: Settle, person?: string): void {
    if (this.isClosed || releasedAtSeq < this.alignedAtSeq) return;
    const point = command.target.toLowerCase();
    this.host.echoes.sent(`${this.server}.${point}`, command, this.clock.monotonicMs());
    this.unsettled.add(command.id);
    const settled: Settle = (refusal) => {
      this.unsettled.delete(command.id);
      if (!this.isClosed) settle(refusal);
    };
    this.guard(() => this.session?.write(point, command, settled, person));
  }

  /** Whether the driver holds a write that it has not delivered or refused yet. */
  get isSending(): boolean {
    return !this.isClosed && this.unsettled.size > 0;
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    try {
      this.session?.close();
    } catch (error) {
      this.log('error', `the driver failed to close: ${messageOf(error)}`);
    }
  }

  connected(): void {
    this.whenOpen(() => this.tell({ status: 'connected' }));
  }

  aligned(): void {
    this.whenOpen(() => {
      if (!this.readings) return;
      const { core, datapoints } = this.host.supervisor;
      const live = [...this.live].map((point) => `${this.server}.${point}`);
      const confirmed = live.filter((point) => datapoints.awaitsReport(point));
      for (const point of live) this.host.ages.heard(point);
      const raisesAll = core.site.config.ioServers[this.server]?.startupevents;
      const readings = [...this.readings].filter(([point, value]) => raisesAll || value !== this.lastValue(point));
      const quiet = readings.map(([point]) => point).filter((point) => !this.live.has(point) && this.repeats(point));
      const isFirst = this.alignedAtSeq === Infinity;
      this.live.clear();
      this.readings = undefined;
      if (isFirst) this.alignedAtSeq = core.timeline.now.seq + 1;
      this.tell({
        status: isFirst ? 'aligned' : 'realigned',
        readings,
        ...(confirmed.length > 0 && { confirmed }),
        ...(quiet.length > 0 && { quiet }),
      });
    });
  }

  resynchronise(): void {
    this.whenOpen(() => (this.readings ??= new Map()));
  }

  lost(reason: string): void {
    this.whenOpen(() => {
      this.close();
      this.tell({ status: 'lost', reason: this.host.scrub(reason) });
    });
  }

  report(spelled: string, text: string, answers?: string): void {
    if (this.early) return this.whenOpen(() => this.report(spelled, text, answers));
    const name = nameOf(spelled);
    if (this.isClosed || name === CONNECTION_POINT) return;
    const value = cut(text);
    if (this.readings) return void (this.gather(name, value) && this.live.add(name));
    if (!this.batch) return this.together(() => this.report(spelled, text, answers));

    const { supervisor, echoes, ages } = this.host;
    const point = `${this.server}.${name}`;
    // A second value of one datapoint is a change of its own.
    if (this.batch.has(point)) this.submitBatch();
    const written = answers === undefined ? point : `${this.server}.${answers.toLowerCase()}`;
    const command = echoes.match(written, answers === undefined ? value : '', this.clock.monotonicMs());
    if (supervisor.datapoints.isRedundant(point, value)) return ages.heard(point);
    this.batch.set(point, {
      value,
      command,
      differs: !!command && answers === undefined && !this.confirms(command, name, value),
    });
  }

  reportStored(spelled: string, text: string): void {
    this.whenOpen(() => {
      const name = nameOf(spelled);
      if (this.readings) return void (name !== CONNECTION_POINT && this.gather(name, cut(text)));
      if (text === this.lastValue(name)) return;
      if (!this.repeats(name)) return this.report(spelled, text);
      this.together(() => this.batch?.set(`${this.server}.${name}`, { value: cut(text), quiet: true }));
    });
  }

  together(read: () => void): void {
    if (this.batch) return read();
    this.batch = new Map();
    try {
      read();
      this.submitBatch();
    } finally {
      this.batch = undefined;
    }
  }

  unreadable(spelled: Iterable<string>, reason: string): void {
    const names = [...spelled].map(nameOf);
    this.whenOpen(() => {
      // The rest of a reply stays whole, unless it has just reported one of these.
      if (names.some((name) => this.batch?.has(`${this.server}.${name}`))) this.submitBatch();
      for (const name of names) if (this.live.delete(name)) this.readings?.delete(name);
      const points = names
        .map((name) => `${this.server}.${name}`)
        .filter((point) => !this.host.supervisor.datapoints.awaitsReport(point));
      if (points.length > 0) this.submit({ type: 'stale', points, reason: this.host.scrub(reason) });
    });
  }

  notify<Message extends Json>(address: Address<Message>, message: Message): void {
    this.whenOpen(() => this.submit({ type: 'message', to: address.name, message }));
  }

  lastValue(point: string): string | undefined {
    return this.host.supervisor.core.values.get(pointSubject(`${this.server}.${point}`));
  }

  knownPoints(): string[] {
    const prefix = `${this.server}.`;
    return [...this.host.supervisor.datapoints.known(prefix)].map((point) => point.slice(prefix.length));
  }

  remember(key: string, value: string | undefined): void {
    this.whenOpen(() => {
      if (value !== this.recall(key))
        this.submit({ type: 'message', to: DRIVER_MEMORY.name, message: [this.server, key, value ?? null] });
    });
  }

  rememberAll(facts: ReadonlyMap<string, string | undefined>): void {
    this.whenOpen(() => {
      const changes = [...facts]
        .filter(([key, value]) => value !== this.recall(key))
        .map(([key, value]) => [key, value ?? null] as const);
      while (changes.length > 0) {
        const message = [this.server, changes.splice(0, MEMORIES_IN_AN_INPUT)];
        this.submit({ type: 'message', to: DRIVER_MEMORIES.name, message });
      }
    });
  }

  recall(key: string): string | undefined {
    return this.host.supervisor.core.values.get(memorySubject(this.server, key));
  }

  memories(): string[] {
    return memoryIn(this.host.supervisor.values, this.server).memories();
  }

  holdsSecret(text: string): boolean {
    return this.host.deployment.secrets.some((secret) => text.includes(secret));
  }

  markTime(): string {
    const { seq, offsetMs } = this.host.supervisor.core.timeline.now;
    return [this.clock.wallMs(), offsetMs, seq].join(' ');
  }

  msSince(mark: string): number {
    const { timeline } = this.host.supervisor.core;
    const [wallMs = NaN, offsetMs = NaN, seq = 0] = mark.split(' ').map(Number);
    const byWallMs = this.clock.wallMs() - wallMs;
    // A step forward may be a board learning how long it was off, so it counts. A step back shortens nothing.
    const ms = Math.max(byWallMs, byWallMs - (timeline.now.offsetMs - offsetMs));
    return Number.isNaN(ms) || timeline.isAgeUnknown(seq) ? Infinity : ms;
  }

  inputCount(): number {
    return this.inputs;
  }

  whenCommitted(callback: () => void): void {
    const call = (): void => this.whenOpen(() => this.guard(callback));
    this.whenOpen(() => void this.host.durable().then(call, call));
  }

  congested(): boolean {
    return this.host.congested();
  }

  private submit(input: Input): void {
    this.inputs++;
    this.host.submit(input);
  }

  private repeats(name: string): boolean {
    return this.host.supervisor.site.points.get(this.server)?.(name)?.repeating === true;
  }

  private gather(name: string, value: string): boolean {
    const hasRoom = this.readings !== undefined && this.readings.size < LIMITS.datapoints;
    if (hasRoom) this.readings?.set(name, value);
    return hasRoom;
  }

  /** Whether a value is what the command wrote, or what it asked to be read. */
  private confirms(command: Command, name: string, value: string): boolean {
    const spec = this.host.supervisor.site.points.get(this.server)?.(name);
    return compare(value, '=', command.value) || spec?.isQuery?.(command.value) === true;
  }

  private submitBatch(): void {
    const { batch, host } = this;
    if (!batch?.size) return;
    const seq = host.supervisor.lastInput.seq + 1;
    const reports = [...batch].map(([point, { value, command, differs, quiet }]): Report =>
      command
        ? { point, value, echo: { ...host.echoes.describe(command, seq), ...(differs && { differs }) } }
        : { point, value, ...(quiet && { quiet }) },
    );
    batch.clear();
    const [only] = reports;
    this.submit(only && reports.length === 1 ? { type: 'report', ...only } : { type: 'reports', reports });
  }

  private tell(news: LinkStatus): void {
    this.submitBatch();
    this.submit({ type: 'link', server: this.server, ...news });
  }

  private whenOpen(call: () => void): void {
    if (this.early) this.early.push(() => this.whenOpen(call));
    else if (!this.isClosed) call();
  }

  private guard(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.lost(`its driver failed: ${messageOf(error)}`);
    }
  }
}
