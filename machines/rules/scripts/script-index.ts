import { fileUnder } from '../../common/lists.js';
import type { Term } from '../condition.js';
import type { Rule } from '../rule.js';
import type { Script } from './addresses.js';
import { type Callback, CALLBACKS, isPrefix, POWER_CALLBACK } from './callbacks.js';

interface Listener {
  readonly pattern: string;
  readonly callback: Callback;
  readonly rule: Rule;
}

const fits = (pattern: string, subject: string): boolean =>
  isPrefix(pattern) ? subject.startsWith(pattern) : subject === pattern;

/** A callback as the rule that it amounts to for one subject. */
function ruleFor({ rule, callback }: Listener, subject: string): Rule {
  const term: Term = {
    subjects: [subject],
    transient: true,
    holds: ({ event }) => !(callback.isTransient && event?.quiet),
  };
  return { ...rule, condition: { kind: 'term', term, start: 0, end: 0 } };
}

/** A site's scripts, and what they define and touch between them. */
export class ScriptIndex {
  readonly all: Script[] = [];
  /** Each function's definitions, in the order of the files. */
  readonly functions = new Map<string, Rule[]>();
  readonly globals = new Set<string>();
  readonly mentioned = new Set<string>();
  private readonly functionIds = new Set<string>();
  private readonly listeners: Listener[] = [];
  private readonly written: readonly string[];
  private readonly watched: readonly string[];

  constructor(
    rules: readonly Rule[],
    private readonly positions: ReadonlyMap<Rule, number>,
  ) {
    for (const rule of rules) if (rule.script) this.add(rule, rule.script);
    this.written = [...new Set(this.all.flatMap(({ writtenPrefixes }) => writtenPrefixes))];
    this.watched = [...new Set(this.all.flatMap(({ watchedPrefixes }) => watchedPrefixes))];
  }

  isFunction(id: string): boolean {
    return this.functionIds.has(id);
  }

  watches(subject: string): boolean {
    return (
      this.listeners.some(({ pattern }) => fits(pattern, subject)) ||
      this.watched.some((prefix) => subject.startsWith(prefix))
    );
  }

  mayWrite(subject: string): boolean {
    return this.written.some((prefix) => subject.startsWith(prefix));
  }

  /** The rules, with the subject's callbacks among them in the order of the files. */
  withCallbacks(rules: readonly Rule[], subject: string): readonly Rule[] {
    const listeners = this.listeners.filter(({ pattern }) => fits(pattern, subject));
    if (listeners.length === 0) return rules;
    const placed = (place: Rule, rule: Rule): [number, Rule] => [this.positions.get(place) ?? 0, rule];
    return [
      ...rules.map((rule) => placed(rule, rule)),
      ...listeners.map((each) => placed(each.rule, ruleFor(each, subject))),
    ]
      .sort(([a], [b]) => a - b)
      .map(([, rule]) => rule);
  }

  private add(rule: Rule, script: Script): void {
    const { name, shared, presumed, mentions } = script;
    this.all.push(script);
    for (const global of [...shared, ...presumed]) this.globals.add(global);
    for (const global of mentions) this.mentioned.add(global);
    if (name === undefined) return;
    this.globals.add(name);
    this.functionIds.add(rule.id);
    fileUnder(this.functions, name, rule);
    // PowerEvent runs before any rule is evaluated, since it may replace the value.
    const callback = name === POWER_CALLBACK || !script.isCallback ? undefined : CALLBACKS.get(name);
    if (callback) for (const pattern of callback.subjects) this.listeners.push({ pattern, callback, rule });
  }
}
