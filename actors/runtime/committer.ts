import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { CommitPriority, type Turn } from '../core/turn.js';
import { Deposed, type Batch, type Gap, type Store } from '../store.js';
import type { LoggerRecord } from '../subsystems/meters/records.js';
import type { Supervisor } from '../supervisor.js';
import type { Cancel, Clock } from './clock.js';

const IDLE_DELAY_MS = 10 * MINUTE_MS;
const RETRY_MS = 2 * SECOND_MS;
/** This many inputs are committed whatever their priority, and sources are asked to slow down. */
const FULL_BATCH = 2500;
/** An urgent commit of this many inputs shows a flood, in which fewer and larger commits spare the disk and the processor. */
const BUSY_BATCH = 20;
const MOST_RECORDS_HELD = 200_000;

/** The request was handled, but would not survive a power cut. */
export class NotDurable extends Error {
  override readonly name = 'NotDurable';
}

export interface CommitListener {
  /** These turns are committed, or storage is failing and the building cannot wait for it. */
  released(turns: readonly Turn[]): void;
  /** How long the oldest urgent input of a commit has waited for it. */
  committed?(waitedMs: number): void;
  failed(reason: string): void;
  recovered(): void;
  deposed(reason: string): void;
}

/** How long a commit may wait for others to share it. */
export interface CommitDelays {
  /** With the news that a command was delivered. */
  readonly soonMs: number;
  /** In a flood, counted from the commit before. A request does not wait. */
  readonly busyMs: number;
}

export interface CommitterParts {
  readonly store: Store;
  readonly clock: Clock;
  readonly supervisor: Supervisor;
  readonly listener: CommitListener;
  readonly pace: CommitDelays;
}

type Waiter = (error?: Error) => void;

function recordsOf(turns: readonly Turn[]): LoggerRecord[] {
  const all: LoggerRecord[] = [];
  for (const { records } of turns) for (const record of records) all.push(record);
  return all;
}

/** Group commit: many inputs to a transaction, one transaction at a time. */
export class Committer {
  /** Logger records that the latest outage had no room for. */
  droppedRecords = 0;

  private oldestTurnMs: number | undefined;
  private turns: Turn[] = [];
  private waiters: Waiter[] = [];
  private priority: CommitPriority | undefined;
  private cancelTimer: Cancel | undefined;
  private inFlight: Promise<void> | undefined;
  /** A commit fell due while another was in flight. What is not due goes on waiting, which spares the disk. */
  private isFlushOwed = false;
  private restUntilMs = -Infinity;
  private isHalted = false;
  /** Set while storage is failing. */
  private outage: { gap: Gap; records: LoggerRecord[]; reason: string; cancelRetry: Cancel } | undefined;

  constructor(private readonly parts: CommitterParts) {}

  get backlog(): number {
    return this.turns.length;
  }

  get isCongested(): boolean {
    return this.turns.length >= FULL_BATCH;
  }

  add(turn: Turn): void {
    if (turn.priority === CommitPriority.now) this.oldestTurnMs ??= this.parts.clock.monotonicMs();
    this.turns.push(turn);
    this.schedule(this.isCongested ? CommitPriority.now : turn.priority);
  }

