import { SYSTEM_SERVER } from '../../machines/datapoints.js';
import type { Takeover } from '../../machines/inputs.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { CommitPriority, type Turn } from '../core/turn.js';
import type { Input } from '../journal.js';
import type { Log } from '../log.js';
import type { ServiceFactory } from '../service.js';
import type { StateView } from '../state-view.js';
import type { Store } from '../store.js';
import { Supervisor } from '../supervisor.js';
import { AgeWatch } from './age-watch.js';
import { calendarUpdate } from './calendar-offers.js';
import type { Cancel, Clock } from './clock.js';
import { CommandDispatcher } from './command-dispatcher.js';
import { Committer, NotDurable, type CommitDelays, type CommitListener } from './committer.js';
import { scrub, type Deployment } from './deployment.js';
import { EchoTracker } from './echo-tracker.js';
import { InputClock } from './input-clock.js';
import type { LinkHost } from './link.js';
import { ServiceRunner } from './service-runner.js';

/** Reads `degraded` while storage is failing, and `ok` after that. */
export const STORAGE_POINT = `${SYSTEM_SERVER}.storage`;

const DEFAULT_PACE: CommitDelays = { soonMs: 100, busyMs: 15 };
const LONGEST_REASON = 500;
const STOP_POLL_MS = 10;

/** Its commands only ask for readings, and change nothing in the building, so they do not wait for a commit. */
const isPoll = ({ commands, priority, hasTick }: Turn): boolean =>
  hasTick && priority === CommitPriority.idle && commands.length > 0;

export interface RuntimeListener extends CommitListener {
  /** Sees each turn before its commit, and must submit nothing. */
  handled?(turn: Turn): void;
}

export interface RuntimeOptions {
  readonly deployment: Deployment;
  readonly store: Store;
  readonly clock: Clock;
  readonly log: Log;
  readonly listener: RuntimeListener;
  /** Left out in a simulation, where nothing may leave the process. */
  readonly services?: ReadonlyMap<string, ServiceFactory>;
  readonly pace?: CommitDelays;
  /** For a simulation, which shows a turn only once it is committed. */
  readonly commitsPolls?: boolean;
  /** How long a stop waits for the commands that are on their way. By default it does not. */
  readonly stopGraceMs?: number;
}

/** What features may do with the running rules. */
export type ActiveRuntime = Pick<
  Runtime,
  | 'state'
  | 'submit'
  | 'request'
  | 'congested'
  | 'backlog'
  | 'flush'
  | 'durable'
  | 'capture'
  | 'wake'
  | 'overdueMs'
  | 'stop'
>;

/** The core with its edge, from one start to one stop: it stamps inputs, keeps the one timer, commits, and then sends. */
export class Runtime implements LinkHost {
  readonly supervisor: Supervisor;
  readonly committer: Committer;
  readonly echoes = new EchoTracker();
  readonly ages = new AgeWatch(this);
  readonly clock: Clock;
  readonly log: Log;
  deployment: Deployment;
  private readonly listener: RuntimeListener;
  private readonly dispatcher: CommandDispatcher;
  private readonly inputClock: InputClock;
  private readonly stopGraceMs: number;
  private readonly commitsPolls: boolean;

  private alarm: { readonly at: number; readonly cancel: Cancel } | undefined;
  /** How many turns have commands that wait for their commit. */
  private turnsToSend = 0;
  private isHalted = false;

  constructor({
    deployment,
    store,
    clock,
    log,
    listener,
    services,
    pace = DEFAULT_PACE,
    stopGraceMs = 0,
    commitsPolls = false,
  }: RuntimeOptions) {
    this.stopGraceMs = stopGraceMs;
    this.commitsPolls = commitsPolls;
    this.deployment = deployment;
    this.clock = clock;
    this.log = log;
    this.listener = listener;
    this.inputClock = new InputClock(clock);
    this.supervisor = new Supervisor(store.load(), deployment.site);
    this.dispatcher = new CommandDispatcher(this, deployment.servers, services && new ServiceRunner(this, services));
    this.committer = new Committer({
      store,
      clock,
      pace,
      supervisor: this.supervisor,
      listener: this.relayTo(listener),
    });
  }

  get state(): StateView {
    return this.supervisor;
  }

  /** How many inputs wait for a commit. */
  get backlog(): number {
    return this.committer.backlog;
  }

  /** How long ago the earliest deadline fell due. Negative while it lies ahead. */
  get overdueMs(): number {
    return this.clock.wallMs() - this.supervisor.nextDeadline;
  }

  readonly flush = (): void => this.committer.flush();
  readonly durable = (): Promise<void> => this.committer.durable();
  readonly capture: Supervisor['capture'] = (seq) => this.supervisor.capture(seq);

  start(takeover?: Takeover, fromBackup = false): void {
    this.handle(
      {
        type: 'start',
        site: this.deployment.site,
        ...(takeover && { takeover }),
        ...(fromBackup && { fromBackup }),
        ...this.newDays(),
      },
      this.inputClock.read(),
    );
    if (this.supervisor.core.values.get(pointSubject(STORAGE_POINT)) === 'degraded') this.tellOfStorage('ok');
  }

  reload(deployment: Deployment): void {
    this.deployment = deployment;
    this.dispatcher.reconfigure(deployment.servers);
    this.submit({ type: 'reload', site: deployment.site, ...this.newDays() });
  }

