import { z } from 'zod';
import { SetMap } from '../../../machines/common/set-map.js';
import { listed } from '../../../machines/common/text.js';
import { attemptSubject } from '../../../machines/connections/addresses.js';
import { type HoldKind, holdSubject } from '../../../machines/holds/addresses.js';
import { subjectsOf } from '../../../machines/rules/condition.js';
import { parseStoredRule } from '../../../machines/rules/parse.js';
import type { RuleSet } from '../../../machines/rules/rule-set.js';
import { namedBy, type WhileRule } from '../../../machines/rules/rule.js';
import { isPointSubject, pointOf } from '../../../machines/rules/subjects.js';
import type { WhileEvent } from '../../../machines/while-rules/while-machine.js';
import type { Core } from '../../core/core.js';
import { type Change, noteCause, type StateFollower, triggersOf } from '../../core/follower.js';
import { StoredTable } from '../../core/stored-table.js';
import type { Subsystem } from '../../core/subsystem.js';
import type { Cause } from '../../core/turn.js';
import { ruleRun } from '../../steps.js';
import type { DerivedStates } from '../formulas/derived-states.js';
import type { KeptWrites } from '../outputs/kept-writes.js';
import type { Timers } from '../timers.js';
import { editOf } from './succession.js';
import { ownerOf, type WhileActors, type WhileState } from './while-actors.js';

/** What a state of a WHILE rule leaves behind in a subsystem. */
export interface Belongings {
  /** Ends all that `owner` has there, except for the targets in `kept`, such as `LOCK k.1`. */
  endOwned(owner: string, kept?: ReadonlySet<string>): void;
}

interface Parts {
  readonly whileActors: WhileActors;
  readonly derived: DerivedStates;
  readonly timers: Timers;
  readonly writes: KeptWrites;
  /** These end only after all the rules that an input concerns have run. */
  readonly lasting: readonly Belongings[];
}

interface Running {
  readonly name: string;
  readonly rule: WhileRule;
  readonly servers: ReadonlySet<string>;
  /** Rules that lock come first and then those that override, so that no write slips in just before a hold. */
  readonly order: number;
}

/** These read as OFF, or as 0, until something sets them. */
const ALWAYS_SET = /^(?:ALARM|UNACKNOWLEDGED|LOCK|OVERRIDE|DMX) |^\$.*\$$/;

function precedenceOf({ uses }: WhileRule): number {
  const places = (kind: HoldKind): boolean =>
    uses.some(({ subject, role }) => role !== 'reads' && subject.startsWith(holdSubject(kind, '')));
  return places('lock') ? 0 : places('override') ? 1 : 2;
}

/** Evaluates each WHILE rule when something that it names changes, and runs the branch of the state that it enters. */
export class WhileRules implements Subsystem, StateFollower {
  private byTrigger = new SetMap<string, Running>();
  private followed: RuleSet | undefined;
  private running: Running[] = [];
  private dirty = new Map<Running, Cause>();
  private endings: (() => void)[] = [];
  /** The actors that only a stale datapoint keeps active. Each has been logged once. */
  private readonly stuck: StoredTable<true>;

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {
    this.stuck = new StoredTable<true>(core.rows, {
      name: 'stuckWhile',
      version: 1,
      schema: z.literal(true),
      isOwned: (_, name) => parts.whileActors.rules.has(name),
    });
    this.follow();
  }

  /** The waits of a removed rule must go before those that are overdue run. */
  beforeInit(): void {
    const { whileActors, timers } = this.parts;
    this.stuck.dropUnowned(this.core.site);
    for (const name of whileActors.removed) timers.endWaits(ownerOf(name, whileActors.stateOf(name)));
  }

  afterStart(): void {
    const { whileActors } = this.parts;
    const { turn } = this.core;
    for (const name of whileActors.removed.splice(0)) {
      const ruleId = whileActors.actors.get(name)?.context.rule ?? '';
      turn.note('debug', `the WHILE rule that stood at ${ruleId} is gone`);
      this.leave(ownerOf(name, whileActors.stateOf(name)), ruleId);
      whileActors.actors.remove(name);
    }
    for (const running of this.follow()) this.dirty.set(running, turn.cause);
  }

  touch(change: Change): boolean {
    const concerned = this.byTrigger.get(change.subject);
    for (const running of concerned) noteCause(this.dirty, running, change);
    return concerned.size > 0;
  }

  settle(): boolean {
    if (this.dirty.size + this.endings.length === 0) return false;
    const batch = [...this.dirty].sort(([a], [b]) => a.order - b.order);
    this.dirty = new Map();
    for (const [running, cause] of batch) this.evaluate(running, cause);
    for (const end of this.endings.splice(0)) end();
    return true;
  }