  /** Resolves once every input so far is committed. */
  durable(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.isHalted) return reject(new NotDurable('the controller has stopped'));
      if (this.waiters.length === 0) this.parts.clock.soon(this.flush);
      this.waiters.push((error) => (error ? reject(error) : resolve()));
      this.priority = CommitPriority.now;
    });
  }

  readonly flush = (): void => {
    this.isFlushOwed = this.inFlight !== undefined;
    if (this.isHalted || this.inFlight || (this.turns.length === 0 && this.waiters.length === 0)) return;
    this.cancelTimer?.();
    const { turns, waiters, oldestTurnMs } = this;
    const isBusy = this.priority === CommitPriority.now && turns.length >= BUSY_BATCH;
    this.restUntilMs = isBusy ? this.parts.clock.monotonicMs() + this.parts.pace.busyMs : -Infinity;
    this.turns = [];
    this.waiters = [];
    this.priority = this.cancelTimer = this.oldestTurnMs = undefined;
    if (this.outage) return this.releaseUnstored(turns, waiters, this.outage.reason);
    this.commit({ entries: turns, records: recordsOf(turns) }, (reason) => {
      if (reason !== undefined) return this.releaseUnstored(turns, waiters, reason);
      if (this.isHalted) return this.reject(waiters, 'the controller has stopped');
      if (oldestTurnMs !== undefined) this.parts.listener.committed?.(this.parts.clock.monotonicMs() - oldestTurnMs);
      this.parts.listener.released(turns);
      for (const waiter of waiters) waiter();
    });
  };

  /** Commits what is pending, with one last try if storage is failing. */
  async drain(): Promise<void> {
    await this.inFlight;
    this.flush();
    await this.inFlight;
    this.retry();
    await this.inFlight;
  }

  /** Commits even if nothing is pending. If storage is failing, it tries again without waiting for the next retry. */
  async retryNow(): Promise<void> {
    await this.durable().catch(() => undefined);
    if (!this.inFlight) this.retry();
  }

  /** Drops what is pending, as a crash would. */
  halt(reason = 'the controller has stopped'): void {
    this.isHalted = true;
    this.cancelTimer?.();
    this.outage?.cancelRetry();
    this.reject(this.waiters.splice(0), reason);
  }

  private schedule(priority: CommitPriority): void {
    if (this.priority !== undefined && priority <= this.priority) return;
    this.priority = priority;
    const { clock } = this.parts;
    const delayMs = this.delayMsOf(priority);
    if (priority === CommitPriority.now && delayMs <= 0) return clock.soon(this.flush);
    this.cancelTimer?.();
    this.cancelTimer = clock.after(delayMs, this.flush);
  }

  private delayMsOf(priority: CommitPriority): number {
    const { clock, supervisor, pace } = this.parts;
    if (priority === CommitPriority.now) return this.restUntilMs - clock.monotonicMs();
    if (priority === CommitPriority.idle) return IDLE_DELAY_MS;
    const lazyMs = supervisor.core.site.config.storage.flushSeconds * SECOND_MS;
    return priority === CommitPriority.lazy ? lazyMs : Math.min(pace.soonMs, lazyMs);
  }

  /** Calls back with the reason if it failed. Stays synchronous with a synchronous store, which simulation relies on. */
  private commit({ entries, records, gap }: Omit<Batch, 'changes' | 'site'>, done: (reason?: string) => void): void {
    const { supervisor } = this.parts;
    let captured: ReturnType<Supervisor['capture']>;
    const batch: Batch = {
      entries,
      records,
      gap,
      changes: supervisor.takeChanges(),
      site: supervisor.core.site.source,
      checkpointRows: () => (captured ?? supervisor.capture())?.() ?? [],
    };
    const fail = (error: unknown): void => {
      if (error instanceof Deposed) {
        this.halt(error.message);
        this.parts.listener.deposed(error.message);
      }
      supervisor.core.rows.putBack(batch.changes);
      done(messageOf(error));
    };
    let result: void | Promise<void>;
    try {
      result = this.parts.store.commit(batch);
    } catch (error) {
      return fail(error);
    }
    if (!result) return done();
    // Further inputs are handled while this batch is in flight.
    if (supervisor.core.site.ruleSet.scripts) captured = supervisor.capture();
    const then = (finish: () => void): void => {
      this.inFlight = undefined;
      finish();
      if (this.isFlushOwed) this.flush();
    };
    this.inFlight = result.then(
      () => then(done),
      (error: unknown) => then(() => fail(error)),
    );
  }

  private reject(waiters: readonly Waiter[], reason: string): void {
    for (const waiter of waiters) waiter(new NotDurable(reason));
  }

  private releaseUnstored(turns: readonly Turn[], waiters: readonly Waiter[], reason: string): void {
    if (this.isHalted) return this.reject(waiters, reason);
    const { clock, listener, supervisor } = this.parts;
    const { seq, at } = turns.at(-1) ?? supervisor.core.timeline.now;
    const isNew = !this.outage;
    if (isNew) this.droppedRecords = 0;
    this.outage ??= {
      // A commit that only waiters asked for has no turns, and more may have come while it was in flight.
      gap: { fromSeq: (turns[0] ?? this.turns[0])?.seq ?? seq + 1, toSeq: seq, at },
      records: [],
      reason,
      cancelRetry: clock.after(RETRY_MS, () => this.retry()),
    };
    this.outage.gap = { fromSeq: this.outage.gap.fromSeq, toSeq: seq, at };
    for (const record of recordsOf(turns)) {
      if (this.outage.records.length < MOST_RECORDS_HELD) this.outage.records.push(record);
      else this.droppedRecords++;
    }
    listener.released(turns);
    this.reject(waiters, `the rules ran, but storage is failing, so this is not stored: ${reason}`);
    if (isNew) listener.failed(reason);
  }

  private retry(): void {
    const { outage } = this;
    if (!outage || this.isHalted) return;
    outage.cancelRetry();
    // The stored state must be that of the gap's end, so the gap first takes in all that is pending.
    while (this.turns.length > 0 && !this.inFlight) this.flush();
    const { gap, records } = outage;
    this.commit({ entries: [], records, gap }, (reason) => {
      if (this.isHalted) return;
      if (reason === undefined) {
        this.outage = undefined;
        return this.parts.listener.recovered();
      }
      outage.reason = reason;
      outage.cancelRetry = this.parts.clock.after(RETRY_MS, () => this.retry());
    });
  }
}
