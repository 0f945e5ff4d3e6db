import { type Finding, warning } from '../common/findings.js';
import { isBuiltIn } from './built-ins.js';
import { wholeRange } from './check-ranges.js';
import { compare, toNumber } from './comparison.js';
import { type Condition, joinedBy, requiredSubjects, type Term, type TermNode, termsOf } from './condition.js';
import { type AnyRule, findingAt } from './rule.js';

/** Comparing every pair in a file of very long conditions would hold a start up for minutes. */
const MOST_TERMS_COMPARED = 16;

function excludeEachOther({ constant: a }: Term, { constant: b }: Term): boolean {
  if (!a || !b) return false;
  const [x = 0, y = 0] = [toNumber(a.value), toNumber(b.value)];
  // If any value satisfies both, one at, between or beyond the two bounds does.
  const samples = [a.value, b.value, ...[(x + y) / 2, Math.min(x, y) - 1, Math.max(x, y) + 1].map(String)];
  return !samples.some((sample) => compare(sample, a.operator, a.value) && compare(sample, b.operator, b.value));
}

function contradiction(rule: AnyRule, group: readonly Condition[]): Finding | undefined {
  const textOf = (node: TermNode): string => rule.text.slice(node.start, node.end);
  const terms = group.filter((part) => part.kind === 'term');
  const bySubject = new Map<string, TermNode[]>();
  for (const later of terms) {
    const [subject] = later.term.subjects;
    const before = bySubject.get(subject) ?? [];
    bySubject.set(subject, [...before, later].slice(-MOST_TERMS_COMPARED));
    const earlier = before.find(({ term }) => excludeEachOther(term, later.term));
    if (!earlier) continue;
    const message = `${textOf(earlier)} and ${textOf(later)} can never hold together`;
    const range = wholeRange(rule, [earlier, later]);
    const either = group.length > 2 ? 'did you mean OR, with the two in brackets?' : 'did you mean OR?';
    const hint = range === undefined ? either : `for a range that goes round, write ${range}`;
    return findingAt(rule, later.start, warning(message, hint));
  }
  return undefined;
}

function search(rule: AnyRule, condition: Condition): Finding | undefined {
  if (condition.kind === 'term') return undefined;
  if (condition.kind === 'NOT') return search(rule, condition.operand);
  if (condition.kind === 'OR') return search(rule, condition.left) ?? search(rule, condition.right);
  const group = joinedBy('AND', condition);
  if (requiredSubjects(condition)?.length === 0) {
    const transient = termsOf(condition).findLast(({ node, negated }) => node.term.transient && !negated);
    const message = 'this condition can never hold: it needs two events at the same instant';
    return findingAt(
      rule,
      transient?.node.start ?? 0,
      warning(message, 'use OR, or keep the first event in a variable'),
    );
  }
  return group.reduce<Finding | undefined>((found, part) => found ?? search(rule, part), contradiction(rule, group));
}

/** A warning if the rule can never fire. */
export function impossibility(rule: AnyRule): Finding | undefined {
  const others = [
    ...rule.timedTerms.map(({ operand }) => operand),
    ...(rule.kind === 'WHILE' && rule.until ? [rule.until] : []),
  ];
  const inOthers = others.reduce<Finding | undefined>(
    (found, condition) => found ?? search(rule, condition),
    undefined,
  );
  if (inOthers || rule.kind !== undefined) return inOthers ?? search(rule, rule.condition);
  const terms = termsOf(rule.condition);
  const canRise = terms.some(
    ({ node: { term }, negated }) => !(term.transient && negated) && !term.subjects.every(isBuiltIn),
  );
  if (canRise) return search(rule, rule.condition);
  const diagnostic = warning('no event can fire this rule', 'add an event with AND, such as TIME = 0700');
  return findingAt(rule, terms[0]?.node.start ?? 0, diagnostic);
}
