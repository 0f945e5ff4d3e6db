import type { Behaviour } from '../../machines/behaviour.js';
import { LIMITS } from '../../machines/common/limits.js';
import type { Cause } from './turn.js';

/** Names are gathered only in a long chain, or this close to the greatest depth, so that ordinary chains pay nothing. */
const WATCHED_STRETCH = 100;
const MOST_RULES_NAMED = 20;

/** Counts one run of a rule. Returns the rules to name should the chain be cut for its depth. */
export function countRun({ chain, depth, suspects }: Cause, rule: string): readonly string[] | undefined {
  const isLong =
    (++chain.ruleRuns > LIMITS.chainDepth && depth > 2) || (chain.events > LIMITS.chainEvents / 2 && depth > 1);
  if (isLong && (chain.suspects?.size ?? 0) < MOST_RULES_NAMED) {
    (chain.suspects ??= new Set()).add(rule);
  }
  if (depth <= LIMITS.chainDepth - WATCHED_STRETCH) return undefined;
  const known = suspects ?? [];
  return known.includes(rule) || known.length >= MOST_RULES_NAMED ? known : [...known, rule];
}

export const mustCut = ({ depth, chain }: Cause): boolean =>
  depth > LIMITS.chainDepth || chain.ruleRuns > LIMITS.chainRuleRuns || chain.events > LIMITS.chainEvents;

export function describeCut({ depth, chain, suspects }: Cause, behaviour: Behaviour): string {
  const [what, rules] =
    depth > LIMITS.chainDepth
      ? [`a chain of more than ${LIMITS.chainDepth} events`, suspects]
      : chain.events > LIMITS.chainEvents
        ? [`a branching chain of more than ${LIMITS.chainEvents} events`, chain.suspects]
        : [`a chain of more than ${LIMITS.chainRuleRuns} rule runs`, chain.suspects];
  const names = [...(rules ?? [])].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (names.length === 0 && behaviour.has('wideChains'))
    return `${what} was cut; no loop was found, but too many rules answer its events`;
  return `${what} was cut; these rules feed each other: ${names.join(', ')}`;
}
