import { TIME_SUBJECT } from '../calendar/subjects.js';
import { isBuiltIn, POWER_SUBJECT } from './built-ins.js';
import { readCompared } from './check-comparisons.js';
import { compare, equalsQuoted, type Operator, toNumber } from './comparison.js';
import type { Term } from './condition.js';
import type { Action } from './keyword.js';
import type { Reader } from './reader.js';
import type { Scope } from './subjects.js';
import { readValue, type RuleValue } from './value.js';

/** The value of the event being evaluated, if it is an occurrence of `subject`. */
export function occurrence({ event }: Scope, subject: string): string | undefined {
  return event?.subject === subject && event.quiet !== true ? event.value : undefined;
}

/** The controller gives these their values, which are numbers however they are spelled: `TIME = "800"`. */
const isAlwaysNumber = (subject: string): boolean =>
  isBuiltIn(subject) || subject === TIME_SUBJECT || subject === POWER_SUBJECT;

// A site keeps a term for each comparison in its rules. As objects of a class they take a fifth of what closures do.

class TransientTerm implements Term {
  constructor(readonly subjects: Term['subjects']) {}

  get transient(): boolean {
    return true;
  }

  holds(scope: Scope): boolean {
    return occurrence(scope, this.subjects[0]) !== undefined;
  }
}

abstract class ComparingTerm {
  constructor(
    readonly subjects: Term['subjects'],
    protected readonly comparison: Operator,
    protected readonly value: RuleValue,
  ) {}

  get constant(): Term['constant'] {
    const { comparison: operator, value } = this;
    return value.constant === undefined ? undefined : { operator, value: value.constant };
  }

  protected matches(left: string | undefined, scope: Scope): boolean {
    const { comparison, value } = this;
    const right = left === undefined ? undefined : value.known(scope);
    if (left === undefined || right === undefined) return false;
    return value.keepsCodes && this.comparesCodes()
      ? equalsQuoted(left, right) === (comparison === '=')
      : compare(left, comparison, right);
  }

  private comparesCodes(): boolean {
    const { comparison, subjects, value } = this;
    if ((comparison !== '=' && comparison !== '!=') || isAlwaysNumber(subjects[0])) return false;
    return value.constant !== undefined || !value.subjects.some(isAlwaysNumber);
  }
}

class MatchingEventTerm extends ComparingTerm implements Term {
  get transient(): boolean {
    return true;
  }

  holds(scope: Scope): boolean {
    return this.matches(occurrence(scope, this.subjects[0]), scope);
  }
}

class StableTerm extends ComparingTerm implements Term {
  get transient(): boolean {
    return false;
  }

  get operator(): Operator {
    return this.comparison;
  }

  bound(scope: Scope): string | undefined {
    return this.value.known(scope);
  }

  holds(scope: Scope): boolean {
    return this.matches(scope.read(this.subjects[0]), scope);
  }
}

/** Holds during any event of `subject`. */
export const transientTerm = (subject: string): Term => new TransientTerm([subject]);

/** Holds during an event of `subject` whose value matches. */
export const matchingEventTerm = (subject: string, operator: Operator, value: RuleValue): Term =>
  new MatchingEventTerm([subject], operator, value);

/** Holds while the state of `subject` matches. */
export const stableTerm = (subject: string, operator: Operator, value: RuleValue): Term =>
  new StableTerm(value.constant === undefined ? [subject, ...value.subjects] : [subject], operator, value);

/** The rest of a term on something with a state: alone it is any change, with a comparison it is stable. */
export function readStateTerm(reader: Reader, subject: string): Term {
  const operator = reader.operator();
  return operator ? stableTerm(subject, operator, readCompared(reader, subject, operator)) : transientTerm(subject);
}

/** The rest of a term on something that only happens, with an optional test of its value. */
export function readEventTerm(reader: Reader, subject: string): Term {
  const operator = reader.operator();
  return operator
    ? matchingEventTerm(subject, operator, readCompared(reader, subject, operator))
    : transientTerm(subject);
}

/** The rest of an outside event that gives `subject` a state. */
export function readStateEvent(reader: Reader, subject: string): Action {
  reader.expect('=', 'this event needs a value');
  const value = readValue(reader);
  return (host) => host.set(subject, value.text(host));
}

/** Reads one or more targets, and the `=` after them. */
export function readTargets<Target>(reader: Reader, readOne: (reader: Reader) => Target): Target[] {
  const targets = [readOne(reader)];
  while (!reader.take('=')) {
    if (reader.atBoundary()) reader.expected('= and a value');
    targets.push(readOne(reader));
  }
  return targets;
}

/** The same term, for a subject that reads as `initial` until something sets it, as a DMX channel reads 0. */
export function withInitial(term: Term, initial: string): Term {
  const read = (scope: Scope, subject: string): string | undefined =>
    scope.read(subject) ?? (subject === term.subjects[0] ? initial : undefined);
  const { subjects, transient, momentary, operator, constant } = term;
  return {
    subjects,
    transient,
    momentary,
    operator,
    constant,
    bound: (scope) => term.bound?.(scope),
    holds: (scope) => term.holds({ event: scope.event, read: (subject) => read(scope, subject) }),
  };
}

/** The rest of a term on something that is ON or OFF. */
export function readSwitchTerm(reader: Reader, subject: string, what: string): Term {
  const start = reader.here();
  const term = readStateTerm(reader, subject);
  if (term.constant && toNumber(term.constant.value) === undefined)
    reader.fail(`${what} is ON or OFF`, undefined, start);
  return term;
}

/** The rest of an outside event that sets `subject` to ON or OFF. */
export function readSwitchEvent(reader: Reader, subject: string): Action {
  reader.expect('=');
  const value = ['ON', 'OFF'].find((word) => reader.takeWord(word)) ?? reader.expected('ON or OFF');
  return (host) => host.set(subject, value);
}
