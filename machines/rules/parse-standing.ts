import { compact, NONE } from '../common/lists.js';
import type { Condition, Term } from './condition.js';
import { readFormula } from './formula.js';
import { readActions, readCondition, withGrammar } from './grammar.js';
import { readWritableVariable } from './keywords/variable.js';
import type { Reader } from './reader.js';
import type { ActionList, Definition, NeverRule, RuleBase, WhileRule } from './rule.js';
import { requireStable } from './stable.js';
import type { Scope } from './subjects.js';
import { readValue, RuleValue } from './value.js';

// The statements that begin with a word of their own: WHILE, LET, DEFAULT and NEVER.

type Common = Omit<RuleBase, 'condition'>;

export function readDefinition(reader: Reader, common: Common): Definition {
  const kind = reader.peekWord() === 'LET' ? 'LET' : 'DEFAULT';
  reader.takeWord(kind);
  const subject = readWritableVariable(withGrammar(reader));
  reader.expect('=', `write ${kind} $x = ${kind === 'LET' ? '$y * 2' : '21'}`);
  const start = reader.here();
  const source = kind === 'LET' ? readFormula(reader) : readValue(reader);
  if (reader.peek() !== '')
    reader.expected('the end of the line', 'give each variable a DEFAULT of its own, and write decimals with a point');
  const value = (scope: Scope): string | undefined =>
    source instanceof RuleValue ? source.known(scope) : source.text(scope);
  const [first = subject, ...others] = source.subjects;
  const term: Term = { subjects: [first, ...others], transient: false, holds: (scope) => value(scope) !== undefined };
  reader.use(subject, kind === 'LET' ? 'raises' : 'arms', source instanceof RuleValue ? source.constant : undefined);
  return {
    ...common,
    kind,
    subject,
    operands: source.subjects,
    value,
    condition: { kind: 'term', term, start, end: reader.text.length },
  };
}

function readStableCondition(reader: Reader, word: string): Condition {
  const condition = readCondition(reader);
  requireStable(reader, condition, `${word} needs a state that can last`);
  return condition;
}

/** `colon` is the offset of one that stands outside quotes, or -1. */
export function readNeverRule(reader: Reader, common: Common, colon: number): NeverRule {
  reader.takeWord('NEVER');
  if (colon >= 0)
    reader.fail('NEVER takes no actions', 'it raises an alarm by itself; to act on a state, write WHILE', colon);
  return { ...common, kind: 'NEVER', condition: readStableCondition(reader, 'NEVER') };
}

/** The reader holds the text before the colon. */
export function readWhileRule(reader: Reader, common: Common): WhileRule {
  const { id, file, line, item, text, uses, checks, timedTerms } = common;
  const colon = reader.text.length;
  reader.takeWord('WHILE');
  reader.inWhile = true;
  const condition = readStableCondition(reader, 'WHILE');
  reader.afterUntil = reader.takeWord('UNTIL');
  const until = reader.afterUntil ? readStableCondition(reader, 'UNTIL') : undefined;
  [reader.text, reader.offset, reader.afterUntil] = [text, colon + 1, false];

  // A paused branch stores the rest of its own text, so the first one's ends before ELSE.
  const readBranch = (): ActionList => {
    reader.afterDelay = false;
    const actions = compact(readActions(reader));
    return { id, actions, text: text.slice(0, reader.offset) };
  };
  const active = readBranch();
  const inactive = reader.takeWord('ELSE') ? readBranch() : { id, actions: NONE, text };
  if (reader.peek() !== '') reader.fail('a WHILE rule has one ELSE', 'for a third state, write another WHILE rule');
  // Spelled out, since a spread makes an object of thrice the size.
  return {
    id,
    file,
    line,
    item,
    text,
    uses: compact(uses),
    checks,
    timedTerms: compact(timedTerms),
    kind: 'WHILE',
    condition,
    until,
    branches: { active, inactive },
  };
}
