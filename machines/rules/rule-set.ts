import type { Behaviour } from '../behaviour.js';
import type { Finding } from '../common/findings.js';
import { LIMITS } from '../common/limits.js';
import { fileUnder, NONE } from '../common/lists.js';
import type { RuleWrite } from '../site/site-facts.js';
import { followedSubject } from './built-ins.js';
import { equalityKey, lookupKey, toNumber } from './comparison.js';
import { requiredSubjects, subjectsOf, termsOf } from './condition.js';
import { type Derivation, orderDerivations } from './derivations.js';
import { parseRuleFile } from './parse.js';
import type { Rule, RuleFile } from './rule.js';
import { type AnyRule, type Definition, namedBy, type NeverRule, parseRuleId, type WhileRule } from './rule.js';
import { ScriptIndex } from './scripts/script-index.js';
import type { ParseJs } from './scripts/syntax.js';

type Key = string | number;

const MOST_SUGGESTIONS = 2000;

/** For each subject that can fire the rule, the values that can; undefined for any value. */
function triggersOf(rule: Rule): Map<string, Set<Key> | undefined> {
  const required = requiredSubjects(rule.condition);
  const triggers = new Map<string, Set<Key> | undefined>();
  for (const { node, negated } of termsOf(rule.condition)) {
    const { subjects, constant } = node.term;
    const key = !negated && constant?.operator === '=' ? equalityKey(constant.value) : undefined;
    for (const subject of subjects) {
      if (required && !required.includes(subject)) continue;
      const keys = triggers.has(subject) ? triggers.get(subject) : new Set<Key>();
      triggers.set(subject, key === undefined ? undefined : keys?.add(key));
    }
  }
  return triggers;
}

/** A site's compiled rules, indexed so that an event's cost does not grow with their number. */
export class RuleSet {
  /** The ordinary rules. */
  readonly rules: Rule[] = [];
  readonly whileRules: WhileRule[] = [];
  readonly neverRules: NeverRule[] = [];
  readonly defaults: Definition[] = [];
  /** LETs and FOR terms, each after all that it depends on. */
  readonly derivations: readonly Derivation[];
  /** The faults of the rules that were left out. */
  readonly faults: Finding[];
  /** Undefined for a site without JavaScript. */
  readonly scripts: ScriptIndex | undefined;

  /** By subject, the rules that any of its events can fire. */
  private readonly listeners = new Map<string, Rule[]>();
  /** By subject and value, those that wait for one fixed value. */
  private readonly waiting = new Map<string, Map<Key, Rule[]>>();
  private readonly watched = new Set<string>();
  private readonly written = new Set<string>();
  private readonly givenText = new Set<string>();

  private readonly derived = new Map<string, Derivation>();
  private ids: Map<string, AnyRule> | undefined;
  private allPositions: Map<AnyRule, number> | undefined;

  /** `all` is every statement, in the order of the files. */
  constructor(
    readonly all: readonly AnyRule[],
    private readonly syntaxFaults: readonly Finding[],
    private readonly lost?: ReadonlySet<AnyRule>,
  ) {
    this.faults = [...syntaxFaults];
    for (const rule of all) {
      for (const { subject, role, constant } of rule.uses) {
        if (role !== 'reads') this.written.add(subject);
        if (constant && toNumber(constant) === undefined) this.givenText.add(subject);
      }
      for (const subject of rule.tested ?? []) this.watched.add(subject);
      if (rule.kind === undefined) this.add(rule);
      else if (rule.kind === 'WHILE') this.addWhile(rule);
      else if (rule.kind === 'NEVER') this.addNever(rule);
      else if (rule.kind === 'DEFAULT') this.defaults.push(rule);
    }
    this.derivations = orderDerivations(all, this.faults);
    for (const derivation of this.derivations) {
      this.derived.set(derivation.subject, derivation);
      for (const subject of derivation.operands) this.watched.add(followedSubject(subject));
    }

    if (this.rules.some(({ script }) => script))
      this.scripts = new ScriptIndex(this.rules, new Map(this.rules.map((rule, index) => [rule, index])));
  }

  static compile(files: readonly RuleFile[], parseJs?: ParseJs, behaviour?: Behaviour): RuleSet {
    const budget = { characters: LIMITS.eachCharacters };
    const parsed = files.map((file) => parseRuleFile(file, parseJs, behaviour, budget));
    return new RuleSet(
      parsed.flatMap(({ rules }) => rules),
      parsed.flatMap(({ findings }) => findings),
    );
  }

  /** The same rules, and among them those that faulty files have lost, each where it stood. `files` gives their order. */
  with(lost: readonly AnyRule[], files: readonly RuleFile[]): RuleSet {
    const ranks = new Map(files.map(({ name }, rank) => [name, rank]));
    const byPlace = (a: AnyRule, b: AnyRule): number =>
      (ranks.get(a.file) ?? ranks.size) - (ranks.get(b.file) ?? ranks.size) || a.line - b.line;
    const waiting = lost.toSorted(byPlace).reverse();
    const all: AnyRule[] = [];
    for (const rule of this.all) {
      for (let next = waiting.at(-1); next && byPlace(next, rule) <= 0; next = waiting.at(-1))
        all.push(...waiting.splice(-1));
      all.push(rule);
    }
    return new RuleSet([...all, ...waiting.reverse()], this.syntaxFaults, new Set(lost));
  }

