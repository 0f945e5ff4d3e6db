// What a rule saw, as values and not as rule text. Where something cannot be known for sure, it is left out.
import { type Operator, toNumber } from '../../machines/rules/comparison.js';
import { type Condition, holds, type Term } from '../../machines/rules/condition.js';
import type { RuleSet } from '../../machines/rules/rule-set.js';
import type { AnyRule, Definition, WhileRule } from '../../machines/rules/rule.js';
import {
  isPointSubject,
  LAST_NUMBER_PREFIX,
  pointOf,
  type Scope,
  STALE_PREFIX,
  staleSubject,
} from '../../machines/rules/subjects.js';
import type { Supervisor } from '../supervisor.js';

export type Order = Exclude<Operator, '=' | '!='>;

export interface Fact {
  readonly subject: string;
  /** Null where it had none. */
  readonly value: string | null;
  /** Set for a term that waits for an event: whether this was that event. */
  readonly happened?: boolean;
  /** How it stood to a number. What it had to equal is never told, since that may be a code. */
  readonly test?: { readonly order: Order; readonly bound: string; readonly holds: boolean };
  readonly isStale?: true;
  /** It had been so for this long. */
  readonly forMs?: number;
  /** It may have been so for longer than `forMs`. */
  readonly mayBeLonger?: boolean;
  /** What its bound was worked out from. */
  readonly boundFrom?: readonly string[];
  /** It was so, but had not yet lasted as long as a FOR asks. */
  readonly isTooRecent?: true;
}

function valueFact(subject: string, scope: Scope): Fact {
  const isStale = isPointSubject(subject) && scope.read(staleSubject(pointOf(subject))) === 'ON';
  return { subject, value: scope.read(subject) ?? null, ...(isStale && { isStale }) };
}

function termFacts(rule: AnyRule, term: Term, scope: Scope, isTrue: boolean): Fact[] {
  const [subject] = term.subjects;
  const timed = rule.timedTerms.find((each) => each.subject === subject);
  if (timed) {
    const { operand, duration } = timed;
    if (!holds(operand, scope)) return isTrue ? [] : conditionFacts(rule, operand, scope, false);
    const facts = conditionFacts(rule, operand, scope, true);
    // A FOR after UNTIL does not count while its rule is inactive, however long the state has lasted.
    if (!isTrue) return timed.afterUntil ? [] : facts.map((fact) => ({ ...fact, isTooRecent: true }));
    // The sides of an OR may have taken turns, and a bound that is worked out may have moved.
    const only = operand.kind === 'term' ? operand.term : undefined;
    const isSteady = only?.constant ? facts[0]?.test !== undefined : only?.subjects[0].startsWith(STALE_PREFIX);
    return isSteady && duration.fixedMs ? facts.map((fact) => ({ ...fact, forMs: duration.fixedMs })) : facts;
  }
  if (term.transient) {
    const event = scope.event?.subject === subject ? scope.event : undefined;
    return [{ subject, value: event?.value ?? null, happened: event !== undefined }];
  }
  const fact = valueFact(subject, scope);
  const [order, bound] = [term.operator, term.bound?.(scope)];
  const isOrdered = order !== undefined && order !== '=' && order !== '!=';
  if (isOrdered && bound !== undefined && toNumber(bound) !== undefined && toNumber(fact.value ?? '') !== undefined)
    return [{ ...fact, test: { order, bound, holds: isTrue }, boundFrom: term.subjects.slice(1) }];
  const lacking = term.subjects.slice(1).filter((each) => scope.read(each) === undefined);
  return [fact, ...(bound === undefined ? lacking.map((each) => valueFact(each, scope)) : [])];
}

/** The terms that make a condition as `wanted`. None if it is not. */
function conditionFacts(rule: AnyRule, condition: Condition, scope: Scope, wanted: boolean): Fact[] {
  if (holds(condition, scope) !== wanted) return [];
  if (condition.kind === 'term') return termFacts(rule, condition.term, scope, wanted);
  if (condition.kind === 'NOT') return conditionFacts(rule, condition.operand, scope, !wanted);
  return [condition.left, condition.right].flatMap((side) => conditionFacts(rule, side, scope, wanted));
}

/** Why a rule's condition holds, or why it does not. */
export const ruleFacts = (rule: AnyRule, scope: Scope): Fact[] =>
  conditionFacts(rule, rule.condition, scope, holds(rule.condition, scope));

/** A sensor has been silent for its `maxAgeMinutes` before a FOR on its STALE begins to count. */
export const withSilence = (supervisor: Supervisor, facts: readonly Fact[]): Fact[] =>
  facts.map((fact) => {
    const { subject, value, forMs } = fact;
    if (!forMs || value !== 'ON' || !subject.startsWith(STALE_PREFIX)) return fact;
    const silentMs = supervisor.silentMs(subject.slice(STALE_PREFIX.length));
    return silentMs ? { ...fact, forMs: forMs + silentMs, mayBeLonger: true } : fact;
  });

/** Why a WHILE rule is in its state. An inactive one that `hasJustActed` was ended by its UNTIL, if that holds. */
export function whileFacts(supervisor: Supervisor, rule: WhileRule, scope: Scope, hasJustActed: boolean): Fact[] {
  const of = (condition: Condition | undefined, wanted: boolean): Fact[] =>
    condition ? conditionFacts(rule, condition, scope, wanted) : [];
  const [first, second] =
    supervisor.whileActors.stateOfRule(rule) === 'active'
      ? [of(rule.condition, true), hasJustActed ? [] : of(rule.until, false)]
      : hasJustActed
        ? [of(rule.until, true), of(rule.condition, false)]
        : [of(rule.condition, false), of(rule.until, true)];
  return withSilence(supervisor, first.length > 0 ? first : second);
}

/** What a formula read in the branch that it took, with the operands of other LETs in place of those. */
export function formulaFacts(ruleSet: RuleSet, definition: Definition, scope: Scope): Fact[] {
  const read = new Set<string>();
  const noting: Scope = { event: scope.event, read: (subject) => (read.add(subject), scope.read(subject)) };
  definition.value(noting);
  const facts: Fact[] = [];
  // The iterator also reaches what is added meanwhile.
  for (const subject of read) {
    const behind = ruleSet.derivationOf(subject)?.rule;
    if (behind?.kind === 'LET' && behind.subject === subject && behind.value(scope) !== undefined) behind.value(noting);
    else if (subject.startsWith(STALE_PREFIX) ? scope.read(subject) === 'ON' : /^(?:IO |\$|TIMER )/.test(subject))
      facts.push(valueFact(subject, scope));
  }
  // The formula then worked with an earlier number, and not with the reading.
  return [...read].some((subject) => subject.startsWith(LAST_NUMBER_PREFIX)) ? [] : facts;
}
