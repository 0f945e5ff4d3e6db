import type { Diagnostic, Finding } from '../common/findings.js';
import { hashOf } from '../common/text.js';
import type { Condition } from './condition.js';
import { subjectsOf } from './condition.js';
import type { Action } from './keyword.js';
import type { Reader, Use } from './reader.js';
import type { TimedTerm } from './reader.js';
import type { Script } from './scripts/addresses.js';
import type { Scope } from './subjects.js';

export interface CompiledAction {
  readonly run: Action;
  /** Where it starts in the rule's text. A paused rule stores its remaining actions as that text. */
  readonly start: number;
  /** In a WHILE rule: the outputs and alarms that it names. */
  readonly targets?: readonly string[];
}

export interface RuleFile {
  /** Relative to the site folder. */
  readonly name: string;
  readonly text: string;
}

/** Actions, and the name under which their doings are logged. */
export interface ActionList {
  /** `file:line` for a rule. */
  readonly id: string;
  readonly text: string;
  readonly actions: readonly CompiledAction[];
  /** Set while they run for a WHILE rule: its actor's name and its state, to which their writes, holds and alarms belong. */
  readonly owner?: string | undefined;
}

/** Where a statement stands. */
export interface RulePlace {
  readonly file: string;
  readonly line: number;
  /** Inside EACH: its item, or one for each level with commas between. */
  readonly item?: string | undefined;
  /** The number of each of its lines, where EACH has put lines together that do not follow each other in the file. */
  readonly lines?: readonly number[];
}

/** Joined, since a template would keep its pieces as well. */
export const ruleIdOf = ({ file, line, item }: RulePlace): string =>
  [file, item === undefined ? line : `${line}[${item}]`].join(':');

export function parseRuleId(id: string): RulePlace | undefined {
  const [, file, line, item] = /^(.+?):(\d{1,9})(?:\[([^\]]+)\])?$/.exec(id) ?? [];
  return file === undefined ? undefined : { file, line: Number(line), item };
}

/** What every kind of statement has. */
export interface RuleBase extends RulePlace {
  readonly id: string;
  readonly text: string;
  readonly condition: Condition;
  readonly uses: readonly Use[];
  /** Empty after `RuleSet.dropChecks`. */
  readonly checks: Reader['checks'];
  readonly timedTerms: readonly TimedTerm[];
  /** The subjects in the conditions of its formulas. */
  readonly tested?: ReadonlySet<string> | undefined;
  readonly formulaConditions?: readonly Condition[] | undefined;
}

/** `LET $x = formula` or `DEFAULT $x = value`. Its condition holds while it has a value, and names its operands. */
export interface Definition extends RuleBase {
  readonly kind: 'LET' | 'DEFAULT';
  readonly subject: string;
  readonly operands: readonly string[];
  value(scope: Scope): string | undefined;
}

export interface WhileRule extends RuleBase {
  readonly kind: 'WHILE';
  readonly until: Condition | undefined;
  /** What runs on entering each state. */
  readonly branches: Readonly<Record<'active' | 'inactive', ActionList>>;
}

/** `NEVER condition`: what the rules must not bring about. */
export interface NeverRule extends RuleBase {
  readonly kind: 'NEVER';
}

export type AnyRule = Rule | Definition | WhileRule | NeverRule;

/** Tells rules apart by their text alone, whatever its spacing and wherever it stands. */
export const keyOfRule = ({ text }: Pick<RuleBase, 'text'>): string => hashOf(text.trim().replace(/\s+/g, ' '));

/** `condition : actions`. */
export interface Rule extends RuleBase, ActionList {
  readonly kind?: undefined;
  /** Set for a JavaScript block or function. */
  readonly script?: Script;
}

export function findingAt(
  place: RulePlace & { readonly text: string },
  offset: number,
  diagnostic: Diagnostic,
): Finding {
  const linesBefore = place.text.slice(0, offset).split('\n');
  const index = linesBefore.length - 1;
  const column = (linesBefore[index]?.length ?? 0) + 1;
  // The place names the line of the fault; other messages name a rule by its first line.
  const message = index > 0 ? `${diagnostic.message} (in the rule at ${place.file}:${place.line})` : diagnostic.message;
  const excerpt = place.text.split('\n')[index];
  return {
    ...diagnostic,
    message,
    file: place.file,
    line: place.lines?.[index] ?? place.line + index,
    column,
    excerpt,
    ...(place.item !== undefined && { item: place.item }),
  };
}

/** The subjects in a WHILE rule's conditions. */
export const namedBy = ({ condition, until }: WhileRule): string[] => [
  ...subjectsOf(condition),
  ...(until ? subjectsOf(until) : []),
];

/** Every condition in a statement: its own, its UNTIL, those under a FOR, and those of its formulas. */
export const conditionsOf = (rule: AnyRule): Condition[] => [
  rule.condition,
  ...(rule.kind === 'WHILE' && rule.until ? [rule.until] : []),
  ...rule.timedTerms.map(({ operand }) => operand),
  ...(rule.formulaConditions ?? []),
];
