import type { Term } from './condition.js';
import type { Definition, WhileRule } from './rule.js';

// A variable that was never set fails every comparison, also `= 0` and `< 3`.
import { type Finding, warning } from '../common/findings.js';
import { compare, toNumber } from './comparison.js';
import { type Condition, joinedBy, type TermNode, termsOf } from './condition.js';
import type { RuleSet } from './rule-set.js';
import { findingAt, type Rule } from './rule.js';
import { isVariableSubject } from './subjects.js';
import { VariableFlow } from './variable-flow.js';

/** Comparing every pair in a file of very long conditions would hold a start up. */
const MOST_TERMS_BESIDE = 32;

/** What is done with a variable, over all the rules. */
type Usage = 'flag' | 'number' | 'text' | 'reading';

function usageOf(flow: VariableFlow, variable: string): Usage {
  const writes = flow.writesTo(variable);
  if (writes.some(({ isCopy }) => isCopy)) return 'reading';
  const numbers = writes.map(({ constant }) => (constant === undefined ? NaN : toNumber(constant)));
  if (numbers.includes(undefined)) return 'text';
  return numbers.every((number) => number === 0 || number === 1) ? 'flag' : 'number';
}

/** Whether the term would hold if its variable began as 0 or as empty text, as people expect. */
function expectsNothing({ constant, operator }: Term): boolean {
  if (!constant) return operator === '<' || operator === '<=';
  return ['0', ''].some((nothing) => compare(nothing, constant.operator, constant.value));
}

/** No hint sets the variable at each INIT, since every save would then reset it. */
function mend(variable: string, term: Term, usage: Usage): string {
  const isLeft = term.subjects[0] === variable;
  const wanted = isLeft && term.constant?.operator === '=' ? term.constant.value : undefined;
  if (usage === 'flag' && toNumber(wanted ?? '') === 0)
    return `write NOT ${variable} = 1, which also holds while it is unset`;
  // A flag starts as 0 also where it is compared with 1, or following the hint would switch something on.
  if (isLeft && wanted !== '' && (usage === 'flag' || (usage === 'number' && expectsNothing(term))))
    return `add the line DEFAULT ${variable} = 0`;
  return `give it a first value, with the line DEFAULT ${variable} = …`;
}

/** Each term outside a NOT, with the terms that AND joins it to. */
function* guardsOf(condition: Condition, beside: readonly Term[] = []): Generator<[TermNode, readonly Term[]]> {
  if (condition.kind === 'term') yield [condition, beside.filter((term) => term !== condition.term)];
  if (condition.kind === 'term' || condition.kind === 'NOT') return;
  const parts = joinedBy(condition.kind, condition);
  const termsIn = (part: Condition): Term[] => termsOf(part).map(({ node }) => node.term);
  const joined = condition.kind === 'AND' ? parts.slice(0, MOST_TERMS_BESIDE) : [];
  const terms = joined.map((part) => termsIn(part).slice(0, MOST_TERMS_BESIDE));
  for (const part of parts)
    yield* guardsOf(part, [...beside, ...terms.filter((_, index) => joined[index] !== part).flat()]);
}

export function unsetVariables(ruleSet: RuleSet): Finding[] {
  if (!ruleSet.all.some(({ uses }) => uses.some(({ subject }) => isVariableSubject(subject)))) return [];
  const flow = new VariableFlow(ruleSet);
  const usages = new Map<string, Usage>();
  const isDoubtful = (subject: string): boolean => flow.isOwn(subject) && !flow.unasked.has(subject);

  function firstIn(rule: Rule): Finding | undefined {
    if (!rule.uses.some(({ subject, role }) => role === 'reads' && isDoubtful(subject))) return undefined;
    for (const [{ term, start }, beside] of guardsOf(rule.condition)) {
      for (const variable of term.transient ? [] : term.subjects.filter(isDoubtful)) {
        const isLeft = term.subjects[0] === variable;
        const others = [...beside.map(({ subjects }) => subjects[0]), ...term.subjects.filter((s) => s !== variable)];
        // With nothing else to fire it, the rule waits for the variable to be set, as it should.
        if (others.length === 0) continue;
        const usage = usages.get(variable) ?? usageOf(flow, variable);
        usages.set(variable, usage);
        const hint = mend(variable, term, usage);
        if (!flow.ever.has(variable)) {
          const message = `${variable} is never set: each rule that sets it waits for an unset variable`;
          return findingAt(rule, start, warning(message, hint));
        }
        // Until there is a reading, a comparison with it had better fail.
        if (usage === 'reading' || !(isLeft ? expectsNothing(term) : term.operator !== '=')) continue;
        if (others.some((subject) => flow.comesWith(variable, subject))) continue;
        const message = `nothing sets ${variable} at a start, and this comparison fails while it is unset`;
        return findingAt(rule, start, warning(message, hint));
      }
    }
    return undefined;
  }

  /** What a WHILE rule or a LET does at a start, it does only once its variables have values. */
  function firstInStanding(rule: Definition | WhileRule): Finding | undefined {
    const hasElse = rule.kind === 'WHILE' && rule.branches.inactive.actions.length > 0;
    for (const { node, negated } of termsOf(rule.condition)) {
      const { term, start } = node;
      const isAwaited = (variable: string): boolean =>
        term.subjects[0] === variable && term.operator !== undefined && (negated || !expectsNothing(term));
      const variable = term.subjects.find(
        (each) => isDoubtful(each) && !flow.isMeasured(each) && (hasElse || !isAwaited(each)),
      );
      if (variable === undefined) continue;
      const outcome =
        rule.kind === 'WHILE'
          ? `this rule ${isAwaited(variable) ? 'runs no ELSE' : 'cannot decide'}`
          : 'this has no value';
      const hint = `add the line DEFAULT ${variable} = ${usageOf(flow, variable) === 'flag' ? 0 : '…'}`;
      return findingAt(
        rule,
        start,
        warning(`nothing sets ${variable} at a start, and ${outcome} while it is unset`, hint),
      );
    }
    return undefined;
  }

  return ruleSet.all.flatMap((rule) => {
    if (rule.kind === 'NEVER') return [];
    return (rule.kind === undefined ? firstIn(rule) : firstInStanding(rule)) ?? [];
  });
}