  /** The days that the deployment's calendars have, and the core lacks. */
  newDays(): ReturnType<typeof calendarUpdate> {
    return calendarUpdate(this.deployment.calendars?.offers, this.supervisor.calendars);
  }

  /** Handles an input now. Its commit follows. Undefined once halted. */
  submit(input: Input): Turn | undefined {
    if (input.type === 'link') this.dispatcher.reportSettled();
    return this.isHalted ? undefined : this.handle(input, this.catchUp());
  }

  /** Handles an input, and resolves once it is committed. */
  async request(input: Input): Promise<Turn> {
    const turn = this.submit(input);
    if (!turn) throw new NotDurable('the controller has stopped');
    await this.committer.durable();
    return turn;
  }

  /** Looks at the clocks, and handles a step or a deadline that has come. */
  readonly wake = (): void => {
    if (this.isHalted) return;
    this.catchUp();
    this.setAlarm();
  };

  scrub(text: string): string {
    return scrub(text, this.deployment.secrets).slice(0, LONGEST_REASON);
  }

  congested(): boolean {
    return this.committer.isCongested;
  }

  /** Lets the commands under way finish, and commits all that is pending. The others are sent after the next start. */
  async stop(): Promise<void> {
    await this.committer.drain();
    const endMs = this.clock.monotonicMs() + this.stopGraceMs;
    while (this.dispatcher.isSending && !this.isHalted && this.clock.monotonicMs() < endMs)
      await new Promise<void>((resolve) => this.clock.after(STOP_POLL_MS, resolve));
    this.dispatcher.stop();
    this.submit({ type: 'stop' });
    this.isHalted = true;
    await this.committer.drain();
    this.halt();
  }

  /** Ends at once, and loses what is not committed. */
  halt(): void {
    this.isHalted = true;
    this.alarm?.cancel();
    this.ages.stop();
    this.committer.halt();
    this.dispatcher.close();
  }

  /** Handles whatever must come before an input that arrives now, and returns that input's time. */
  private catchUp(): number {
    const at = this.inputClock.read();
    const { stepMs } = this.inputClock;
    if (stepMs !== 0) {
      // Until the core has heard of the step, nothing else may reach it, so link orders wait.
      const due = this.supervisor.nextDeadline <= at - stepMs ? this.decide({ type: 'due' }, at - stepMs) : undefined;
      const step = this.decide({ type: 'clock', byMs: stepMs }, at);
      for (const turn of due ? [due, step] : [step]) this.carryOut(turn);
      this.alarm?.cancel();
      this.alarm = undefined;
    }
    // Carrying out a turn can bring further inputs, with later times.
    const now = (): number => Math.max(at, this.supervisor.core.timeline.now.at);
    while (this.supervisor.nextDeadline <= now() && !this.isHalted) this.handle({ type: 'due' }, now());
    return now();
  }

  private handle(input: Input, at: number): Turn {
    const turn = this.decide(input, at);
    this.carryOut(turn);
    this.setAlarm();
    return turn;
  }

  private decide(input: Input, at: number): Turn {
    const turn = this.supervisor.handle(input, at);
    if (turn.waived > turn.priority && !this.mayPollAhead(turn)) turn.commitBy(turn.waived);
    if (turn.commands.length > 0 && !isPoll(turn)) this.turnsToSend++;
    this.committer.add(turn);
    this.listener.handled?.(turn);
    return turn;
  }

  /** A read must not overtake a write. In a pair, the commit is what proves the right to use the bus. */
  private mayPollAhead({ commands }: Turn): boolean {
    const { failover, storage } = this.deployment.config;
    return (
      !this.commitsPolls && !failover && storage.flushSeconds > 0 && (commands.length === 0 || this.turnsToSend === 0)
    );
  }

  private carryOut(turn: Turn): void {
    const { input, linkOrders, heard } = turn;
    for (const point of heard ?? []) this.ages.heard(point);
    for (const order of linkOrders) this.dispatcher.execute(order);
    if ('site' in input) this.ages.load();
    if (isPoll(turn)) this.dispatcher.send(turn);
  }

  private setAlarm(): void {
    const deadline = this.supervisor.nextDeadline;
    if (this.isHalted || (this.alarm && this.alarm.at <= deadline)) return;
    const now = this.inputClock.peek();
    const at = Math.min(deadline, now + this.clock.stepCheckMs);
    if (at === Infinity) return;
    this.alarm?.cancel();
    const cancel = this.clock.after(at - now, () => {
      this.alarm = undefined;
      this.wake();
    });
    this.alarm = { at, cancel };
  }

  private tellOfStorage(value: 'ok' | 'degraded'): void {
    this.submit({ type: 'signal', subject: pointSubject(STORAGE_POINT), value, keep: true });
  }

  private relayTo(listener: CommitListener): CommitListener {
    return {
      committed: (waitedMs) => listener.committed?.(waitedMs),
      released: (turns) => {
        listener.released(turns);
        for (const turn of turns) {
          if (turn.commands.length === 0 || isPoll(turn)) continue;
          this.dispatcher.send(turn);
          this.turnsToSend--;
        }
      },
      failed: (reason) => {
        listener.failed(reason);
        this.tellOfStorage('degraded');
      },
      recovered: () => {
        listener.recovered();
        this.tellOfStorage('ok');
      },
      deposed: (reason) => {
        this.halt();
        listener.deposed(reason);
      },
    };
  }
}
