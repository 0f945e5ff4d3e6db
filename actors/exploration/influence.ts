// Which rules can bear on a NEVER line. It only steers the search, so a rule too many does no harm.
import { SetMap } from '../../machines/common/set-map.js';
import { followedSubject } from '../../machines/rules/built-ins.js';
import { type Term, termsOf } from '../../machines/rules/condition.js';
import { type AnyRule, conditionsOf } from '../../machines/rules/rule.js';

export interface RuleTerm {
  readonly term: Term;
  readonly rule: AnyRule;
  readonly text: string;
  readonly negated: boolean;
}

/** Some rules, with all that they read. */
export interface Influence {
  readonly rules: readonly AnyRule[];
  readonly ids: ReadonlySet<string>;
  readonly terms: readonly RuleTerm[];
  readonly subjects: ReadonlySet<string>;
  /** The subjects without their keywords, so that `IO k.1`, `STALE k.1` and `LOCK k.1` are one name. */
  readonly names: ReadonlySet<string>;
}

export const nameOf = (subject: string): string => subject.slice(subject.indexOf(' ') + 1).toLowerCase();

const termsIn = (rule: AnyRule): RuleTerm[] =>
  conditionsOf(rule).flatMap((condition) =>
    termsOf(condition).map(({ node, negated }) => ({
      term: node.term,
      rule,
      negated,
      text: rule.text.slice(node.start, node.end),
    })),
  );

const subjectsReadBy = (rule: AnyRule): string[] => [
  ...termsIn(rule).flatMap(({ term }) => term.subjects),
  ...rule.uses.flatMap(({ role, subject }) => (role === 'reads' ? subject : [])),
];

/** Words count too, since UNLOCK, RELEASE, ACKNOWLEDGE and CLEAR declare no use. */
function namesChangedBy(rule: AnyRule): string[] {
  const lists = rule.kind === 'WHILE' ? Object.values(rule.branches) : rule.kind === undefined ? [rule] : [];
  const words = lists.flatMap(({ text, actions }) => text.slice(actions[0]?.start ?? Infinity).split(/[\s,()=<>"']+/));
  return [
    ...rule.uses.flatMap(({ role, subject }) => (role === 'reads' ? [] : nameOf(subject))),
    ...words.flatMap((word) => (word.startsWith('$') ? [] : word.toLowerCase())),
  ];
}

export function influenceOf(rules: readonly AnyRule[]): Influence {
  const read = rules.flatMap(subjectsReadBy);
  const subjects = new Set([...read, ...read.map(followedSubject)]);
  const ids = new Set(rules.map(({ id }) => id));
  return { rules, ids, terms: rules.flatMap(termsIn), subjects, names: new Set([...subjects].map(nameOf)) };
}

export class InfluenceIndex {
  private readonly changers = new SetMap<string, AnyRule>();

  constructor(private readonly all: readonly AnyRule[]) {
    for (const rule of all) for (const name of namesChangedBy(rule)) this.changers.add(name, rule);
  }

  /** The lines, the rules that change what they read, those that change what these read, and so on. */
  on(lines: readonly AnyRule[]): Influence {
    const found = new Set(lines);
    const seen = new Set<string>();
    for (const rule of found) {
      for (const name of subjectsReadBy(rule).map(nameOf)) {
        if (seen.has(name)) continue;
        seen.add(name);
        for (const changer of this.changers.get(name)) found.add(changer);
      }
    }
    return influenceOf(this.all.filter((rule) => found.has(rule)));
  }
}
