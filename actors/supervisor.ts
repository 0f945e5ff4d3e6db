import { messageOf } from '../machines/common/text.js';
import { CONNECTION_POINT, splitPoint, SYSTEM_SERVER } from '../machines/datapoints.js';
import { reportsOf, type Takeover } from '../machines/inputs.js';
import { type Condition, holds } from '../machines/rules/condition.js';
import { parseActions, parseEvent } from '../machines/rules/fragments.js';
import type { Action } from '../machines/rules/keyword.js';
import { FOR_PREFIX } from '../machines/rules/stable.js';
import { INIT_SUBJECT, pointSubject, START_SUBJECT } from '../machines/rules/subjects.js';
import { CALENDAR_UPDATES, type KnownCalendars } from '../machines/schedules/calendar-days.js';
import type { Site } from '../machines/site/site.js';
import type { ActorView, ActorWatcher } from './core/actor-view.js';
import { Core } from './core/core.js';
import { limitMetBy } from './core/dry-run.js';
import type { LoadReason, Subsystem } from './core/subsystem.js';
import type { TimeJump } from './core/timeline.js';
import { CommitPriority, rootCause, Turn } from './core/turn.js';
import type { Input } from './journal.js';
import type { AlarmView, HoldDetails, HoldView, ServerStatus, StateView } from './state-view.js';
import { isEffect, THE_INPUT } from './steps.js';
import type { StateChange, StateRow } from './store.js';
import type { Alarms } from './subsystems/alarms/alarms.js';
import type { StoredCalendars } from './subsystems/calendar/stored-calendars.js';
import type { Connections } from './subsystems/connections.js';
import type { Datapoints } from './subsystems/datapoints/datapoints.js';
import type { DerivedStates } from './subsystems/formulas/derived-states.js';
import { createSubsystems } from './subsystems/index.js';
import type { NeverRules } from './subsystems/never-rules.js';
import type { Outbox } from './subsystems/outbox/outbox.js';
import type { Holds } from './subsystems/outputs/holds.js';
import type { KeptWrites } from './subsystems/outputs/kept-writes.js';
import type { WhileActors } from './subsystems/while-rules/while-actors.js';

/** The name under which actions from outside are logged, where no one is named. */
const OUTSIDE = 'request';

/**
 * The deterministic core: the same stored state and inputs always give the same steps. It handles one input at a time,
 * with all the events that it causes and all the deadlines that have come.
 */
export class Supervisor implements StateView {
  readonly core: Core;
  readonly outbox: Outbox;
  readonly connections: Connections;
  readonly datapoints: Datapoints;
  readonly whileActors: WhileActors;
  readonly derived: DerivedStates;
  readonly writes: KeptWrites;
  readonly pointHolds: Holds;
  readonly nevers: NeverRules;
  private readonly alarmActors: Alarms;
  private readonly storedCalendars: StoredCalendars;
  private readonly subsystems: readonly Subsystem[];

  /** Restores the state as it was after its last input. A controller's first input is then `start`. */
  constructor(stored: Iterable<StateRow>, site: Site) {
    this.core = new Core(stored, site);
    ({
      outbox: this.outbox,
      connections: this.connections,
      datapoints: this.datapoints,
      whileActors: this.whileActors,
      derived: this.derived,
      writes: this.writes,
      holds: this.pointHolds,
      alarms: this.alarmActors,
      calendars: this.storedCalendars,
      nevers: this.nevers,
      all: this.subsystems,
    } = createSubsystems(this.core));
  }

  get site(): Site {
    return this.core.site;
  }

  get calendars(): KnownCalendars {
    return this.storedCalendars.known;
  }

  get lastInput(): StateView['lastInput'] {
    return this.core.timeline.now;
  }

  silentMs(point: string): number {
    return this.server(splitPoint(point).server).state === 'online' ? this.datapoints.silentMs(point) : 0;
  }

  get values(): ReadonlyMap<string, string> {
    return this.core.values.all;
  }

  /** The wall time at which it needs a `due` input. No other input may come later than this before that one has. */
  get nextDeadline(): number {
    return this.core.deadlines.next;
  }

