import type { Operator } from './comparison.js';
import type { Scope } from './subjects.js';

export interface TermNode {
  readonly kind: 'term';
  readonly term: Term;
  /** Where it stands in the rule's text. */
  readonly start: number;
  readonly end: number;
}

export type Condition =
  | TermNode
  | { readonly kind: 'NOT'; readonly operand: Condition }
  | { readonly kind: 'AND' | 'OR'; readonly left: Condition; readonly right: Condition };

export function holds(condition: Condition, scope: Scope): boolean {
  switch (condition.kind) {
    case 'term':
      return condition.term.holds(scope);
    case 'NOT':
      return !holds(condition.operand, scope);
    case 'AND':
      return holds(condition.left, scope) && holds(condition.right, scope);
    case 'OR':
      return holds(condition.left, scope) || holds(condition.right, scope);
  }
}

interface PlacedTerm {
  readonly node: TermNode;
  /** Whether a NOT stands over it. */
  readonly negated: boolean;
}

function gatherTerms(condition: Condition, negated: boolean, terms: PlacedTerm[]): PlacedTerm[] {
  if (condition.kind === 'NOT') return gatherTerms(condition.operand, true, terms);
  if (condition.kind !== 'term')
    return gatherTerms(condition.right, negated, gatherTerms(condition.left, negated, terms));
  terms.push({ node: condition, negated });
  return terms;
}

export const termsOf = (condition: Condition): PlacedTerm[] =>
  condition.kind === 'term' ? [{ node: condition, negated: false }] : gatherTerms(condition, false, []);

/** The parts of a run of ANDs or of ORs. Any other condition is its own only part. */
export function joinedBy(join: 'AND' | 'OR', condition: Condition, parts: Condition[] = []): Condition[] {
  if (condition.kind !== join) parts.push(condition);
  else for (const side of [condition.left, condition.right]) joinedBy(join, side, parts);
  return parts;
}

/** The subjects of which one must be the event for the condition to hold. Undefined: it can hold at any time. */
export function requiredSubjects(condition: Condition): readonly string[] | undefined {
  if (condition.kind === 'NOT') return undefined;
  if (condition.kind === 'term') return condition.term.transient ? [condition.term.subjects[0]] : undefined;
  const left = requiredSubjects(condition.left);
  const right = requiredSubjects(condition.right);
  if (condition.kind === 'OR') return left && right && [...left, ...right];
  return left && right ? left.filter((subject) => right.includes(subject)) : (left ?? right);
}

export interface Term {
  /** Its own subject first, then those that its value reads. */
  readonly subjects: readonly [string, ...string[]];
  /** Holds only during its own event. */
  readonly transient: boolean;
  /** Stable, yet not fired by a jump of the state that lands on it, like `TIME = 0800`. */
  readonly momentary?: boolean | undefined;
  /** Set where the term compares a state with any value. */
  readonly operator?: Operator | undefined;
  /** Set where the term compares its subject with fixed text. The index and `check` reason with it. */
  readonly constant?: { readonly operator: Operator; readonly value: string } | undefined;
  /** What the state is compared with, once that is worked out. Only explanations ask. */
  bound?(scope: Scope): string | undefined;
  holds(scope: Scope): boolean;
}

export function subjectsOf(condition: Condition): string[] {
  if (condition.kind === 'term') return condition.term.subjects.slice();
  const subjects: string[] = [];
  for (const { node } of termsOf(condition)) for (const subject of node.term.subjects) subjects.push(subject);
  return subjects;
}

/** Three-valued logic: undefined where the result depends on a term whose truth is unknown. */
export function truthOf(condition: Condition, ofTerm: (term: Term) => boolean | undefined): boolean | undefined {
  if (condition.kind === 'term') return ofTerm(condition.term);
  if (condition.kind === 'NOT') {
    const truth = truthOf(condition.operand, ofTerm);
    return truth === undefined ? undefined : !truth;
  }
  const decisive = condition.kind === 'OR';
  const sides = [truthOf(condition.left, ofTerm), truthOf(condition.right, ofTerm)];
  return sides.includes(decisive) ? decisive : sides.includes(undefined) ? undefined : !decisive;
}
