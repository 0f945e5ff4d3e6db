import { withGrammar } from './grammar.js';
import { readValue, type RuleValue } from './value.js';

// Pieces of the language on their own, as the API, scenarios and stored waits give them.
import type { Behaviour } from '../behaviour.js';
import { LIMITS } from '../common/limits.js';
import { plainSpaces } from '../common/text.js';
import { UserError } from '../common/user-error.js';
import { REPORTS } from '../connections/addresses.js';
import type { Report } from '../inputs.js';
import type { Condition } from './condition.js';
import { readActions, readCondition, readOutsideEvent } from './grammar.js';
import type { Action } from './keyword.js';
import { Reader, SyntaxFault } from './reader.js';
import type { ActionList, RuleBase } from './rule.js';

export class FragmentError extends UserError {
  override readonly name = 'FragmentError';

  constructor(readonly fault: SyntaxFault) {
    super(`column ${fault.offset + 1}: ${fault.message}${fault.hint === undefined ? '' : `; ${fault.hint}`}`);
  }
}

/** As the text of a file is read, so that an accent matches however a keyboard composed it. */
const tidied = (text: string): string => plainSpaces(text).normalize('NFC');

function parseFragment<Result>(text: string, read: (reader: Reader) => Result, behaviour?: Behaviour): Result {
  const reader = new Reader(tidied(text), behaviour);
  try {
    if (text.length > LIMITS.ruleLength) reader.fail(`the text is longer than ${LIMITS.ruleLength} characters`);
    return read(reader);
  } catch (error) {
    throw error instanceof SyntaxFault ? new FragmentError(error) : error;
  }
}

const PLAIN_READING = /IO ([a-z\d_]+\.[a-z\d_./-]+) = (-?\d{1,20}(?:\.\d{1,20})?)(?:, (?!$)|$)/y;

/** The readings of an event that is nothing but `IO k.a = 1, IO k.b = 2.5`. A scenario can hold millions, and they need no parser. */
export function plainReadings(text: string): Report[] | undefined {
  if (text.length > LIMITS.ruleLength) return undefined;
  const readings: Report[] = [];
  const points = new Set<string>();
  for (PLAIN_READING.lastIndex = 0; readings.length === 0 || PLAIN_READING.lastIndex < text.length;) {
    const found = PLAIN_READING.exec(text);
    const point = found?.[1];
    if (!point || point.length > LIMITS.nameLength || points.has(point)) return undefined;
    points.add(point);
    readings.push({ point, value: found[2] ?? '' });
  }
  return readings;
}

export function parseEvent(text: string, behaviour?: Behaviour): Action {
  const readings = plainReadings(text);
  return readings ? (host) => host.tell(REPORTS, readings) : parseFragment(text, readOutsideEvent, behaviour);
}

export const parseCondition = (text: string): Condition =>
  parseFragment(text, (reader) => {
    const condition = readCondition(reader);
    if (reader.timedTerms.length > 0) reader.fail('only a rule file can count with FOR', 'ask for the state itself', 0);
    return condition;
  });
export const parseActions = (id: string, text: string, behaviour?: Behaviour): ActionList & Pick<RuleBase, 'tested'> =>
  parseFragment(
    text,
    (reader) => ({ id, text: reader.text, actions: readActions(reader), tested: reader.tested }),
    behaviour,
  );

export type FragmentKind = 'event' | 'actions' | 'condition';

/** The reader after a valid fragment, with all that it uses and the checks to make. */
export function readFragment(kind: FragmentKind, text: string): Reader {
  const read = { event: readOutsideEvent, actions: readActions, condition: readCondition }[kind];
  return parseFragment(text, (reader) => read(reader) && reader);
}

/** The value of a WHILE rule's write, which is stored as text and followed. */
export const parseValue = (text: string): RuleValue => parseFragment(text, (reader) => readValue(withGrammar(reader)));
