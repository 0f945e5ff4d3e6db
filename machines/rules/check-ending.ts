import { type Finding, warning } from '../common/findings.js';
import { LIMITS } from '../common/limits.js';
import type { Site } from '../site/site.js';
import { compare, type Operator } from './comparison.js';
import { joinedBy, termsOf } from './condition.js';
import type { RuleSet } from './rule-set.js';
import { findingAt, namedBy, type WhileRule } from './rule.js';
import { isPointSubject, pointOf, pointSubject, staleSubject } from './subjects.js';

// WHILE rules whose UNTIL does not do what it seems to.

/** `WHILE t < 21 UNTIL t > 19` has no band: UNTIL wins, so it switches at 19 alone. */
function swappedBand(rule: WhileRule): Finding | undefined {
  const { condition, until } = rule;
  if (condition.kind !== 'term' || !until) return undefined;
  const start = condition.term.constant;
  for (const part of joinedBy('OR', until)) {
    const end =
      part.kind === 'term' && part.term.subjects[0] === condition.term.subjects[0] ? part.term.constant : undefined;
    if (part.kind !== 'term' || !start || !end || [start.operator[0], end.operator[0]].sort().join('') !== '<>')
      continue;
    if (compare(end.value, start.operator[0] as Operator, start.value))
      return findingAt(
        rule,
        part.start,
        warning(
          `UNTIL goes before WHILE, so this switches at ${end.value} alone`,
          `for a dead band, swap ${start.value} and ${end.value}`,
        ),
      );
  }
  return undefined;
}

/** The datapoints that a variable follows through LETs, with no STALE term to say what a dead one means. */
function unguardedPoints(ruleSet: RuleSet, subjects: readonly string[]): string[] {
  const behind = new Set(subjects.filter((subject) => ruleSet.derivationOf(subject)?.rule.kind === 'LET'));
  for (const subject of behind) {
    if (behind.size > LIMITS.termsInCondition) return [];
    for (const operand of ruleSet.derivationOf(subject)?.operands ?? []) behind.add(operand);
  }
  return [...behind]
    .filter(isPointSubject)
    .map(pointOf)
    .filter((point) => !behind.has(staleSubject(point)));
}

/** A sensor that only shifts a setpoint takes the cut-off with it when it dies. */
function sideInput(rule: WhileRule, { ruleSet, pointSettings }: Site): Finding | undefined {
  if (ruleSet.derivations.length === 0) return undefined;
  const named = new Set(namedBy(rule));
  for (const {
    node: { term, start },
  } of termsOf(rule.until ?? rule.condition)) {
    if (!isPointSubject(term.subjects[0])) continue;
    const mayDie = (point: string): boolean =>
      pointSettings.maxAgeMs(point) !== undefined && !named.has(staleSubject(point));
    const point = unguardedPoints(ruleSet, term.subjects).find(
      (each) => !named.has(pointSubject(each)) && mayDie(each),
    );
    if (point !== undefined)
      return findingAt(
        rule,
        start,
        warning(
          `this comparison cannot end the rule while ${point} is stale`,
          `give the LET a value for that, as in if(STALE ${point}, …, …)`,
        ),
      );
  }
  return undefined;
}

export const faultyEndings = (site: Site): Finding[] =>
  site.ruleSet.whileRules.flatMap((rule) => swappedBand(rule) ?? sideInput(rule, site) ?? []);
