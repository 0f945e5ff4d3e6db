import type { Behaviour } from '../../machines/behaviour.js';
import { type CommandRequest, OUTBOX } from '../../machines/commands.js';
import type { Address } from '../../machines/common/address.js';
import { messageOf } from '../../machines/common/text.js';
import { BUILT_INS, type BuiltInContext, isBuiltIn } from '../../machines/rules/built-ins.js';
import { ConditionEvaluator, EventGroup } from '../../machines/rules/evaluator.js';
import type { RuleHost } from '../../machines/rules/host.js';
import type { Action } from '../../machines/rules/keyword.js';
import type { ActionList, Rule } from '../../machines/rules/rule.js';
import type { AnyRule } from '../../machines/rules/rule.js';
import {
  isPointSubject,
  LAST_NUMBER_PREFIX,
  type RuleEvent,
  type Scope,
  STALE_PREFIX,
} from '../../machines/rules/subjects.js';
import { NoValue } from '../../machines/rules/value.js';
import type { Site } from '../../machines/site/site.js';
import { WAITS } from '../../machines/timers/addresses.js';
import type { Change, StateFollower } from './follower.js';
import { countRun, describeCut, mustCut } from './loop-guard.js';
import { type Cause, CommitPriority, type Turn } from './turn.js';
import { raiseRefusal, type Values } from './values.js';

/** Sees each event before any of its actions runs, with the index of its step. `why` reads terms' values through it. */
export type EventProbe = (evaluator: ConditionEvaluator, step: number) => void;

/** Sees a WHILE rule or a LET each time that it is evaluated. If it then acts, its run is the step with this index. */
export type DecisionProbe = (rule: AnyRule, scope: Scope, step: number) => void;

/** What rules need of the core. */
interface RuleContext extends Pick<RuleHost, 'tell' | 'isStale'> {
  lastNumber(point: string): string | undefined;
  readonly site: Site;
  readonly turn: Turn;
  readonly values: Values;
}

interface Queued {
  readonly event: RuleEvent;
  readonly cause: Cause;
  /** Set once another change has come together with it. */
  group?: EventGroup;
}

/** Queues events, evaluates rules and runs their actions. */
export class RuleRunner implements RuleHost, BuiltInContext {
  /** The event whose rules are running. */
  event: RuleEvent | undefined;
  /** States that rules see in place of the stored ones, during INIT and HSYCOSTART, and for a request. */
  overlay: ReadonlyMap<string, string> | undefined;
  probe: EventProbe | undefined;
  decisionProbe: DecisionProbe | undefined;
  /** What `$VALUE$` reads. */
  firedValue: string | undefined;
  /** May change an event before rules see it. Set only while the site has a script that does. */
  revise: ((event: RuleEvent, cause: Cause) => RuleEvent) | undefined;
  /** Hears of each event with the rules that it fires, before they run. Set only while a reading has failed. */
  onEvent: ((now: Scope, fired: readonly Rule[]) => void) | undefined;
  private readonly queue: Queued[] = [];
  /** The last change of state in this run of a rule, or in this input. The next one joins its group. */
  private lastChange: Queued | undefined;

  private followers: StateFollower[] = [];
  /** A follower has taken note of something since the last drain. */
  private isTouched = false;

  constructor(private readonly core: RuleContext) {}

  get behaviour(): Behaviour {
    return this.core.site.behaviour;
  }

  read(subject: string): string | undefined {
    if (isBuiltIn(subject)) return BUILT_INS.get(subject)?.compute?.(this)?.toString();
    if (this.isTouched && this.core.site.ruleSet.derivationOf(subject)) this.derive();
    return this.overlay?.get(subject) ?? this.core.values.get(subject) ?? this.unstored(subject);
  }

  eventValue(): string | undefined {
    return this.firedValue;
  }

  /** Followers settle in the order in which they were added. */
  follow(follower: StateFollower): void {
    this.followers.push(follower);
    this.isTouched = true;
  }

  /** At the beginning of a load. Each follower comes back once it knows the new rules. */
  dropFollowers(): void {
    this.followers = [];
  }

  /** Tells the followers of a change that is no stored state. */
  touch(subject: string, previous?: string): void {
    this.notify({ subject, previous, cause: this.core.turn.cause, isRecorded: false });
  }

