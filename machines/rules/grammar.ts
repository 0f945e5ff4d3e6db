import { LIMITS } from '../common/limits.js';
import { didYouMean, quote } from '../common/text.js';
import { LATE_HINT } from './built-ins.js';
import type { Condition } from './condition.js';
import type { Term } from './condition.js';
import { readDuration } from './delay.js';
import type { Action, Keyword } from './keyword.js';
import { KEYWORDS } from './keywords/index.js';
import { variable } from './keywords/variable.js';
import type { Reader } from './reader.js';
import type { CompiledAction } from './rule.js';
import { forSubject, requireStable } from './stable.js';
import { withWholeSums } from './sums.js';

type Role = 'term' | 'action' | 'event';

const KEYWORD = /[\p{L}\p{N}_]+/uy;
const NOUNS: Readonly<Record<Role, string>> = { term: 'event', action: 'action', event: 'event' };

const MISPLACED: Readonly<Record<string, string>> = {
  ELSE: 'only a WHILE rule has ELSE',
  UNTIL: 'only a WHILE rule has UNTIL',
  WHILE: 'WHILE stands only at the start of a line',
  NEVER: 'NEVER stands only at the start of a line',
  LET: 'LET stands on a line of its own; in an action write $x = CALC(…)',
};

function misplaced(keyword: Keyword, role: Role): string {
  if (keyword.unsupported !== undefined) return `${keyword.name} is unsupported: ${keyword.unsupported}`;
  if (role === 'event' && keyword.term) return `${keyword.name} is raised by the controller itself, never from outside`;
  return role === 'action'
    ? `${keyword.name} is an event, not an action`
    : `${keyword.name} is an action, not an event`;
}

