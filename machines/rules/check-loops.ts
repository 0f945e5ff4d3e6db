import { warning, type Finding } from '../common/findings.js';
import { compare } from './comparison.js';
import { termsOf } from './condition.js';
import type { RuleSet } from './rule-set.js';
import { findingAt, type Rule } from './rule.js';

/** Keeps the search quick on a site where every rule feeds every other. */
const MOST_LINKS = 200_000;
const MOST_RULES_NAMED = 8;

function mayFire(rule: Rule, subject: string, value: string): boolean {
  return termsOf(rule.condition).some(({ node: { term }, negated }) => {
    if (!term.subjects.includes(subject)) return false;
    return !term.constant || negated || compare(value, term.constant.operator, term.constant.value);
  });
}

/** For each rule, the rules that its actions may fire with no delay between. */
function linksOf(ruleSet: RuleSet): Map<Rule, Rule[]> {
  const links = new Map<Rule, Rule[]>();
  let count = 0;
  for (const rule of ruleSet.rules) {
    const next = rule.uses.flatMap(({ subject, role, constant }) => {
      if (role !== 'raises' || count > MOST_LINKS) return [];
      const listeners = constant === undefined ? ruleSet.listenersOf(subject) : ruleSet.candidates(subject, constant);
      count += listeners.length;
      return constant === undefined ? listeners : listeners.filter((other) => mayFire(other, subject, constant));
    });
    if (next.length > 0) links.set(rule, next);
  }
  return links;
}

/** Depth-first, without recursion, since a chain of rules can be thousands long. Returns each cycle's rules once. */
function cyclesOf(links: ReadonlyMap<Rule, readonly Rule[]>): Rule[][] {
  const cycles: Rule[][] = [];
  const visited = new Set<Rule>();
  const reported = new Set<Rule>();
  for (const root of links.keys()) {
    if (visited.has(root)) continue;
    const path = [{ rule: root, nextLink: 0 }];
    const depthOnPath = new Map([[root, 0]]);
    visited.add(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = links.get(top.rule)?.[top.nextLink++];
      const depth = next && depthOnPath.get(next);
      if (!next) {
        depthOnPath.delete(top.rule);
        path.pop();
      } else if (depth !== undefined && !reported.has(next) && !reported.has(top.rule)) {
        const cycle = path.slice(depth).map(({ rule }) => rule);
        for (const rule of cycle) reported.add(rule);
        cycles.push(cycle);
      } else if (!visited.has(next)) {
        visited.add(next);
        depthOnPath.set(next, path.push({ rule: next, nextLink: 0 }) - 1);
      }
    }
  }
  return cycles;
}

export function possibleLoops(ruleSet: RuleSet): Finding[] {
  return cyclesOf(linksOf(ruleSet)).flatMap(([first, ...others]) => {
    if (!first) return [];
    const names = [first, ...others].slice(0, MOST_RULES_NAMED).map((rule) => rule.id);
    const message =
      others.length === 0 ? 'this rule may loop: it raises its own event' : `these rules may loop: ${names.join(', ')}`;
    return findingAt(first, first.text.search(/\S/), warning(message));
  });
}
