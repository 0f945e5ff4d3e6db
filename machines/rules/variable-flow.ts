import type { Term } from './condition.js';
import type { AnyRule } from './rule.js';

// Which variables the rules can set, as far as their text shows. In doubt, a variable counts as set.
import { DAYLIGHT_SUBJECT, TIME_SUBJECT } from '../calendar/subjects.js';
import { fileUnder } from '../common/lists.js';
import { isBuiltIn } from './built-ins.js';
import { compare } from './comparison.js';
import { type Condition, requiredSubjects, termsOf } from './condition.js';
import type { Use } from './reader.js';
import type { RuleSet } from './rule-set.js';
import { INIT_SUBJECT, isPointSubject, isVariableSubject, START_SUBJECT } from './subjects.js';

const AT_A_START = new Set([INIT_SUBJECT, START_SUBJECT, 'IOSTART', 'HAACTIVE', DAYLIGHT_SUBJECT]);

const comesUnasked = ({ subjects: [subject], transient }: Term): boolean =>
  AT_A_START.has(subject) || subject.startsWith('TIMER ') || (subject === TIME_SUBJECT && transient);

const writesOf = (rule: AnyRule): Use[] => rule.uses.filter(({ role }) => role !== 'reads');

const plainTerms = (rule: AnyRule): Term[] =>
  termsOf(rule.condition)
    .filter(({ negated }) => !negated)
    .map(({ node }) => node.term);

/** For each subject, a value that is written to it; undefined where there are several, or it is not fixed. */
type Written = ReadonlyMap<string, string | undefined>;

export class VariableFlow {
  private readonly writers = new Map<string, AnyRule[]>();
  private readonly writes = new Map<string, Use[]>();
  private readonly watchers = new Map<string, AnyRule[]>();
  private readonly companions = new Map<string, Set<string>>();
  /** What is written in the end, if every outside event comes. */
  readonly ever: Written;
  /** What is written soon after the first start, with nobody's help. */
  readonly unasked: Written;

  constructor(private readonly ruleSet: RuleSet) {
    for (const rule of ruleSet.all) {
      const writes = writesOf(rule);
      for (const use of writes) fileUnder(this.writes, use.subject, use);
      for (const subject of new Set(writes.map((use) => use.subject))) fileUnder(this.writers, subject, rule);
      // Only an ordinary rule waits for anything: see `spread`.
      if (rule.kind !== undefined) continue;
      for (const subject of new Set(plainTerms(rule).flatMap((term) => term.subjects)))
        fileUnder(this.watchers, subject, rule);
    }
    this.ever = this.spread(() => true);
    this.unasked = this.spread((rule, written) => this.firesUnasked(rule, written));
  }

  /** Whether it is a variable that rules write, and that no script may write under a computed name. */
  isOwn(subject: string): boolean {
    const isVariable = isVariableSubject(subject) && !isBuiltIn(subject);
    return isVariable && this.writers.has(subject) && !this.ruleSet.scripts?.mayWrite(subject);
  }

  /** Whether a rule that looks at a datapoint sets it, so that it comes with the readings. */
  isMeasured(variable: string): boolean {
    return (
      (this.writers.get(variable) ?? []).some(({ uses }) =>
        uses.some(({ subject, role }) => role === 'reads' && isPointSubject(subject)),
      ) && this.writesTo(variable).some(({ isCopy }) => isCopy)
    );
  }

  writesTo(variable: string): readonly Use[] {
    return this.writes.get(variable) ?? [];
  }

  /** Whether a rule that sets the variable also raises `subject`, as one that zeroes a count and starts its timer. */
  comesWith(variable: string, subject: string): boolean {
    let raised = this.companions.get(variable);
    if (!raised) {
      const needsIt = (rule: AnyRule): boolean => plainTerms(rule).some((term) => term.subjects.includes(variable));
      const setters = (this.writers.get(variable) ?? []).filter((rule) => !needsIt(rule));
      raised = new Set([variable, ...setters.flatMap(writesOf).map((use) => use.subject)]);
      this.companions.set(variable, raised);
    }
    return raised.has(subject) && !isPointSubject(subject);
  }

  private firesUnasked(rule: AnyRule, written: Written): boolean {
    const required = requiredSubjects(rule.condition);
    return plainTerms(rule).some((term) => {
      const [subject] = term.subjects;
      if (required && !required.includes(subject)) return false;
      if (comesUnasked(term)) return true;
      const value = written.get(subject);
      if (!written.has(subject) || isPointSubject(subject)) return false;
      return value === undefined || !term.constant || compare(value, term.constant.operator, term.constant.value);
    });
  }

  private mayHold(condition: Condition, written: Written): boolean {
    if (condition.kind === 'NOT') return true;
    if (condition.kind === 'term')
      return condition.term.subjects.every((subject) => written.has(subject) || !this.isOwn(subject));
    const left = this.mayHold(condition.left, written);
    return left === (condition.kind === 'OR') ? left : this.mayHold(condition.right, written);
  }

  /** A rule is looked at again only when one of its subjects changes, and each changes twice at most. */
  private spread(mayFire: (rule: AnyRule, written: Written) => boolean): Written {
    const written = new Map<string, string | undefined>();
    const fired = new Set<AnyRule>();
    const queue = new Set(this.ruleSet.all);
    for (const rule of queue) {
      queue.delete(rule);
      // DEFAULT, LET and WHILE act at a start with no event.
      if (rule.kind === undefined && !rule.script && !(this.mayHold(rule.condition, written) && mayFire(rule, written)))
        continue;
      fired.add(rule);
      for (const { subject, constant } of writesOf(rule)) {
        if (written.has(subject) && [undefined, constant].includes(written.get(subject))) continue;
        written.set(subject, written.has(subject) ? undefined : constant);
        for (const watcher of this.watchers.get(subject) ?? []) if (!fired.has(watcher)) queue.add(watcher);
      }
    }
    return written;
  }
}