  /** Why nothing else may set this subject, if a LET does. */
  definedRefusal(subject: string): string | undefined {
    const derivation = this.core.site.ruleSet.derivationOf(subject);
    return derivation && `${subject} is unchanged: it follows its LET at ${derivation.rule.id}`;
  }

  state(subject: string): string | undefined {
    return this.core.values.get(subject);
  }

  localMs(): number {
    const { site, turn } = this.core;
    return site.zone.local(turn.dueAt ?? turn.at);
  }

  lateSeconds(): number {
    return this.core.turn.lateSeconds;
  }

  set(subject: string, value: string, priority?: CommitPriority): void {
    // `$p = 0, $p = 1` is two changes, and a FOR or a LET must see the first.
    if (this.isTouched && this.hasJustChanged(subject)) this.derive();
    const previous = this.core.values.get(subject);
    const refusal = this.definedRefusal(subject);
    if (refusal !== undefined) this.core.turn.refuse(refusal);
    else if (value !== previous && this.store(subject, value, priority))
      this.enqueue({ subject, value, previous }, true);
  }

  /** Sets a state that is OFF until it is first ON. */
  setSwitch(subject: string, isOn: boolean): void {
    if (isOn || this.state(subject) === 'ON') this.set(subject, isOn ? 'ON' : 'OFF');
  }

  /** Changes or removes a state with no event. */
  setSilently(subject: string, value: string | undefined, priority?: CommitPriority): void {
    const { values, turn } = this.core;
    const previous = values.get(subject);
    if (value === previous || !this.store(subject, value, priority)) return;
    const { step: by, depth, chain, suspects } = turn.cause;
    const step = turn.record(['state', by, subject, value ?? null]);
    this.notify({ subject, previous, cause: { step, depth: depth + 1, chain, suspects }, isRecorded: true });
  }

  /** Sets a state and raises exactly this event, changed or not. */
  announce(event: RuleEvent, priority?: CommitPriority): void {
    if (event.value === this.core.values.get(event.subject) || this.store(event.subject, event.value, priority))
      this.enqueue(event, true);
  }

  raise(subject: string, value = ''): void {
    const refusal = raiseRefusal(subject, value);
    if (refusal === undefined) this.enqueue({ subject, value }, false);
    else this.core.turn.refuse(refusal);
  }

  isStale(point: string): boolean {
    return this.core.isStale(point);
  }

  send(request: CommandRequest, line: string): void {
    this.core.tell(OUTBOX, { request, line });
  }

  show(line: string): void {
    const { turn } = this.core;
    turn.record(['show', turn.cause.step, line]);
    turn.commitBy(CommitPriority.now);
  }

  error(message: string): void {
    this.core.turn.note('error', message);
  }

  tell<Message>(address: Address<Message>, message: Message): void {
    this.core.tell(address, message);
  }

  /** Runs a rule's actions up to their end or their first WAIT. */
  run({ id, text, actions, owner }: ActionList, cause: Cause): void {
    const { turn } = this.core;
    const suspects = countRun(cause, id);
    this.lastChange = undefined;
    turn.cause = {
      step: turn.record(['rule', cause.step, id]),
      depth: cause.depth,
      chain: cause.chain,
      rule: id,
      owner,
      suspects,
    };
    try {
      for (let index = 0; index < actions.length; index++) {
        const pause = this.act(actions[index]?.run);
        if (!pause) continue;
        const next = actions[index + 1];
        if (next && pause !== 'abandon') this.tell(WAITS, { ...pause, actions: text.slice(next.start) });
        break;
      }
    } catch (error) {
      this.error(`internal error: ${messageOf(error)}`);
    }
    this.derive();
    turn.cause = cause;
    this.lastChange = undefined;
  }

  /** Handles the queued events and all that they raise, first in, first out. Then the followers have their turn. */
  drain(): void {
    const { queue, core } = this;
    if (queue.length === 0 && !this.isTouched) return;
    const root = core.turn.cause;
    try {
      do {
        this.derive();
        // The iterator also reaches what is appended meanwhile.
        for (const { event, cause, group } of queue) this.dispatch(this.revise?.(event, cause) ?? event, cause, group);
        this.emptyQueue(root);
      } while (this.isTouched && this.followers.some((follower) => follower.settle?.()));
    } finally {
      this.emptyQueue(root);
      this.isTouched = false;
    }
  }

