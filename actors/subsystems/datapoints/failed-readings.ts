import { z } from 'zod';
import { isFailureWord } from '../../../machines/datapoints.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { holds, subjectsOf, type Term, termsOf } from '../../../machines/rules/condition.js';
import type { Rule } from '../../../machines/rules/rule.js';
import { keyOfRule } from '../../../machines/rules/rule.js';
import { isPointSubject, pointOf, pointSubject, type RuleEvent, type Scope } from '../../../machines/rules/subjects.js';
import type { Core } from '../../core/core.js';
import { StoredTable } from '../../core/stored-table.js';

const schema = z.object({
  lastNumber: z.string(),
  /** The rules that held before the failure, by a hash of their text. Each has a 1 or a 0 for each of its terms. */
  held: z.record(z.string(), z.string()),
});
type Failure = z.output<typeof schema>;

const termsOn = (rule: Rule, subject: string): { term: Term; negated: boolean }[] =>
  termsOf(rule.condition).flatMap(({ node: { term }, negated }) =>
    term.subjects.includes(subject) ? { term, negated } : [],
  );

const testsForFailure = ({ term }: { term: Term }): boolean => isFailureWord(term.constant?.value ?? '');

/**
 * Datapoints that have reported `unavailable` or the like in place of a number. `30, unavailable, 30` crosses no
 * threshold, so a rule that held before the failure does not fire again after it.
 */
export class FailedReadings {
  private readonly failures: StoredTable<Failure>;
  /** For each subject, the failed datapoints with a held rule that names it. It may list too many. */
  private readonly concerned = new Map<string, Set<string>>();

  constructor(private readonly core: Core) {
    this.failures = new StoredTable(core.rows, { name: 'failedReading', version: 1, schema });
    this.reindex();
  }

  lastNumber(point: string): string | undefined {
    return this.failures.get(point)?.lastNumber;
  }

  points(): Iterable<string> {
    return this.failures.all.keys();
  }

  has(point: string): boolean {
    return this.failures.get(point) !== undefined;
  }

  /** After a load, when other rules may be in force. */
  reindex(): void {
    this.concerned.clear();
    this.core.rules.onEvent = undefined;
    for (const point of this.failures.all.keys()) this.index(point);
  }

  /** Call it before a reading is stored. For a number that ends a failure, it returns what the event must carry. */
  inspect(point: string, value: string): RuleEvent['recovery'] {
    const failure = this.failures.get(point);
    if (this.core.site.pointSettings.isFailure(point, value)) return failure ? undefined : void this.begin(point);
    if (!failure) return undefined;
    const unchanged = this.heldRules(point).filter(
      (rule) => this.termsNow(rule, this.core.rules) === failure.held[keyOfRule(rule)],
    );
    return { lastNumber: failure.lastNumber, rules: new Set(unchanged.map(({ id }) => id)) };
  }

  end(point: string): void {
    if (!this.has(point)) return;
    this.failures.set(point, undefined);
    if (this.failures.all.size === 0) this.reindex();
  }

  private begin(point: string): void {
    const { rules, site, values } = this.core;
    const subject = pointSubject(point);
    const lastNumber = values.get(subject);
    if (lastNumber === undefined || toNumber(lastNumber) === undefined) return;
    // A rule that asks for the failure's word, or for its absence, must see the failure end.
    const held = site.ruleSet
      .listenersOf(subject)
      .filter(
        (rule) =>
          !termsOn(rule, subject).some(testsForFailure) && holds(rule.condition, this.withLastNumbers(rule, rules)),
      )
      .map((rule) => [keyOfRule(rule), this.termsNow(rule, rules)] as const);
    this.failures.set(point, { lastNumber, held: Object.fromEntries(held) });
    this.index(point);
  }

  private index(point: string): void {
    this.core.rules.onEvent = this.hear;
    for (const rule of this.heldRules(point))
      for (const subject of subjectsOf(rule.condition))
        this.concerned.set(subject, (this.concerned.get(subject) ?? new Set<string>()).add(point));
  }

  private heldRules(point: string): Rule[] {
    const held = this.failures.get(point)?.held ?? {};
    return this.core.site.ruleSet.listenersOf(pointSubject(point)).filter((rule) => keyOfRule(rule) in held);
  }

  /** Lets a rule fire again once one of its terms has changed, or the failure has fired an opposite rule through NOT. */
  private readonly hear = (now: Scope, fired: readonly Rule[]): void => {
    const { subject = '', value = '' } = now.event ?? {};
    const points = this.concerned.get(subject);
    if (!points) return;
    const isReversed =
      isPointSubject(subject) &&
      this.core.site.pointSettings.isFailure(pointOf(subject), value) &&
      fired.some((rule) => termsOn(rule, subject).some((each) => each.negated && !testsForFailure(each)));
    for (const point of points) {
      const failure = this.failures.get(point);
      if (!failure) points.delete(point);
      const changed = this.heldRules(point)
        .filter((rule) => termsOn(rule, subject).length > 0)
        .filter((rule) => isReversed || this.termsNow(rule, now) !== failure?.held[keyOfRule(rule)])
        .map(keyOfRule);
      if (!failure || changed.length === 0) continue;
      const held = Object.entries(failure.held).filter(([key]) => !changed.includes(key));
      this.failures.set(point, { ...failure, held: Object.fromEntries(held) });
    }
  };

  private termsNow(rule: Rule, state: Scope): string {
    const scope = this.withLastNumbers(rule, state);
    return termsOf(rule.condition)
      .map(({ node }) => Number(node.term.holds(scope)))
      .join('');
  }

  /** The state as this rule would see it, had the readings not failed. */
  private withLastNumbers(rule: Rule, state: Scope): Scope {
    const read = (subject: string): string | undefined => {
      const failure = isPointSubject(subject) ? this.failures.get(pointOf(subject)) : undefined;
      return failure && keyOfRule(rule) in failure.held ? failure.lastNumber : state.read(subject);
    };
    return { event: undefined, read };
  }
}
