import { type Behaviour, type Correction, NEWEST } from '../behaviour.js';
import { type Diagnostic, warning } from '../common/findings.js';
import { LIMITS } from '../common/limits.js';
import { quote } from '../common/text.js';
import type { SiteFacts } from '../site/site-facts.js';
import type { Operator } from './comparison.js';
import type { Condition } from './condition.js';
import type { Scope } from './subjects.js';

export const CLOSING_QUOTES: Readonly<Record<string, string>> = { '"': '"', '“': '”', '`': '`' };

const NAME = /[^\s,()=<>"“”`]+/y;
const OPERATOR = /<=|>=|==|=>|=<|!=|<>|[=<>]/y;
const OPERATOR_HINTS: Readonly<Record<string, string>> = {
  '==': 'write =',
  '=>': 'write >=',
  '=<': 'write <=',
  '<>': 'write !=',
};
/** FOR is a keyword only before a duration, so `$mode = for` stays text. */
const FOR = /FOR\s+(?=[\d.$]|CALC\s*\(|IO\s)/iy;

/** A number of seconds, as a rule gives it. */
export interface Duration {
  readonly subjects: readonly string[];
  readonly fixedMs?: number;
  /** In milliseconds, or why there is none. */
  of(scope: Scope): number | string;
}

/** `operand FOR duration`. The core keeps it as the state of `subject`. */
export interface TimedTerm {
  readonly subject: string;
  readonly operand: Condition;
  readonly duration: Duration;
  readonly afterUntil: boolean;
}

function isSpaceAt(text: string, offset: number): boolean {
  const code = text.charCodeAt(offset);
  return code === 32 || ((code < 32 || code > 126) && /\s/.test(text.charAt(offset)));
}

export class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** How a rule touches a subject. `raises` is a change at once; `arms` is one after a delay. */
export interface Use {
  readonly subject: string;
  readonly role: 'reads' | 'raises' | 'arms';
  /** The value raised, where it is fixed. */
  readonly constant?: string | undefined;
  /** Set where a variable is given what another variable or a datapoint holds. */
  readonly isCopy?: boolean;
  /** Of a timer that is set to repeat, where it is fixed. */
  readonly periodMs?: number | undefined;
}

/** Checks one place of a rule against the whole site, once that is known. */
export type SiteCheck = (site: SiteFacts) => Diagnostic | undefined;

/** A cursor over one rule's text. It also gathers what the rule uses, and the checks to make later. */
export class Reader {
  offset = 0;
  inCondition = false;
  /** Set by WAIT: what follows is no longer an immediate consequence. */
  afterDelay = false;
  inWhile = false;
  afterUntil = false;
  /** Set while the value of a hold is read, which FOR may follow. */
  inHold = false;
  /** How deep the formula that is being read lies within others. */
  formulaDepth = 0;
  /** Set by the grammar. */
  readCondition: ((depth: number) => Condition) | undefined;
  readonly timedTerms: TimedTerm[] = [];
  /** The subjects in the conditions of `if`. Some, such as TIME, have a state only while a rule watches them. */
  tested: Set<string> | undefined;
  formulaConditions: Condition[] | undefined;
  /** The outputs and alarms that the actions so far have named, such as `IO k.1`, `LOCK k.1` or `ALARM frost`. */
  readonly targets: string[] = [];
  readonly uses: Use[] = [];
  readonly checks: { readonly offset: number; readonly check: SiteCheck }[] = [];
  private word = '';
  private wordAt = -1;
  private wordIn = '';

  /** `text` is narrowed to the condition while that is read. */
  constructor(
    public text: string,
    readonly behaviour: Behaviour = NEWEST,
  ) {}

  get hasBuildingWords(): boolean {
    return this.behaviour.has('buildingWords');
  }

  /** Whether a keyword or a built-in exists in this behaviour version. */
  knows(word: { readonly since?: Correction } | undefined): boolean {
    return word !== undefined && (!word.since || this.behaviour.has(word.since));
  }

  seesFor(): boolean {
    return this.hasBuildingWords && this.sees(FOR) !== undefined;
  }

  /** Skips spaces, and returns the offset of what follows. */
  here(): number {
    while (this.offset < this.text.length && isSpaceAt(this.text, this.offset)) this.offset++;
    return this.offset;
  }

  /** The next character, or empty text at the end. */
  peek(): string {
    return this.text.charAt(this.here());
  }

  /** Looks ahead with a sticky pattern. */
  sees(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.here());
    return pattern.test(this.text) ? this.text.slice(start, pattern.lastIndex) : undefined;
  }

  match(pattern: RegExp): string | undefined {
    const found = this.sees(pattern);
    this.offset += found?.length ?? 0;
    return found;
  }

  /** The next bare word in upper case, or empty text. */
  peekWord(): string {
    // The grammar asks several times at each word.
    if (this.here() !== this.wordAt || this.text !== this.wordIn) {
      this.word = this.sees(NAME)?.toUpperCase() ?? '';
      this.wordAt = this.offset;
      this.wordIn = this.text;
    }
    return this.word;
  }

  takeWord(upperCaseWord: string): boolean {
    return this.peekWord() === upperCaseWord && this.match(NAME) !== undefined;
  }

  take(symbol: string): boolean {
    if (!this.text.startsWith(symbol, this.here())) return false;
    this.offset += symbol.length;
    return true;
  }

  expect(symbol: string, hint?: string): void {
    if (!this.take(symbol)) this.expected(symbol, hint);
  }

  /** Whether the current term or action has ended. */
  atBoundary(): boolean {
    const next = this.peek();
    if (next === '' || next === ',') return true;
    if (this.inWhile && this.peekWord() === (this.inCondition ? 'UNTIL' : 'ELSE')) return true;
    if ((this.inCondition || this.inHold) && this.seesFor()) return true;
    return this.inCondition && (next === ')' || ['AND', 'OR'].includes(this.peekWord()));
  }

  quoted(): string | undefined {
    const closing = CLOSING_QUOTES[this.peek()];
    if (closing === undefined) return undefined;
    const end = this.text.indexOf(closing, this.offset + 1);
    if (end < 0) this.fail('this quote is never closed', `end it with ${closing}`);
    const text = this.text.slice(this.offset + 1, end);
    this.offset = end + 1;
    return text;
  }

  /** A bare or quoted name, in the case that it was written in. */
  name(what: string): string {
    const start = this.here();
    const name = this.atBoundary() ? undefined : (this.quoted() ?? this.match(NAME));
    if (name === undefined) this.expected(what);
    if (name === '') this.fail(`${what} cannot be empty`, undefined, start);
    if (name.length > LIMITS.nameLength)
      this.fail(`a name has at most ${LIMITS.nameLength} characters`, undefined, start);
    if (!name.endsWith('!') || !this.text.startsWith('=', this.offset) || !this.inCondition) return name;
    this.offset--;
    return name.slice(0, -1);
  }

  operator(): Operator | undefined {
    const symbol = this.sees(OPERATOR);
    if (symbol === undefined) return undefined;
    const hint = OPERATOR_HINTS[symbol];
    if (hint !== undefined || (symbol === '!=' && !this.hasBuildingWords))
      this.fail(`there is no ${symbol} operator`, hint);
    this.offset += symbol.length;
    return symbol as Operator;
  }

  /** Returns the subject. One that was read just before is noted once, and its text is shared. */
  use(subject: string, role: Use['role'], constant?: string, isCopy = false): string {
    const last = this.uses.at(-1);
    if (role === 'reads' && last?.role === role && last.subject === subject) return last.subject;
    this.uses.push({ subject, role: role === 'raises' && this.afterDelay ? 'arms' : role, constant, isCopy });
    return subject;
  }

  check(offset: number, check: SiteCheck): void {
    this.checks.push({ offset, check });
  }

  warn(offset: number, message: string, hint?: string): void {
    this.check(offset, () => warning(message, hint));
  }

  expected(what: string, hint?: string): never {
    const found = this.sees(NAME) ?? this.peek();
    return this.fail(`expected ${what}${found === '' ? ' here' : `, not ${quote(found)}`}`, hint);
  }

  fail(message: string, hint?: string, offset: number = this.here()): never {
    throw new SyntaxFault(message, offset, hint);
  }
}
