import { LIMITS } from '../common/limits.js';
import { hashOf } from '../common/text.js';
import { type Condition, termsOf } from './condition.js';
import type { Reader } from './reader.js';

/** Fails at the first term that holds only for an instant. */
export function requireStable(reader: Reader, condition: Condition, why: string): void {
  const moment = termsOf(condition).find(({ node }) => node.term.transient)?.node;
  if (!moment) return;
  const text = reader.text.slice(moment.start, moment.end);
  const hint = /^(?:IO\s|\$|TIME|SUN|POWER|DMX|LEAK|ALARM)/i.test(text)
    ? `compare it with a value, as in ${text} = 1`
    : 'let another rule keep that event in a variable, and compare the variable';
  reader.fail(`${why}, and ${text} is an event that passes at once`, hint, moment.start);
}

export const FOR_PREFIX = 'FOR ';

/** It is named by its text, so that a reload which leaves that alone keeps its count. */
export function forSubject(operand: string, duration: string, afterUntil: boolean): string {
  const subject = `${FOR_PREFIX}${duration}${afterUntil ? ' after UNTIL' : ''}: ${operand}`;
  return subject.length <= LIMITS.nameLength ? subject : `${subject.slice(0, LIMITS.nameLength)}… ${hashOf(subject)}`;
}