  handle(input: Input, at: number): Turn {
    const { core } = this;
    const lastAt = core.timeline.advance(at);
    const turn = (core.turn = new Turn(core.timeline.now.seq, at, input));
    this.contain(() => this.apply(input, lastAt));
    if (input.type !== 'stop') this.fireDeadlines();
    this.outbox.endTurn();
    // A limit that no dry run foresaw has stopped only a part. The answer lists that as an error.
    if (turn.refusal !== undefined && turn.steps.some(isEffect)) turn.refusal = undefined;
    return turn;
  }

  /** The rows that have changed since the last call. */
  takeChanges(): StateChange[] {
    this.core.timeline.save();
    return this.core.rows.takeChanges();
  }

  /** What a checkpoint just after input `seq` needs besides the stored rows. Undefined if it is too late for that. */
  capture(seq = this.core.timeline.now.seq): (() => StateRow[]) | undefined {
    const parts = this.subsystems.flatMap((subsystem) => (subsystem.capture ? [subsystem.capture(seq)] : []));
    return parts.every((part) => part !== undefined) ? () => parts.flatMap((part) => part()) : undefined;
  }

  /** Whether it can go on from where it was restored, with no start. */
  get isWhole(): boolean {
    return this.subsystems.every(({ isWhole }) => isWhole !== false);
  }

  *actors(...kinds: string[]): Iterable<ActorView> {
    for (const set of this.core.actorSets) if (kinds.length === 0 || kinds.includes(set.name)) yield* set.views();
  }

  actorRevision(...kinds: string[]): number {
    return this.core.actorSets.reduce((sum, { name, revision }) => sum + (kinds.includes(name) ? revision : 0), 0);
  }

  read(subject: string): string | undefined {
    return this.core.rules.read(subject);
  }

  server(name: string): ServerStatus {
    const snapshot = this.connections.snapshot(name);
    return {
      state: snapshot?.value ?? 'closed',
      reason: snapshot?.context.reason ?? null,
      queued: this.outbox.depth(name),
    };
  }

  isStale(name: string): boolean {
    const { server, point } = splitPoint(name);
    if (server === SYSTEM_SERVER || point === CONNECTION_POINT) return false;
    return this.connections.snapshot(server)?.value !== 'online' || this.datapoints.isStale(name);
  }

  *stalePoints(): Iterable<string> {
    const exists = (point: string): boolean =>
      this.site.points.has(splitPoint(point).server) || this.values.has(pointSubject(point));
    const online = [...this.site.points.keys()].filter(
      (server) => this.connections.snapshot(server)?.value === 'online',
    );
    for (const point of this.datapoints.suspects(online)) if (this.isStale(point) && exists(point)) yield point;
  }

  alarms(): AlarmView[] {
    return this.alarmActors.views();
  }

  heldPoints(): HoldView[] {
    return this.pointHolds.views();
  }

  holdOn(point: string): HoldDetails | undefined {
    return this.pointHolds.details(point);
  }

  watch(watcher: ActorWatcher): () => void {
    this.core.watcher = watcher;
    return () => (this.core.watcher = undefined);
  }

  /** Whether a condition holds at this time, between inputs. */
  holds(condition: Condition, at: number): boolean {
    const { core } = this;
    const { turn } = core;
    core.turn = new Turn(turn.seq, at, { type: 'due' });
    try {
      return holds(condition, { event: undefined, read: (subject) => core.rules.read(subject) ?? this.peek(subject) });
    } finally {
      core.turn = turn;
    }
  }

