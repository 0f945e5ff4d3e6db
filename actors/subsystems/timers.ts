import type { SnapshotFrom } from 'xstate';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { LIMITS } from '../../machines/common/limits.js';
import { SetMap } from '../../machines/common/set-map.js';
import { EVENT_VALUE } from '../../machines/rules/built-ins.js';
import { parseActions } from '../../machines/rules/fragments.js';
import { isVariableSubject } from '../../machines/rules/subjects.js';
import {
  type Delay,
  PROGRAM_TIMERS,
  programTimerSubject,
  type TimerOrder,
  WAITS,
} from '../../machines/timers/addresses.js';
import { type TimerContext, type TimerEvent, timerMachine } from '../../machines/timers/timer-machine.js';
import { ActorSet } from '../core/actor-set.js';
import type { Core } from '../core/core.js';
import { Rank } from '../core/deadlines.js';
import { asRepeat, mayRepeat } from '../core/repeats.js';
import type { LoadReason, Subsystem } from '../core/subsystem.js';
import { type TimeJump, UNKNOWN_DOWNTIME } from '../core/timeline.js';
import { type Cause, type Chain, CommitPriority } from '../core/turn.js';
import { MissedTimers, type RanOut } from './missed-timers.js';

/** A tick that is not stored comes again after a power cut. For a longer period, that would be one too many. */
const LONGEST_POLL_MS = MINUTE_MS;

type Kind = 'timer' | 'wait';
type TimerSnapshot = SnapshotFrom<typeof timerMachine>;

/** Program timers and paused rules: one actor for each. */
export class Timers implements Subsystem {
  private readonly sets: Readonly<Record<Kind, ActorSet<typeof timerMachine>>>;
  /** A timer with no delay continues the chain that set it. Otherwise a loop through it would never be cut. */
  private readonly undelayed = new WeakMap<TimerContext['origin'], Cause>();
  /** The actions that each resumed repeat had left. Only a shorter rest is a repeat too, so that a loop recovers. */
  private readonly restOfRepeat = new WeakMap<Chain, string>();

  private readonly missed: MissedTimers;
  private readonly waitsByOwner = new SetMap<string, string>();

  constructor(private readonly core: Core) {
    this.missed = new MissedTimers(core);
    this.sets = { timer: this.actorSet('timer'), wait: this.actorSet('wait') };
    for (const name of this.sets.timer.names()) this.armCountdown(name);
    for (const name of this.sets.wait.names()) {
      const owner = this.sets.wait.get(name)?.context.owner;
      if (owner !== undefined) this.waitsByOwner.add(owner, name);
    }
    core.listen(
      PROGRAM_TIMERS,
      (order) => this.execute(order),
      ({ name, mode }) => (mode === 'CLEAR' || this.sets.timer.get(name) ? undefined : this.refusal('timer')),
    );
    core.listen(
      WAITS,
      (wait) => this.pause(wait),
      () => this.refusal('wait'),
    );
  }

  /** Drops the rest of a WHILE rule's actions. Returns whether any were waiting. */
  endWaits(owner: string): boolean {
    const names = [...this.waitsByOwner.get(owner)].sort();
    for (const name of names) this.send('wait', name, { type: 'CLEAR' });
    return names.length > 0;
  }

  beforeInit(reason: LoadReason): void {
    if (this.core.has('orphans')) for (const name of this.sets.timer.names()) this.dropIfOrphan(name);
    const pending = this.sets.timer.names().filter((name) => this.sets.timer.get(name)?.value === 'armed');
    this.missed.load(reason, pending);
  }

  afterStart(): void {
    const { turn, rules, timeline } = this.core;
    for (const { name, context } of this.missed.takeAwaited()) {
      turn.wake(`timer ${name}`, context.origin);
      if (timeline.mayHavePassed(context.dueSetAtSeq, context.dueMs)) turn.cause = asRepeat(turn.cause);
      if (this.isInTime('timer', name, context, true)) rules.raise(programTimerSubject(name));
      rules.drain();
    }
  }

  afterTimeJump({ downtimeMs }: TimeJump): void {
    if (downtimeMs === 0) return;
    const { startSeq } = this.core.timeline.now;
    for (const kind of ['timer', 'wait'] as const) {
      for (const name of this.sets[kind].names()) {
        const isRestored = (this.sets[kind].get(name)?.context.dueSetAtSeq ?? startSeq) < startSeq;
        if (isRestored) this.send(kind, name, { type: 'DOWNTIME', byMs: downtimeMs });
      }
    }
  }