  private follow(): Running[] {
    const { whileActors, derived } = this.parts;
    const { size } = whileActors.rules;
    if (size + this.endings.length > 0) this.core.rules.follow(this);
    // A start loads the very site with which the core was restored.
    const isAsBefore = ({ name, rule }: Running): boolean => whileActors.rules.get(name) === rule;
    const { ruleSet } = this.core.site;
    if (this.followed === ruleSet && this.running.length === size && this.running.every(isAsBefore))
      return this.running;
    this.followed = ruleSet;
    this.byTrigger = new SetMap();
    this.running = [...whileActors.rules].map(([name, rule], position) => {
      const named = namedBy(rule);
      const running = {
        name,
        rule,
        servers: derived.index.serversOf(named),
        order: precedenceOf(rule) * size + position,
      };
      // A first value behind a FOR changes nothing that the rule names, yet may decide it.
      for (const trigger of triggersOf(rule.timedTerms.length > 0 ? [...named, ...this.valuesNamedBy(rule)] : named))
        this.byTrigger.add(trigger, running);
      for (const server of running.servers) this.byTrigger.add(attemptSubject(server), running);
      return running;
    });
    return this.running;
  }

  /** The subjects of its first condition, with those behind each FOR in place of that. */
  private valuesNamedBy({ condition, timedTerms }: WhileRule): string[] {
    const timed = new Map(timedTerms.map((term) => [term.subject, term]));
    const named = new Set(subjectsOf(condition));
    // The iterator also reaches what is added meanwhile.
    for (const subject of named) {
      const term = timed.get(subject);
      for (const behind of term ? [...subjectsOf(term.operand), ...term.duration.subjects] : []) named.add(behind);
    }
    return [...named].filter((subject) => !timed.has(subject) && !ALWAYS_SET.test(subject));
  }

  private evaluate({ name, rule, servers }: Running, cause: Cause): void {
    const { whileActors, derived } = this.parts;
    const { rules, turn } = this.core;
    turn.cause = cause;
    if (derived.awaitsAny(servers) || rules.cuts(cause)) return;
    const from = whileActors.stateOf(name);
    const evaluation = this.evaluation(rule, from);
    const context = whileActors.actors.offer(name, evaluation)?.context;
    const to = whileActors.stateOf(name);
    this.noteStuck(name, rule, to === 'active' && (evaluation.until?.holds ?? !evaluation.condition.holds));
    const editedText = context?.before ?? undefined;
    if (context && editedText !== undefined) whileActors.actors.send(name, { type: 'LOAD', ...context, before: null });
    if (to !== from) this.leave(ownerOf(name, from), rule.id);
    rules.decisionProbe?.(rule, rules, turn.steps.length);
    if (to === 'undecided') return;

    const owner = ownerOf(name, to);
    if (to !== from) rules.run({ ...rule.branches[to], owner }, cause);
    else if (editedText !== undefined) this.applyEdit(rule, editedText, to, owner);
  }

  /** A dead window contact in a setpoint can keep a valve open, though the thermometer is fine. */
  private noteStuck(name: string, rule: WhileRule, isStuck: boolean): void {
    if (isStuck === (this.stuck.get(name) === true)) return;
    this.stuck.set(name, isStuck || undefined);
    if (!isStuck) return;
    const points = listed(this.parts.derived.certainty.stalePointsBehind(subjectsOf(rule.until ?? rule.condition)));
    this.core.turn.note(
      'warn',
      `${rule.id}: this WHILE rule stays active only because ${points} is stale; use STALE to say what should happen then`,
    );
  }

  private evaluation(rule: WhileRule, state: WhileState): WhileEvent & { type: 'EVALUATE' } {
    const { certainty } = this.parts.derived;
    const condition = certainty.truthOf(rule.condition);
    const until = rule.until ? certainty.truthOf(rule.until) : null;
    const hasValue = (subject: string): boolean => {
      const value = this.core.rules.read(subject);
      return (
        value !== undefined &&
        !(isPointSubject(subject) && this.core.site.pointSettings.isFailure(pointOf(subject), value))
      );
    };
    return {
      type: 'EVALUATE',
      condition,
      // A failed reading must not lift a limit such as UNTIL IO k.t > 60.
      until: until && rule.until ? { ...until, holds: certainty.stillHolds(rule.until, until) } : null,
      hasValues: state === 'undecided' && this.valuesNamedBy(rule).every(hasValue),
    };
  }

  private applyEdit(rule: WhileRule, editedText: string, state: 'active' | 'inactive', owner: string): void {
    const { timers, writes } = this.parts;
    const { rules, turn } = this.core;
    const edit = editOf(parseStoredRule(rule, editedText, rules.behaviour)?.branches[state], rule.branches[state]);
    if (!edit) return;
    const { cause } = turn;
    const toRun = edit.toRun(timers.endWaits(owner));
    this.end(owner, rule.id, edit.targets);
    writes.onlyChanges(() => rules.run({ ...toRun, owner }, cause));
  }

  private leave(owner: string, ruleId: string): void {
    this.parts.timers.endWaits(owner);
    this.end(owner, ruleId);
  }

  private end(owner: string, ruleId: string, kept?: ReadonlySet<string>): void {
    const { turn } = this.core;
    this.parts.writes.endOwned(owner, kept);
    // The rule's run comes next, if it has one, and is what ends them.
    const [{ cause }, step] = [turn, turn.steps.length];
    this.endings.push(() => {
      turn.cause = ruleRun(turn.steps[step]) === ruleId ? { ...cause, step } : cause;
      for (const part of this.parts.lasting) part.endOwned(owner, kept);
    });
  }
}
