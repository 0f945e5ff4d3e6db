import { LIMITS } from '../common/limits.js';
import { didYouMean, quote } from '../common/text.js';
import { type Arithmetic, formatNumber, operate, rounded } from './arithmetic.js';
import { toNumber } from './comparison.js';
import { type Condition, subjectsOf, type Term, truthOf } from './condition.js';
import { type Expression, FORMULA_FUNCTIONS, sumOf } from './formula-functions.js';
import type { Reader } from './reader.js';
import { noteVariableRead, readVariable, readWatchedPoint } from './references.js';
import { requireStable } from './stable.js';
import { isPointSubject, lastNumberSubject, pointOf, type Scope, staleSubject } from './subjects.js';

export interface Formula {
  readonly subjects: readonly string[];
  /** Undefined without a value. */
  text(scope: Scope): string | undefined;
}

interface Operand {
  readonly value: Expression;
  readonly start: number;
  /** The datapoints that it names. */
  readonly points: readonly string[];
  /** Set where it is a plain number. */
  readonly constant: number | undefined;
}

const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?/iy;
const WORD = /\p{L}[\p{L}\p{N}_]*/uy;
const NAMES = [...FORMULA_FUNCTIONS.keys(), 'avg', 'if'];

/** A failed reading counts as the last number before it. */
function numberOf(subject: string): Expression {
  const lastNumber = isPointSubject(subject) ? lastNumberSubject(pointOf(subject)) : undefined;
  return (scope) => {
    const number = toNumber(scope.read(subject) ?? '');
    return number ?? (lastNumber === undefined ? undefined : toNumber(scope.read(lastNumber) ?? ''));
  };
}

/** Leaves out operands that have no value, or that read a stale datapoint to get it. */
function average(operands: readonly Operand[]): Expression {
  return (scope) => {
    const dead = new Set<string>();
    const values = operands.flatMap(({ value }) => {
      let isLive = true;
      const read = (subject: string): string | undefined => {
        if (!isPointSubject(subject) || scope.read(staleSubject(pointOf(subject))) !== 'ON') return scope.read(subject);
        dead.add(subject);
        isLive = false;
        return undefined;
      };
      const number = value({ event: scope.event, read });
      return isLive && number !== undefined ? number : [];
    });
    // Reading the dead ones tells a WHILE rule that the result is unknown for their sake.
    if (values.length === 0) for (const subject of dead) scope.read(subject);
    const sum = sumOf(values);
    return sum === undefined ? undefined : operate(sum, '/', values.length);
  };
}

/** Reads a stale datapoint only where the other terms leave the answer open, since reading one makes the result unknown. */
function decide(condition: Condition, scope: Scope): boolean {
  const isLive = ({ subjects }: Term): boolean =>
    subjects.every((subject) => !isPointSubject(subject) || scope.read(staleSubject(pointOf(subject))) !== 'ON');
  const state = withLastNumbers(scope);
  // A term may hold another `if`, so working each out twice would double the time with every level.
  const known = new Map<Term, boolean>();
  const truth = (term: Term): boolean => known.get(term) ?? known.set(term, term.holds(state)).get(term) === true;
  return (truthOf(condition, (term) => (isLive(term) ? truth(term) : undefined)) ?? truthOf(condition, truth)) === true;
}

class FormulaGrammar {
  readonly subjects: string[] = [];
  private operands = 0;

  constructor(private readonly reader: Reader) {}

  sum(): Expression {
    const { reader } = this;
    if (++reader.formulaDepth > LIMITS.bracketDepth) reader.fail(`a formula nests at most ${LIMITS.bracketDepth} deep`);
    const sum = this.chain(/[-+]/y, () => this.chain(/[*/%]/y, () => this.signed()));
    reader.formulaDepth--;
    return sum;
  }