  private actorSet(kind: Kind): ActorSet<typeof timerMachine> {
    return new ActorSet(this.core, {
      name: kind,
      version: 1,
      machine: timerMachine,
      deadline: ({ value, context }) =>
        value === 'idle'
          ? undefined
          : { at: context.dueMs, timeline: 'elapsed', rank: Rank.timer, order: context.order },
      wake: (name, snapshot) => this.fire(kind, name, snapshot),
    });
  }

  /** A repeating timer that no rule names would tick, and wear the disk, for ever. */
  private dropIfOrphan(name: string): void {
    const {
      site: { ruleSet },
      turn,
    } = this.core;
    const isNamed = [programTimerSubject(name), name].some(
      (subject) => ruleSet.watches(subject) || ruleSet.writes(subject),
    );
    if (isNamed || this.sets.timer.get(name)?.value !== 'repeating') return;
    const outcome = this.core.mayLackRules ? 'it is kept while a rule file is empty or has errors' : 'it was stopped';
    turn.note(this.core.mayLackRules ? 'warn' : 'info', `no rule names the repeating timer ${name}; ${outcome}`);
    if (!this.core.mayLackRules) this.send('timer', name, { type: 'CLEAR' });
  }

  private pause(wait: Delay & { readonly actions: string }): void {
    const { cause } = this.core.turn;
    const { owner } = cause;
    const isRepeat = mayRepeat(cause) && wait.actions.length < (this.restOfRepeat.get(cause.chain)?.length ?? Infinity);
    const firedValue = wait.actions.toUpperCase().includes(EVENT_VALUE) ? this.core.rules.firedValue : undefined;
    const arming = {
      ...this.arming(wait, null, wait.actions),
      ...(firedValue !== undefined && { firedValue }),
      ...(owner !== undefined && { owner }),
      ...(isRepeat && { mayRepeat: true as const }),
    };
    if (!this.hasRoom('wait')) return;
    const name = `${arming.rule}#${arming.order}`;
    if (owner !== undefined) this.waitsByOwner.add(owner, name);
    this.send('wait', name, { type: 'SET', arming });
  }

  private execute(order: TimerOrder): void {
    this.missed.forget(order.name);
    const isPending = this.sets.timer.get(order.name) !== undefined;
    if (order.mode === 'CLEAR') {
      if (isPending) this.send('timer', order.name, { type: 'CLEAR' });
    } else if (isPending || this.hasRoom('timer')) {
      this.send('timer', order.name, {
        type: order.mode,
        arming: this.arming(order, order.mode === 'REPEAT' ? order.delayMs : null, null),
      });
    }
  }

  private refusal(kind: Kind): string | undefined {
    const most = LIMITS[`${kind}s`];
    return this.sets[kind].size < most
      ? undefined
      : `the ${kind} was not started: a site has at most ${most} pending ${kind}s`;
  }

  private hasRoom(kind: Kind): boolean {
    const refusal = this.refusal(kind);
    if (refusal !== undefined) this.core.turn.refuse(refusal);
    return refusal === undefined;
  }

  private arming({ delayMs, withinMs }: Delay, periodMs: number | null, actions: string | null): TimerContext {
    const { timeline, turn } = this.core;
    const origin = [turn.seq, turn.cause.step] as const;
    if (delayMs === 0) this.undelayed.set(origin, turn.cause);
    const dueMs = timeline.elapsedMs + delayMs;
    return {
      dueMs,
      periodMs,
      withinMs: withinMs ?? null,
      order: timeline.nextId(),
      dueSetAtSeq: turn.seq,
      rule: turn.cause.rule ?? '',
      origin,
      actions,
    };
  }

  /** Returns false if the actor crashed. */
  private send(kind: Kind, name: string, event: TimerEvent): boolean {
    const { turn, timeline } = this.core;
    const before = this.sets[kind].get(name);
    const after = this.sets[kind].send(name, event);
    if (!after || (after.context === before?.context && after.value === before.value)) return after !== undefined;
    const isOver = after.value === 'idle';
    if (isOver) this.sets[kind].remove(name);
    if (isOver && after.context.owner !== undefined) this.waitsByOwner.delete(after.context.owner, name);
    if (event.type !== 'DUE')
      turn.record([
        'arm',
        turn.cause.step,
        `${kind} ${name}`,
        isOver ? null : after.context.dueMs + timeline.now.offsetMs,
      ]);
    if (kind === 'timer') this.countDown(name);
    return true;
  }