  private apply(input: Input, lastAt: number): void {
    const { core } = this;
    const { rules, turn } = core;
    switch (input.type) {
      case 'due':
        return;
      case 'stop':
        return turn.commitBy(CommitPriority.now);
      case 'start':
        for (const fault of core.rows.faults.splice(0)) turn.note('error', fault);
        return this.load(input.site, 'start', this.jumped(core.timeline.start(lastAt, input)), input.takeover);
      case 'reload':
        return this.load(input.site, 'reload', { from: turn.at, downtimeMs: 0 });
      case 'clock':
        return this.align(this.jumped(core.timeline.step(input.byMs, core.site.behaviour)), 'clock');
      case 'event':
        return this.raiseEvent(parseEvent(input.text, core.site.behaviour));
      case 'actions':
        return this.runActions(parseActions(input.by ?? OUTSIDE, input.text, core.site.behaviour));
      case 'report':
      case 'reports':
        return this.datapoints.report(reportsOf(input));
      case 'stale':
        return this.datapoints.markStale(input.points, input.reason);
      case 'link':
        return this.connections.hear(input.server, input);
      case 'settled':
        return this.outbox.settle(input.done, input.refused);
      case 'signal':
        return input.keep ? rules.set(input.subject, input.value) : rules.raise(input.subject, input.value);
      case 'calendars':
        return core.tell(CALENDAR_UPDATES, input.calendars);
      case 'message':
        return core.tell({ name: input.to }, input.message);
    }
  }

  private raiseEvent(raise: Action): void {
    if (this.admits([raise])) raise(this.core.rules);
  }

  private runActions(list: ReturnType<typeof parseActions>): void {
    const { rules, site, turn } = this.core;
    const unwatched = [...(list.tested ?? [])].filter((subject) => !site.ruleSet.watches(subject));
    if (unwatched.some((subject) => subject.startsWith(FOR_PREFIX)))
      return turn.refuse('only a rule file can count with FOR; ask for the state itself');
    const states = unwatched.flatMap((subject) => {
      const value = this.peek(subject);
      return value === undefined ? [] : [[subject, value] as const];
    });
    if (states.length > 0) rules.overlay = new Map(states);
    try {
      if (this.admits(list.actions.map(({ run }) => run))) rules.run(list, turn.cause);
    } finally {
      rules.overlay = undefined;
    }
  }

  private peek(subject: string): string | undefined {
    return this.subsystems.map((subsystem) => subsystem.peek?.(subject)).find((value) => value !== undefined);
  }

  /** A request is done whole, or refused whole. */
  private admits(actions: readonly Action[]): boolean {
    const refusal = this.core.has('wholeRequests') ? limitMetBy(this.core, actions) : undefined;
    if (refusal !== undefined) this.core.turn.refuse(refusal);
    return refusal === undefined;
  }

  private jumped(jump: TimeJump): TimeJump {
    this.core.deadlines.clockStepped();
    return jump;
  }

  private load(site: Site, reason: LoadReason, jump: TimeJump, takeover?: Takeover): void {
    const { core } = this;
    core.site = site;
    core.rules.dropFollowers();
    if (core.has('orphans')) core.ruleFiles.load(site);
    for (const file of core.ruleFiles.emptied(site))
      core.turn.note(
        'warn',
        `${file} is empty now; its timers are kept for its rules. If you meant that, delete it or leave a comment in it`,
      );
    for (const subsystem of this.subsystems) this.contain(() => subsystem.beforeInit?.(reason));
    if (takeover !== 'sameSite') this.contain(() => core.rules.raise(INIT_SUBJECT));
    if (reason === 'start' && !takeover) this.contain(() => core.rules.raise(START_SUBJECT));
    this.align(jump, reason);
    this.fireDeadlines();
    for (const subsystem of this.subsystems) this.contain(() => subsystem.afterStart?.(reason));
  }

  private align(jump: TimeJump, reason: LoadReason | 'clock'): void {
    this.core.turn.commitBy(CommitPriority.now);
    for (const subsystem of this.subsystems) this.contain(() => subsystem.afterTimeJump?.(jump, reason));
  }

  private fireDeadlines(): void {
    const { deadlines, turn } = this.core;
    for (let fire = deadlines.takeDue(turn.at); fire; fire = deadlines.takeDue(turn.at)) this.contain(fire);
  }

  /** Runs the root of a chain and the events that it raises. A fault of ours in it stops nothing else. */
  private contain(root: () => void): void {
    const { turn, rules } = this.core;
    turn.cause = rootCause(THE_INPUT);
    turn.lateSeconds = 0;
    turn.dueAt = rules.firedValue = undefined;
    try {
      root();
      rules.drain();
    } catch (error) {
      turn.note('error', `internal error: ${messageOf(error)}`);
    }
  }
}