  /** Fails with the likeliest reason why a formula stops here. */
  unexpected(wanted: string): never {
    const { reader } = this;
    const next = reader.peek();
    const hints: [boolean, string][] = [
      [next === '^' || reader.sees(/\*/y) !== undefined, 'for a power, write pow(x, 2)'],
      [next === ',' && reader.sees(/,\d/y) !== undefined, 'write decimals with a point, as in 1.5'],
      [next === ';', 'put commas between the operands of a function'],
      [/[<>=]/.test(next), 'compare inside if(…), or put the formula in CALC(…) and the comparison after it'],
      [/[×x÷·:−–]/.test(next), 'the operators are + - * / and %'],
      [/[\d$(]/.test(next), 'is an operator missing?'],
    ];
    return reader.expected(wanted, hints.find(([applies]) => applies)?.[1]);
  }

  private chain(operators: RegExp, readOperand: () => Expression): Expression {
    const first = readOperand();
    const steps: [Arithmetic, Expression][] = [];
    for (let sign = this.reader.match(operators); sign; sign = this.reader.match(operators))
      steps.push([sign as Arithmetic, readOperand()]);
    if (steps.length === 0) return first;
    return (scope) =>
      steps.reduce((left, [operator, operand]) => {
        const right = operand(scope);
        return left === undefined || right === undefined ? undefined : operate(left, operator, right);
      }, first(scope));
  }

  private signed(): Expression {
    let isNegative = false;
    while (this.reader.take('-')) isNegative = !isNegative;
    const value = this.primary();
    if (!isNegative) return value;
    return (scope) => {
      const number = value(scope);
      return number && -number;
    };
  }

  private primary(): Expression {
    const { reader } = this;
    const start = reader.here();
    if (++this.operands > LIMITS.termsInCondition)
      reader.fail(`a formula has at most ${LIMITS.termsInCondition} operands`);
    if (reader.take('(')) return this.closed(start, this.sum(), 'an operator or )');
    const digits = reader.match(NUMBER);
    if (digits !== undefined) {
      const number = toNumber(digits) ?? reader.fail('this number is too large', undefined, start);
      return () => number;
    }
    const subject = this.readSubject();
    if (subject !== undefined) {
      this.subjects.push(subject);
      return numberOf(subject);
    }
    const word = reader.match(WORD) ?? this.unexpected('a number, a variable, IO or a function');
    const name = word.toLowerCase();
    if (name === 'calc' && reader.peek() === '(') return this.primary();
    if (!NAMES.includes(name)) {
      const hint = reader.text.startsWith('.', reader.offset)
        ? 'put IO before a datapoint'
        : reader.peek() === '('
          ? (didYouMean(name, NAMES) ?? `there are ${NAMES.join(', ')}`)
          : `a variable starts with $, as in $${name}`;
      reader.fail(`a formula has no ${quote(word)}`, hint, start);
    }
    const open = reader.here();
    reader.expect('(');
    return this.closed(open, name === 'if' ? this.choice() : this.call(name, start), 'a comma or )');
  }

  private readSubject(): string | undefined {
    const { reader } = this;
    const start = reader.here();
    const variable = readVariable(reader);
    if (variable !== undefined) noteVariableRead(reader, variable, start);
    if (variable !== undefined || !reader.takeWord('IO')) return variable;
    const [nameStart, subject] = [reader.here(), readWatchedPoint(reader)];
    if (/[*+%]|-(?:\$|\d*\.\d)/.test(subject))
      reader.warn(
        nameStart,
        `all of ${quote(pointOf(subject))} is taken for the datapoint's name`,
        'put spaces around the operator',
      );
    return subject;
  }

  closed(open: number, inner: Expression, wanted: string): Expression {
    const { reader } = this;
    if (reader.peek() === '') reader.fail('this bracket is never closed', 'add a )', open);
    return reader.take(')') ? inner : this.unexpected(wanted);
  }

  private operand(): Operand {
    const { reader, subjects } = this;
    const [start, before] = [reader.here(), subjects.length];
    const value = this.sum();
    const points = subjects.slice(before).filter(isPointSubject).map(pointOf);
    return { value, start, points, constant: toNumber(reader.text.slice(start, reader.offset).trim()) };
  }

  private call(name: string, start: number): Expression {
    const { reader } = this;
    const operands = [this.operand()];
    while (reader.take(',')) operands.push(this.operand());
    const known = FORMULA_FUNCTIONS.get(name);
    if (!known) {
      for (const point of new Set(operands.flatMap(({ points }) => points))) this.subjects.push(staleSubject(point));
      return average(operands);
    }
    if (reader.peek() === ')' && !known.takes(operands.length))
      reader.fail(
        `${name} takes another number of operands than ${operands.length}`,
        `write ${known.form}, and decimals with a point`,
        start,
      );
    this.checkOrder(name, operands);
    return (scope) => {
      const values = operands.map(({ value }) => value(scope));
      return values.every((value) => value !== undefined) ? rounded(known.apply(values) ?? NaN) : undefined;
    };
  }

  private checkOrder(name: string, operands: readonly Operand[]): void {
    const [isCurve, isClamp] = [name === 'curve', name === 'clamp'];
    const ordered = operands.filter((_, index) => (isCurve ? index % 2 === 1 : isClamp && index > 0));
    for (const [index, { constant, start }] of ordered.entries()) {
      const rise = (constant ?? NaN) - (ordered[index - 1]?.constant ?? NaN);
      if (isCurve && rise <= 0)
        this.reader.fail('the x values of a curve must rise', 'list its points from the lowest x up', start);
      if (isClamp && rise < 0)
        this.reader.fail('the high bound is below the low one', 'write clamp(x, low, high)', start);
    }
  }

  private choice(): Expression {
    const { reader } = this;
    const { inCondition } = reader;
    reader.inCondition = true;
    const condition = reader.readCondition?.(reader.formulaDepth) ?? reader.fail('if cannot be used here');
    reader.inCondition = inCondition;
    requireStable(reader, condition, 'if needs a state to look at');
    for (const subject of new Set(subjectsOf(condition))) {
      this.subjects.push(subject);
      (reader.tested ??= new Set()).add(subject);
    }
    (reader.formulaConditions ??= []).push(condition);
    const branch = (): Expression =>
      reader.take(',') ? this.sum() : reader.expected('a comma', 'write if(condition, a, b)');
    const [then, otherwise] = [branch(), branch()];
    return (scope) => (decide(condition, scope) ? then : otherwise)(scope);
  }
}

/** The same state, with each failed reading as the last number before it. */
export function withLastNumbers(scope: Scope): Scope {
  const read = (subject: string): string | undefined => {
    const text = scope.read(subject);
    const hasFailed = text !== undefined && isPointSubject(subject) && toNumber(text) === undefined;
    return (hasFailed ? scope.read(lastNumberSubject(pointOf(subject))) : undefined) ?? text;
  };
  return { event: scope.event, read };
}

function formulaOf({ subjects }: FormulaGrammar, value: Expression): Formula {
  const text = (scope: Scope): string | undefined => {
    const number = value(scope);
    return number === undefined ? undefined : formatNumber(number);
  };
  return { subjects: [...new Set(subjects)], text };
}

/** Reads `(formula)`, after CALC. */
export function readBracketedFormula(reader: Reader): Formula {
  const grammar = new FormulaGrammar(reader);
  const open = reader.here();
  reader.expect('(');
  return formulaOf(grammar, grammar.closed(open, grammar.sum(), 'an operator or )'));
}

/** Reads a formula that takes up the rest of the text. */
export function readFormula(reader: Reader): Formula {
  const grammar = new FormulaGrammar(reader);
  const value = grammar.sum();
  if (reader.peek() === ')') reader.fail('this bracket closes nothing', 'remove it');
  if (reader.peek() !== '') grammar.unexpected('an operator or the end of the line');
  return formulaOf(grammar, value);
}
