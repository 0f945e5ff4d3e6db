// What tells one state of a run from another.
import { hashOf } from '../../machines/common/text.js';
import { toNumber } from '../../machines/rules/comparison.js';
import type { Term } from '../../machines/rules/condition.js';
import { isVariableSubject, type Scope } from '../../machines/rules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import type { ActorView } from '../core/actor-view.js';
import type { StateKind } from './corpus.js';
import type { Influence } from './influence.js';
import { type DueTime, labelOf } from './timing.js';

const MOST_FEATURES = 20_000;
const EXACT_COUNTS = 16;
const DEADLINES_IN_ORDER = 4;
const FOR_STAGES = 4;
const LONGEST_TEXT = 24;

/** A counter is news at each of its first steps, and then at each quarter of a doubling. */
function bucketOf(value: string | undefined): string {
  const number = value === undefined ? undefined : toNumber(value);
  if (number === undefined) return value?.slice(0, LONGEST_TEXT) ?? '';
  const size = Math.abs(number);
  return size <= EXACT_COUNTS ? String(Math.round(number)) : `${Math.sign(number)}^${Math.floor(4 * Math.log2(size))}`;
}

export interface Sighting {
  readonly scope: Scope;
  readonly actors: readonly ActorView[];
  readonly due: readonly DueTime[];
  readonly fired: ReadonlySet<string>;
  readonly outlook: string;
}

export class Coverage {
  private readonly features = new Set<string>();
  private readonly terms: Term[];
  private readonly neverTerms: Term[];
  private readonly variables: string[];

  constructor(
    { ruleSet }: Site,
    private readonly influence: Influence,
  ) {
    const stable = influence.terms.filter(({ term }) => !term.transient);
    this.terms = [...new Map(stable.map(({ term, text }) => [text, term])).values()];
    this.neverTerms = stable.flatMap(({ term, rule }) => (rule.kind === 'NEVER' ? term : []));
    // A LET only follows other things.
    this.variables = [...influence.subjects].filter(
      (subject) => isVariableSubject(subject) && ruleSet.writes(subject) && !ruleSet.derivationOf(subject),
    );
  }

  get hasVariables(): boolean {
    return this.variables.length > 0;
  }

  /** The state's name, and whether any one part of it is new. */
  note({ scope, actors, due, fired, outlook }: Sighting): { key: string; kind: StateKind } {
    const parts = [
      ...this.terms.map((term, index) => `${index}${term.holds(scope) ? '+' : '-'}`),
      ...this.variables.map((subject) => `${subject}=${bucketOf(scope.read(subject))}`),
      ...new Set(actors.map((actor) => `${labelOf(actor)}:${JSON.stringify(actor.snapshot.value)}`).sort()),
      outlook,
    ];
    // Which deadline comes first decides most races.
    const order = due
      .slice(0, DEADLINES_IN_ORDER)
      .map(({ what, at }, index) => (at === due[index - 1]?.at ? '=' : '<') + what);
    // A FOR that has run for longer, with less that is due before it, is nearer to a breach.
    for (const [rank, { what, progress }] of due.entries())
      if (progress !== undefined) parts.push(`${what} ${Math.floor(progress * FOR_STAGES)} ${Math.min(rank, 2)}`);
    const nearness = this.neverTerms.map((term) => Number(term.holds(scope))).join('');
    const runs = [...fired].filter((id) => this.influence.ids.has(id));
    const before = this.features.size;
    for (const feature of [...parts, ...runs, order.slice(0, 2).join()])
      if (this.features.size < MOST_FEATURES) this.features.add(`${nearness} ${feature}`);
    const isClose = due.some(({ progress = 0 }) => progress >= 1 / FOR_STAGES);
    const kind = this.features.size === before ? 'mixture' : isClose ? 'close' : 'pioneer';
    return { key: hashOf([...parts, ...order].join()), kind };
  }
}