  /** Whether a chain has grown too long to go on. It says so once. */
  cuts(cause: Cause): boolean {
    if (!mustCut(cause)) return false;
    if (!cause.chain.isCut) this.core.turn.note('error', describeCut(cause, this.behaviour));
    return (cause.chain.isCut = true);
  }

  private emptyQueue(root: Cause): void {
    this.queue.length = 0;
    this.event = this.lastChange = this.firedValue = undefined;
    this.core.turn.cause = root;
  }

  private act(action: Action | undefined): ReturnType<Action> {
    try {
      return action?.(this);
    } catch (error) {
      if (!(error instanceof NoValue)) throw error;
      this.error(error.message);
    }
  }

  /** Its events join the group of the changes that led to them, so a rule on both fires once. */
  private derive(): void {
    if (this.isTouched) for (const follower of this.followers) follower.derive?.();
  }

  private notify(change: Change): void {
    for (const follower of this.followers) if (follower.touch(change)) this.isTouched = true;
  }

  private unstored(subject: string): string | undefined {
    if (subject.startsWith(LAST_NUMBER_PREFIX)) return this.core.lastNumber(subject.slice(LAST_NUMBER_PREFIX.length));
    if (subject.startsWith(STALE_PREFIX)) return this.isStale(subject.slice(STALE_PREFIX.length)) ? 'ON' : 'OFF';
    return undefined;
  }

  private store(subject: string, value: string | undefined, priority?: CommitPriority): boolean {
    const { values, turn } = this.core;
    const refusal = value === undefined ? undefined : values.refusal(subject, value);
    if (refusal !== undefined) {
      turn.refuse(refusal);
      return false;
    }
    values.put(subject, value);
    turn.commitBy(priority ?? (isPointSubject(subject) ? CommitPriority.lazy : CommitPriority.now));
    return true;
  }

  private enqueue(event: RuleEvent, isState: boolean): void {
    const { turn } = this.core;
    const { step: by, depth, chain, suspects } = turn.cause;
    const { subject, value, previous } = event;
    const step = turn.record(isState ? ['event', by, subject, value, previous ?? null] : ['event', by, subject, value]);
    turn.commitBy(CommitPriority.lazy);
    chain.events++;
    const queued: Queued = { event, cause: { step, depth: depth + 1, chain, suspects } };
    this.queue.push(queued);
    if (!isState) return;
    if (this.behaviour.has('eventsTogether')) this.joinGroup(queued);
    this.notify({ subject, previous, cause: queued.cause, isRecorded: true });
  }

  private hasJustChanged(subject: string): boolean {
    const { lastChange: last } = this;
    return last?.event.subject === subject || last?.group?.events.has(subject) === true;
  }

  private joinGroup(queued: Queued): void {
    const { subject } = queued.event;
    const last = this.hasJustChanged(subject) ? undefined : this.lastChange;
    this.lastChange = queued;
    if (!last) return;
    queued.group = last.group ??= new EventGroup();
    queued.group.events.set(last.event.subject, last.event).set(subject, queued.event);
  }

  private dispatch(event: RuleEvent, cause: Cause, group: EventGroup | undefined): void {
    const { site, turn } = this.core;
    const candidates = site.ruleSet.candidates(event.subject, event.value);
    if (candidates.length === 0 && !this.probe && !this.onEvent) return;

    const evaluator = new ConditionEvaluator(event, this, site.config.rules.firing, group);
    this.firedValue = event.value;
    this.probe?.(evaluator, cause.step);
    turn.cause = cause;
    let fired: readonly Rule[] = candidates.filter((rule) => evaluator.fires(rule));
    for (const rule of fired) evaluator.noteFired(rule);
    this.onEvent?.(evaluator.now, fired);
    if (fired.length > 0 && this.cuts(cause)) return;
    if (event.realigning) {
      // Several states jump at once, and a rule on two of them has still become true only once.
      const realigned = (turn.realigned ??= new Set());
      fired = fired.filter((rule) => !realigned.has(rule) && realigned.add(rule));
    }
    this.event = event;
    for (const rule of fired) this.run(rule, cause);
  }
}