  private fire(kind: Kind, name: string, { context }: TimerSnapshot): void {
    const { turn, timeline, rules } = this.core;
    const { dueMs, origin, rule, actions, owner, firedValue } = context;
    turn.wake(`${kind} ${name}`, origin);
    const chained = this.undelayed.get(origin);
    if (chained)
      turn.cause = { step: turn.cause.step, depth: chained.depth, chain: chained.chain, suspects: chained.suspects };
    if (context.mayRepeat || timeline.mayHavePassed(context.dueSetAtSeq, dueMs)) {
      if (!turn.cause.chain.mayRepeat) turn.cause = asRepeat(turn.cause);
      if (context.mayRepeat) this.restOfRepeat.set(turn.cause.chain, actions ?? '');
    }
    const fellDueWhileDown = dueMs < timeline.now.startElapsedMs;
    const { priority } = turn;
    if (!this.send(kind, name, { type: 'DUE', nowMs: timeline.elapsedMs, seq: turn.seq, fellDueWhileDown })) return;
    if (!this.isInTime(kind, name, context, fellDueWhileDown)) return this.missed.forget(name);
    rules.firedValue = firedValue;
    if (actions !== null) return rules.run({ ...parseActions(rule, actions, rules.behaviour), owner }, turn.cause);
    rules.raise(programTimerSubject(name));
    if ((context.periodMs ?? Infinity) <= LONGEST_POLL_MS && turn.input.type === 'due' && !isVariableSubject(name)) {
      // The outbox sees what comes of the tick, and ends the waiver unless that is only a poll.
      turn.waive(turn.priority);
      turn.priority = priority;
      turn.hasTick = true;
    }
    this.missed.ranOut(name, context);
  }

  /** Sets `$LATE$`, and logs why WITHIN drops the timer if it does. */
  private isInTime(
    kind: Kind,
    name: string,
    { dueMs, dueSetAtSeq, withinMs, rule }: RanOut,
    isExact: boolean,
  ): boolean {
    const { turn, timeline } = this.core;
    const lateMs = timeline.elapsedMs - dueMs;
    turn.lateSeconds = Math.floor(lateMs / SECOND_MS);
    if (withinMs === null) return true;
    // A real clock always wakes a few milliseconds late, which WITHIN 0 must not count.
    const isTooLate = lateMs > withinMs && (isExact || turn.lateSeconds > 0);
    if (!isTooLate && !timeline.isAgeUnknown(dueSetAtSeq)) return true;
    const what = kind === 'wait' ? 'the rest of the rule' : `the timer ${name}`;
    const why = isTooLate ? `it is ${turn.lateSeconds} s late` : UNKNOWN_DOWNTIME;
    turn.note('warn', `${rule}: ${what} was dropped: ${why}, and WITHIN allows ${withinMs / SECOND_MS}`);
    return false;
  }

  private secondsLeft(name: string): number {
    const dueMs = this.sets.timer.get(name)?.context.dueMs ?? -Infinity;
    return Math.max(0, Math.ceil((dueMs - this.core.timeline.elapsedMs) / SECOND_MS));
  }

  /** A timer named `$left` counts its remaining seconds down in that variable. */
  private countDown(name: string): void {
    if (!isVariableSubject(name)) return;
    this.core.rules.set(name, String(this.secondsLeft(name)), CommitPriority.lazy);
    this.armCountdown(name);
  }

  private armCountdown(name: string): void {
    if (!isVariableSubject(name)) return;
    const id = `countdown ${name}`;
    const dueMs = this.sets.timer.get(name)?.context.dueMs ?? 0;
    const left = this.secondsLeft(name);
    if (left <= 1) return this.core.deadlines.clear(id);
    this.core.deadlines.set(id, { at: dueMs - (left - 1) * SECOND_MS, timeline: 'elapsed', rank: Rank.timer }, () => {
      this.core.turn.wake(`timer ${name}`);
      this.countDown(name);
    });
  }
}
