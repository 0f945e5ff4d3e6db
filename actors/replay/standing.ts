import { listed } from '../../machines/common/text.js';
import { subjectsOf } from '../../machines/rules/condition.js';
import { type AnyRule, type Definition, namedBy, type NeverRule, type WhileRule } from '../../machines/rules/rule.js';
import type { Supervisor } from '../supervisor.js';
import { preciseTime } from './describe.js';

/** The FOR terms of a rule that are counting, and when each will hold. */
export function countsOf({ core }: Supervisor, { timedTerms }: AnyRule): string[] {
  return timedTerms.flatMap(({ subject }) => {
    const dueAt = core.deadlines.timeOf(subject);
    return dueAt === undefined ? [] : `${subject} was counting, up to ${preciseTime(dueAt, core.site.zone)}`;
  });
}

function stateOf({ whileActors, derived }: Supervisor, rule: WhileRule): string {
  const state = whileActors.stateOfRule(rule);
  if (derived.awaitsAny(derived.index.serversOf(namedBy(rule))))
    return `it was ${state}, and waited for a server's first attempt`;
  if (state === 'undecided') return 'it was undecided, since something in its first condition had no value';
  const ending = rule.until ?? rule.condition;
  if (state !== 'active' || !derived.certainty.truthOf(ending).isUnknown) return `it was ${state}`;
  return `it was active, and could not end while ${listed(derived.certainty.stalePointsBehind(subjectsOf(ending)))} was stale`;
}

/** How a rule stood that follows no event. */
export function standingOf(supervisor: Supervisor, rule: Definition | WhileRule | NeverRule): string {
  const { core } = supervisor;
  if (rule.kind === 'NEVER') return supervisor.nevers.broken.includes(rule) ? 'it was broken' : 'it was not broken';
  if (rule.kind === 'WHILE') return [stateOf(supervisor, rule), ...countsOf(supervisor, rule)].join('; ');
  const value = core.values.get(rule.subject);
  const hasValue = rule.kind === 'DEFAULT' || rule.value(core.rules) !== undefined;
  return `${rule.subject} ${value === undefined ? 'was never set' : `was "${value}"`}${hasValue ? '' : '; its formula had no value'}`;
}
