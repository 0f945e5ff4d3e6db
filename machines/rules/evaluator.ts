import { type Condition, holds, type Term, termsOf } from './condition.js';
import type { Rule } from './rule.js';
import type { RuleEvent, Scope } from './subjects.js';
import { LAST_NUMBER_PREFIX, pointSubject } from './subjects.js';

/** Changes of state that came together: the values of one message, or those that one run of a rule has set. */
export class EventGroup {
  /** By subject. A second change of a subject begins a new group. */
  readonly events = new Map<string, RuleEvent>();
  /** The parts of conditions that have fired a rule for one of these events. For an AND, its side that did. */
  readonly fired = new Map<Condition, Condition>();
}

const names = (condition: Condition, subject: string): boolean =>
  termsOf(condition).some(({ node }) => node.term.subjects.includes(subject));

/** Decides, for one event, which rules fire. */
export class ConditionEvaluator {
  /** The state with the event's subject as the event has it, since later actions may have changed it again. */
  readonly now: Scope;
  /** The state before the event, and before those that came with it. */
  private readonly before: Scope;
  private ruleId = '';

  constructor(
    readonly event: RuleEvent,
    state: Scope,
    private readonly firing: 'edge' | 'every',
    private readonly group?: EventGroup,
  ) {
    this.now = { event, read: (subject) => (subject === event.subject ? event.value : state.read(subject)) };
    const changeOf = (subject: string): RuleEvent | undefined =>
      subject === event.subject ? event : group?.events.get(subject);
    this.before = {
      event: undefined,
      read: (subject) => {
        const change = changeOf(subject);
        // A formula asks for this where the value before was a failed reading.
        if (!change && subject.startsWith(LAST_NUMBER_PREFIX))
          return (
            changeOf(pointSubject(subject.slice(LAST_NUMBER_PREFIX.length)))?.recovery?.lastNumber ??
            state.read(subject)
          );
        if (!change) return state.read(subject);
        return change.recovery?.rules.has(this.ruleId) ? change.recovery.lastNumber : change.previous;
      },
    };
  }

  /** Whether the rule's condition holds, and one of the terms that make it hold has just become true. */
  fires({ id, condition }: Pick<Rule, 'id' | 'condition'>): boolean {
    this.ruleId = id;
    return this.rises(condition);
  }

  /** Keeps the other events of the group from firing the rule again through the same terms, or ones joined by AND. */
  noteFired({ id, condition }: Pick<Rule, 'id' | 'condition'>): void {
    this.ruleId = id;
    if (this.group) this.mark(condition, this.group);
  }

  private rises(condition: Condition): boolean {
    const firedBy = this.group?.fired.get(condition);
    switch (condition.kind) {
      case 'term':
        return this.termRises(condition.term, firedBy !== undefined);
      case 'NOT':
        if (this.group && (firedBy || !names(condition, this.event.subject))) return false;
        return !holds(condition.operand, this.now) && holds(condition.operand, this.before);
      case 'OR':
        return this.rises(condition.left) || this.rises(condition.right);
      case 'AND':
        // A side that rises also holds, so each side is looked at once or twice, never more.
        return firedBy !== condition.right && this.rises(condition.left)
          ? holds(condition.right, this.now)
          : firedBy !== condition.left && this.rises(condition.right) && holds(condition.left, this.now);
    }
  }

  private termRises(term: Term, hasFired: boolean): boolean {
    const { event, before } = this;
    if (!term.subjects.includes(event.subject) || !term.holds(this.now)) return false;
    if (term.transient) return true;
    if (hasFired || (term.momentary && event.realigning)) return false;
    if (this.firing === 'every' && !event.quiet && event.value !== before.read(event.subject)) return true;
    return !term.holds(before);
  }

  private mark(condition: Condition, group: EventGroup): void {
    if (condition.kind === 'term' || condition.kind === 'NOT') return void group.fired.set(condition, condition);
    const sides = [condition.left, condition.right].filter((side) => this.rises(side));
    if (condition.kind === 'AND' && sides[0] && !group.fired.has(condition)) group.fired.set(condition, sides[0]);
    for (const side of sides) this.mark(side, group);
  }
}