  /** Frees what only `checkRules` needs, which is more than the rules themselves take. It must not run after this. */
  dropChecks(): void {
    for (const { checks } of this.all) checks.length = 0;
  }

  byId(id: string): AnyRule | undefined {
    // The line of a lost rule may hold another by now, which then goes before it.
    this.ids ??= new Map(
      [...(this.lost ?? []), ...this.all.filter((rule) => !this.lost?.has(rule)).reverse()].map((rule) => [
        rule.id,
        rule,
      ]),
    );
    return this.ids.get(id);
  }

  /** The statement with this id, or the script that has this line. */
  containing(id: string): AnyRule | undefined {
    const place = this.scripts && parseRuleId(id);
    const isInScript = ({ file, line, text }: Rule): boolean =>
      file === place?.file && line <= place.line && place.line < line + text.split('\n').length;
    return this.byId(id) ?? (place && this.rules.find((rule) => rule.script && isInScript(rule)));
  }

  /** In the order of the files. */
  positionOf(rule: AnyRule): number | undefined {
    return (this.allPositions ??= new Map(this.all.map((each, index) => [each, index]))).get(rule);
  }

  derivationOf(subject: string): Derivation | undefined {
    return this.derived.get(subject);
  }

  /** The rules that this event may fire, in the order in which they run. */
  candidates(subject: string, value: string): readonly Rule[] {
    const rules = this.rulesFor(subject, value);
    return this.scripts ? this.scripts.withCallbacks(rules, subject) : rules;
  }

  /** The rules that an event on this subject may fire, whatever its value. */
  listenersOf(subject: string): readonly Rule[] {
    return [...(this.listeners.get(subject) ?? []), ...[...(this.waiting.get(subject)?.values() ?? [])].flat()];
  }

  /** Whether any condition mentions the subject, or a script follows it. */
  watches(subject: string): boolean {
    return this.watched.has(subject) || this.scripts?.watches(subject) === true;
  }

  /** What follows `prefix` in the subjects that conditions mention. */
  watchedNames(prefix: string): string[] {
    return [...this.watched].flatMap((subject) => (subject.startsWith(prefix) ? subject.slice(prefix.length) : []));
  }

  /** Whether any action changes or raises the subject, or a script may. */
  writes(subject: string): boolean {
    return this.written.has(subject) || this.scripts?.mayWrite(subject) === true;
  }

  /** Whether an action gives the subject fixed text that is no number. */
  holdsText(subject: string): boolean {
    return this.givenText.has(subject);
  }

  /** What follows `prefix` in the subjects that are written, for a suggestion. None where looking would slow a start. */
  writtenNames(prefix: string): string[] {
    if (this.written.size > MOST_SUGGESTIONS) return [];
    return [...this.written].flatMap((subject) => (subject.startsWith(prefix) ? subject.slice(prefix.length) : []));
  }

  /** Each write to a subject that starts with `prefix`, named by what follows it. */
  writesUnder(prefix: string): RuleWrite[] {
    return this.all.flatMap((rule) =>
      rule.uses.flatMap(({ subject, role, constant }) =>
        role !== 'reads' && subject.startsWith(prefix)
          ? { name: subject.slice(prefix.length), value: constant, isInScript: 'script' in rule && !!rule.script }
          : [],
      ),
    );
  }

  private rulesFor(subject: string, value: string): readonly Rule[] {
    const always = this.listeners.get(subject);
    const waiting = this.waiting.get(subject)?.get(lookupKey(value));
    if (!always || !waiting) return always ?? waiting ?? NONE;
    return [...always, ...waiting].sort((a, b) => (this.positionOf(a) ?? 0) - (this.positionOf(b) ?? 0));
  }

  private addWhile(rule: WhileRule): void {
    this.whileRules.push(rule);
    // Its writes follow their values, so those are watched too.
    for (const subject of namedBy(rule)) this.watched.add(followedSubject(subject));
    for (const { role, subject } of rule.uses) if (role === 'reads') this.watched.add(followedSubject(subject));
  }

  private addNever(rule: NeverRule): void {
    this.neverRules.push(rule);
    for (const subject of subjectsOf(rule.condition)) this.watched.add(followedSubject(subject));
  }

  private add(rule: Rule): void {
    this.rules.push(rule);
    for (const { node } of termsOf(rule.condition)) for (const subject of node.term.subjects) this.watched.add(subject);
    for (const [subject, keys] of triggersOf(rule)) {
      if (!keys) fileUnder(this.listeners, subject, rule);
      for (const key of keys ?? []) {
        const byValue = this.waiting.get(subject) ?? new Map<Key, Rule[]>();
        this.waiting.set(subject, byValue);
        fileUnder(byValue, key, rule);
      }
    }
  }
}