/** Reads a keyword, and returns its reader for this role. */
function readKeyword<R extends Role>(reader: Reader, role: R): NonNullable<Keyword[R]> {
  const start = reader.here();
  const word = reader.peek() === '$' ? undefined : (reader.match(KEYWORD) ?? reader.expected(`an ${NOUNS[role]}`));
  const keyword = word === undefined ? variable : KEYWORDS.get(word.toUpperCase());
  if (keyword && reader.knows(keyword)) return keyword[role] ?? reader.fail(misplaced(keyword, role), undefined, start);
  const fitting = [...KEYWORDS.values()].filter((each) => each[role]).map((each) => each.name);
  const hint = /\p{L}\([^()]*,\s*$/u.test(reader.text.slice(Math.max(0, start - LIMITS.nameLength), start))
    ? 'a function stands in a formula, as in CALC(min($a, 65))'
    : /^\d/.test(word ?? '')
      ? 'write times as 0830 and decimals as 1.5'
      : reader.text.startsWith('.', reader.offset)
        ? 'put IO before a datapoint'
        : (MISPLACED[word?.toUpperCase() ?? ''] ??
          didYouMean(word ?? '', role === 'term' ? [...fitting, 'WHILE'] : fitting));
  return reader.fail(`unknown ${NOUNS[role]} ${quote(word ?? '')}`, hint, start);
}

class ConditionGrammar {
  private terms = 0;

  constructor(private readonly reader: Reader) {}

  /** AND and OR have equal precedence, and group from the left. */
  sequence(depth: number): Condition {
    const { reader } = this;
    let condition = this.timedOperand(depth);
    let firstJoin: string | undefined;
    for (let join = reader.peekWord(); join === 'AND' || join === 'OR'; join = reader.peekWord()) {
      if (firstJoin !== undefined && join !== firstJoin && condition.kind === firstJoin) {
        reader.warn(
          reader.here(),
          'AND and OR are mixed without brackets, and are read from left to right',
          'add brackets to say what you mean',
        );
      }
      firstJoin ??= join;
      reader.takeWord(join);
      condition = { kind: join, left: condition, right: this.timedOperand(depth) };
    }
    return condition;
  }

  /** FOR takes the term or bracket before it, with its NOT. */
  private timedOperand(depth: number): Condition {
    const { reader } = this;
    const start = reader.here();
    const operand = this.operand(depth);
    if (!reader.seesFor()) return operand;
    requireStable(reader, operand, 'FOR needs a state that can last');
    const textTo = (from: number): string => reader.text.slice(from, reader.offset).trim().replace(/\s+/g, ' ');
    const operandText = textTo(start);
    reader.takeWord('FOR');
    const durationStart = reader.here();
    const duration = readDuration(reader);
    const subject = forSubject(operandText, textTo(durationStart), reader.afterUntil);
    reader.timedTerms.push({ subject, operand, duration, afterUntil: reader.afterUntil });
    const term: Term = { subjects: [subject], transient: false, holds: (scope) => scope.read(subject) === 'ON' };
    return { kind: 'term', term, start, end: start + reader.text.slice(start, reader.offset).trimEnd().length };
  }

  private operand(depth: number): Condition {
    const { reader } = this;
    const start = reader.here();
    if (depth > LIMITS.bracketDepth) reader.fail(`brackets and NOT nest at most ${LIMITS.bracketDepth} deep`);
    if (reader.takeWord('NOT')) return { kind: 'NOT', operand: this.operand(depth + 1) };
    if (reader.take('(')) {
      const inner = this.sequence(depth + 1);
      if (reader.peek() === '') reader.fail('this bracket is never closed', undefined, start);
      if (!reader.take(')')) reader.expected('AND, OR or )');
      return inner;
    }
    if (++this.terms > LIMITS.termsInCondition) reader.fail(`a condition has at most ${LIMITS.termsInCondition} terms`);
    const term = readKeyword(reader, 'term')(reader);
    return { kind: 'term', term, start, end: start + reader.text.slice(start, reader.offset).trimEnd().length };
  }
}

/** Lets a formula's `if` read its condition. Formulas cannot import the grammar, which imports them. */
export function withGrammar(reader: Reader): Reader {
  // They share one count of terms, or nested ones could overflow the stack.
  let grammar: ConditionGrammar | undefined;
  reader.readCondition ??= (depth) => (grammar ??= new ConditionGrammar(reader)).sequence(depth);
  return reader;
}

/** Reads a condition that takes up the rest of the reader's text, or in a WHILE rule goes up to UNTIL. */
export function readCondition(reader: Reader): Condition {
  withGrammar(reader).inCondition = true;
  const condition = new ConditionGrammar(reader).sequence(0);
  if (reader.peek() === ')') reader.fail('this bracket closes nothing');
  if (reader.peekWord() === 'FOR' && !reader.seesFor()) reader.fail('FOR needs a duration', 'write FOR 90s or FOR 10m');
  if (reader.peekWord() === 'WITHIN') reader.fail('only WAIT and PROGRAMTIMER take WITHIN', LATE_HINT);
  if (reader.peekWord() === 'UNTIL' && !reader.inWhile)
    reader.fail('only a WHILE rule has UNTIL', 'begin the line with WHILE');
  if (reader.peek() !== '' && (reader.afterUntil || reader.peekWord() !== 'UNTIL'))
    reader.expected(
      'AND, OR or the colon',
      reader.sees(/,\d/y) ? 'write decimals with a point, as in 21.5' : didYouMean(reader.peekWord(), ['AND', 'OR']),
    );
  reader.inCondition = false;
  return condition;
}

/** Reads to the end of the text, or in a WHILE rule up to ELSE. */
export function readActions(reader: Reader): CompiledAction[] {
  const actions: CompiledAction[] = [];
  const isAtEnd = (): boolean => reader.peek() === '' || (reader.inWhile && reader.peekWord() === 'ELSE');
  for (withGrammar(reader); ;) {
    const start = reader.here();
    const run = readKeyword(reader, 'action')(reader);
    actions.push(reader.inWhile ? { run, start, targets: reader.targets.splice(0) } : { run, start });
    if (isAtEnd()) return reader.behaviour.has('wholeSums') ? withWholeSums(actions) : actions;
    const comma = reader.here();
    if (!reader.take(',')) reader.expected('a comma or the end of the rule');
    if (isAtEnd()) reader.fail('no action follows this comma', 'remove it', comma);
  }
}

export function readOutsideEvent(reader: Reader): Action {
  withGrammar(reader);
  const raise = readKeyword(reader, 'event')(reader);
  if (reader.peek() !== '') reader.expected('the end of the event', 'give one event, with = before its value');
  return raise;
}
