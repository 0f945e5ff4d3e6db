import { LIMITS } from '../common/limits.js';
import { compact } from '../common/lists.js';
import { listed } from '../common/text.js';
import { sumCheck, type ValuePurpose } from './check-sums.js';
import { textCheck } from './check-text.js';
import { toNumber } from './comparison.js';
import { type Formula, readBracketedFormula } from './formula.js';
import type { Reader } from './reader.js';
import { noteVariableRead, readVariable, readWatchedPoint } from './references.js';
import type { Scope } from './subjects.js';

const WORD_IN_ACTION = /(?:[^\s,"“”`$]|\$(?![\p{L}\p{N}_]))+/uy;
const WORD_IN_CONDITION = /(?:[^\s,"“”`$()=<>]|\$(?![\p{L}\p{N}_]))+/uy;

export type ValuePart =
  | { readonly kind: 'word' | 'quoted'; readonly text: string } /** For a formula, `subject` is its text. */
  | { readonly kind: 'read'; readonly subject: string; readonly formula?: Formula };

/** An action needs the value of a formula that has none. It is skipped and logged, and the rule goes on. */
export class NoValue extends Error {}

const readOf = (part: ValuePart, scope: Scope): string | undefined =>
  part.kind !== 'read' ? part.text : part.formula ? part.formula.text(scope) : scope.read(part.subject);

/** What was never set reads as empty text. Throws `NoValue` for a formula without one. */
export function textOfPart(part: ValuePart, scope: Scope): string {
  const text = readOf(part, scope);
  if (text !== undefined || part.kind !== 'read' || !part.formula) return text ?? '';
  const lacking = part.formula.subjects.filter(
    (subject) => /^(?:IO |\$)/.test(subject) && toNumber(scope.read(subject) ?? '') === undefined,
  );
  const why =
    lacking.length > 0
      ? `there is no number in ${listed(lacking)}`
      : 'it divides by zero, or an operand is stale or out of range';
  throw new NoValue(`an action was skipped, since ${part.subject} has no value: ${why}`);
}

/** A run of words, quoted texts, variables and datapoint reads, joined with nothing between them. */
export class RuleValue {
  /** The text, where no part is read at run time. */
  readonly constant: string | undefined;

  /** Nearly every value has one part, which is kept without a list. */
  private readonly content: ValuePart | readonly ValuePart[];

  /** With `keepsCodes`, `=` takes a code such as 0012 for text. */
  constructor(
    parts: readonly ValuePart[],
    readonly keepsCodes = false,
  ) {
    this.content = (parts.length === 1 ? parts[0] : undefined) ?? compact(parts);
    let constant: string | undefined = '';
    for (const part of parts)
      constant = constant === undefined || part.kind === 'read' ? undefined : constant + part.text;
    this.constant = constant;
  }

  get parts(): readonly ValuePart[] {
    return 'kind' in this.content ? [this.content] : this.content;
  }

  get subjects(): string[] {
    return this.parts.flatMap((part) => (part.kind === 'read' ? (part.formula?.subjects ?? [part.subject]) : []));
  }

  /** Whether it is just this bare word, such as FLIP. In quotes the word is plain text. */
  isWord(upperCaseWord: string): boolean {
    return this.parts.length === 1 && this.parts[0]?.kind === 'word' && this.constant?.toUpperCase() === upperCaseWord;
  }

  get hasFormula(): boolean {
    return this.parts.some((part) => part.kind === 'read' && part.formula);
  }

  /** As `text`, but undefined where a formula has no value. */
  unlessUndefined(scope: Scope): string | undefined {
    const lacksValue = this.parts.some(
      (part) => part.kind === 'read' && part.formula && part.formula.text(scope) === undefined,
    );
    return lacksValue ? undefined : this.text(scope);
  }

  /** See `textOfPart`. */
  text(scope: Scope): string {
    if (this.constant !== undefined) return this.constant;
    let text = '';
    for (const part of this.parts) text += textOfPart(part, scope);
    return text;
  }

  /** Undefined if any part was never set. */
  known(scope: Scope): string | undefined {
    if (this.constant !== undefined) return this.constant;
    if ('kind' in this.content) return readOf(this.content, scope);
    const texts = this.parts.map((part) => readOf(part, scope));
    return texts.includes(undefined) ? undefined : texts.join('');
  }
}

/** Reads one word, quoted text, variable or `IO point`. */
export function readPart(reader: Reader): ValuePart {
  const start = reader.here();
  const quoted = reader.quoted();
  if (quoted !== undefined) return { kind: 'quoted', text: quoted };
  const variable = readVariable(reader);
  if (variable !== undefined) {
    noteVariableRead(reader, variable, start);
    return { kind: 'read', subject: variable };
  }
  if (reader.hasBuildingWords && reader.match(/CALC(?=\s*\()/iy)) {
    const formula = readBracketedFormula(reader);
    return { kind: 'read', subject: reader.text.slice(start, reader.offset), formula };
  }
  if (reader.takeWord('IO')) return { kind: 'read', subject: readWatchedPoint(reader) };
  const word = reader.match(reader.inCondition ? WORD_IN_CONDITION : WORD_IN_ACTION);
  if (word !== undefined) return { kind: 'word', text: word };
  if (reader.peek() === '”') reader.fail('this quote closes nothing', 'open it with “');
  const hasUntil = !reader.inWhile && /\sUNTIL\s/i.test(reader.text);
  return reader.expected(
    'a value',
    hasUntil ? 'only a WHILE rule has UNTIL' : reader.inCondition ? 'join terms with AND or OR' : undefined,
  );
}

/** Reads to the end of the term or action, or up to the bare word `stopWord`. */
export function readValue(reader: Reader, what = 'a value', purpose: ValuePurpose = {}, stopWord?: string): RuleValue {
  const start = reader.here();
  const parts: ValuePart[] = [];
  let secondWord: number | undefined;
  // FOR and CRITICAL are keywords only after a value.
  const isAtEnd = (): boolean => (parts.length > 0 || !reader.seesFor()) && reader.atBoundary();
  while (!isAtEnd() && (reader.peekWord() !== stopWord || (stopWord === 'CRITICAL' && parts.length === 0))) {
    const offset = reader.here();
    const part = readPart(reader);
    if (part.kind === 'word' && parts.at(-1)?.kind === 'word') secondWord ??= offset;
    const isAlone = parts.length === 0 && !purpose.wants && reader.atBoundary();
    const checkText = part.kind === 'read' ? undefined : textCheck(part.kind, part.text, isAlone);
    if (checkText) reader.check(offset, checkText);
    parts.push(part);
  }
  if (parts.length === 0) reader.expected(what);
  const checkSum = sumCheck(reader.text.slice(start, reader.offset).trim(), purpose);
  const gluedSign =
    parts.some((part) => part.kind === 'word' && /^[-+*/]/.test(part.text)) &&
    parts.some((part) => part.kind === 'read' && part.formula);
  if (checkSum) reader.check(start, checkSum);
  else if (
    !reader.inWhile &&
    parts.some((part, index) => index > 0 && part.kind === 'word' && /^ELSE$/i.test(part.text))
  )
    reader.warn(start, 'ELSE and what follows it are part of this value', 'only a WHILE rule has ELSE');
  else if (gluedSign && parts[0]?.kind !== 'word' && !parts.some(({ kind }) => kind === 'quoted'))
    reader.warn(start, 'what stands beside CALC(…) is joined to it as text', 'put the whole sum inside its brackets');
  else if (secondWord !== undefined) {
    // In quotes, a variable or a read would be plain text.
    const hint = `put the words in quotes, or add the missing ${reader.inCondition ? 'AND or OR' : 'comma'}`;
    reader.warn(secondWord, 'bare words in a row are joined with no space', hint);
  }
  const value = new RuleValue(
    parts,
    reader.behaviour.has('quotedCodes') && parts.some(({ kind }) => kind === 'quoted'),
  );
  if ((value.constant?.length ?? 0) > LIMITS.valueLength) {
    reader.fail(`a value has at most ${LIMITS.valueLength} characters`, undefined, start);
  }
  return value;
}
