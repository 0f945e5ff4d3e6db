import { INSTANT_HINT, parseInstant } from '../../machines/calendar/instants.js';
import { Zone } from '../../machines/calendar/zone.js';
import { DAY_MS, parseDuration } from '../../machines/common/durations.js';
import { atLine, type Finding } from '../../machines/common/findings.js';
import { didYouMean, quote } from '../../machines/common/text.js';
import { FindingsError } from '../../machines/common/user-error.js';
import type { Condition } from '../../machines/rules/condition.js';
import { FragmentError, parseActions, parseCondition, parseEvent } from '../../machines/rules/fragments.js';
import { SyntaxFault } from '../../machines/rules/reader.js';
import { ruleLines, scanLine } from '../../machines/rules/statements.js';

type StepBody =
  /** A time is kept as text, since a reload can change the zone that it is read in. */
  | { readonly verb: 'start' | 'until' | 'clock'; readonly time: string }
  | { readonly verb: 'wait' | 'crash'; readonly durationMs: number }
  | { readonly verb: 'event' | 'do'; readonly text: string }
  | { readonly verb: 'offline' | 'online'; readonly server: string }
  /** It counts from the start, wherever it stands. */
  | { readonly verb: 'devices' }
  | { readonly verb: 'reload'; readonly folder: string | undefined }
  | { readonly verb: 'expect'; readonly printed: string; readonly isWanted: boolean }
  | { readonly verb: 'expect that'; readonly condition: Condition; readonly text: string };

export type ScenarioStep = StepBody & { readonly line: number };

export interface Scenario {
  readonly file: string;
  readonly steps: readonly ScenarioStep[];
}

const VERBS = [
  'start',
  'event',
  'do',
  'wait',
  'until',
  'crash',
  'clock',
  'reload',
  'offline',
  'online',
  'devices',
  'expect',
];
const LONGEST_DURATION_MS = 100 * 366 * DAY_MS;

function readExpectation(rest: string): StepBody {
  const [prefix = '', word] = /^(no|that) +/i.exec(rest) ?? [];
  const text = rest.slice(prefix.length);
  if (text === '') throw new SyntaxFault('expect needs a printed line, or that and a condition', 0);
  if (word?.toLowerCase() !== 'that') return { verb: 'expect', printed: text, isWanted: word === undefined };
  return { verb: 'expect that', condition: parseCondition(' '.repeat(prefix.length) + text), text };
}

/** Offsets of faults count from the start of `rest`. */
function readStep(verb: string, rest: string, utc: Zone): StepBody {
  switch (verb) {
    case 'start':
    case 'until':
    case 'clock':
      if (parseInstant(rest, utc) === undefined) throw new SyntaxFault(`${quote(rest)} is not a time`, 0, INSTANT_HINT);
      return { verb, time: rest };
    case 'wait':
    case 'crash': {
      const durationMs = parseDuration(rest);
      if (durationMs === undefined)
        throw new SyntaxFault(`${quote(rest)} is not a duration`, 0, 'write a number and ms, s, m, h or d');
      if (durationMs > LONGEST_DURATION_MS) throw new SyntaxFault('a duration is at most 100 years', 0);
      return { verb, durationMs };
    }
    case 'event':
      parseEvent(rest);
      return { verb, text: rest };
    case 'do':
      parseActions('', rest);
      return { verb, text: rest };
    case 'offline':
    case 'online':
      if (!/^\S+$/.test(rest)) throw new SyntaxFault(`${verb} takes the name of one server`, 0);
      return { verb, server: rest.toLowerCase() };
    case 'devices':
      if (rest.toLowerCase() !== 'answer') throw new SyntaxFault('write devices answer', 0);
      return { verb };
    case 'reload':
      return { verb, folder: rest.replace(/^"(.*)"$/, '$1') || undefined };
    case 'expect':
      return readExpectation(rest);
    default:
      throw new SyntaxFault(`unknown step ${quote(verb)}`, -Infinity, didYouMean(verb, VERBS));
  }
}

/** Reads a whole scenario, and throws a `FindingsError` that lists its faulty lines. */
export function parseScenario(file: string, text: string): Scenario {
  const steps: ScenarioStep[] = [];
  const findings: Finding[] = [];
  const utc = new Zone('UTC');
  for (const [index, raw] of ruleLines(text).entries()) {
    const excerpt = scanLine(raw).text;
    const [head = '', verb = ''] = /^ *(\S+) */.exec(excerpt) ?? [];
    if (excerpt === '' || findings.length >= 100) continue;
    try {
      const step = readStep(verb.toLowerCase(), excerpt.slice(head.length), utc);
      const isFirst = steps.length + findings.length === 0;
      if (isFirst !== (step.verb === 'start'))
        throw new SyntaxFault('start TIME is the first step, and only the first', -Infinity);
      steps.push({ ...step, line: index + 1 });
    } catch (error) {
      const fault = error instanceof FragmentError ? error.fault : error;
      if (!(fault instanceof SyntaxFault)) throw error;
      const column = Math.max(head.length + fault.offset, excerpt.search(/\S/)) + 1;
      const { message, hint } = fault;
      findings.push({ file, line: index + 1, column, severity: 'error', message, hint, excerpt });
    }
  }
  if (steps.length + findings.length === 0)
    findings.push(
      atLine(file, 1, { severity: 'error', message: 'the scenario is empty', hint: 'begin with start TIME' }),
    );
  if (findings.length > 0) throw new FindingsError(findings);
  return { file, steps };
}
