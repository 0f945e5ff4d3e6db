import { isBuiltIn } from '../../machines/rules/built-ins.js';
import { type Condition, holds, subjectsOf, type TermNode, termsOf } from '../../machines/rules/condition.js';
import type { ConditionEvaluator } from '../../machines/rules/evaluator.js';
import type { AnyRule } from '../../machines/rules/rule.js';
import type { Scope } from '../../machines/rules/subjects.js';
import { isPointSubject, pointOf, staleSubject } from '../../machines/rules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import type { DecisionProbe } from '../core/rule-runner.js';
import { asChange, ruleBehind } from '../steps.js';
import type { Archive } from './archive.js';
import { type JournalStep, stepsBack } from './entries.js';
import { needle } from './names.js';
import type { Playback } from './playback.js';

/** How many inputs back a side question is followed, such as where a value that a term read came from. */
export const LOOK_BACK_INPUTS = 200_000;

export interface ValueSeen {
  readonly subject: string;
  /** Null where it was never set. */
  readonly value: string | null;
  readonly isStale?: true;
  /** Its last change, where that is not the event being evaluated. */
  since?: { readonly seq: number; readonly at: number; readonly rule: string | undefined };
}

export interface TermSeen {
  readonly text: string;
  readonly holds: boolean;
  /** Set on the terms that keep the condition from holding. Under a NOT, that is one that holds. */
  readonly fails: boolean;
  /** It holds only during its own event. */
  readonly transient: boolean;
  /** Set where it is no condition but a value that was worked out. */
  readonly isValue?: true;
  readonly reads: readonly ValueSeen[];
}

/** A rule's text on one line. */
export const flattened = (text: string): string => text.trim().replace(/ *\n */g, ' ');

/** The terms that keep a condition from being as wanted. */
function* culprits(condition: Condition, scope: Scope, wanted: boolean): Generator<TermNode> {
  if (holds(condition, scope) === wanted) return;
  if (condition.kind === 'term') yield condition;
  else if (condition.kind === 'NOT') yield* culprits(condition.operand, scope, !wanted);
  else for (const side of [condition.left, condition.right]) yield* culprits(side, scope, wanted);
}

function valuesSeen(rule: AnyRule, subjects: readonly string[], scope: Scope): ValueSeen[] {
  const behindFor = (subject: string): string[] => {
    const timed = rule.timedTerms.find((each) => each.subject === subject);
    return timed ? [...subjectsOf(timed.operand).flatMap(behindFor), ...timed.duration.subjects] : [subject];
  };
  return [...new Set(subjects.flatMap(behindFor))].map((subject) => ({
    subject,
    value: scope.event?.subject === subject ? scope.event.value : (scope.read(subject) ?? null),
    ...(isPointSubject(subject) && scope.read(staleSubject(pointOf(subject))) === 'ON' && { isStale: true }),
  }));
}

function conditionSeen(rule: AnyRule, condition: Condition, scope: Scope, isUntil = false): TermSeen[] {
  const failing = new Set(culprits(condition, scope, !isUntil));
  return termsOf(condition).map(({ node }) => {
    const { subjects, transient } = node.term;
    return {
      text: (isUntil ? 'UNTIL ' : '') + flattened(rule.text.slice(node.start, node.end)),
      holds: node.term.holds(scope),
      fails: failing.has(node),
      transient,
      ...((rule.kind === 'LET' || rule.kind === 'DEFAULT') && { isValue: true }),
      reads: valuesSeen(
        rule,
        transient ? subjects.filter((subject) => subject === scope.event?.subject) : subjects,
        scope,
      ),
    };
  });
}

/** Its terms, and last what the formulas and followed values in its actions read. */
export function termsSeen(rule: AnyRule, scope: Scope): TermSeen[] {
  const terms = conditionSeen(rule, rule.condition, scope);
  if (rule.kind === 'WHILE' && rule.until) terms.push(...conditionSeen(rule, rule.until, scope, true));
  const shown = new Set(terms.flatMap(({ reads }) => reads.map(({ subject }) => subject)));
  const hasValues = rule.kind === 'WHILE' || /\bCALC\s*\(/i.test(rule.text);
  const others = rule.uses.flatMap(({ role, subject }) =>
    hasValues && role === 'reads' && !shown.has(subject) ? subject : [],
  );
  if (others.length === 0) return terms;
  return [
    ...terms,
    {
      text: 'its values',
      holds: true,
      fails: false,
      transient: false,
      isValue: true,
      reads: valuesSeen(rule, others, scope),
    },
  ];
}

/** Plays input `seq` again, and shows `look` each of its events as the rules were about to be evaluated. */
export async function evaluateAgain(
  playback: Playback,
  seq: number,
  look: (evaluator: ConditionEvaluator, index: number, site: Site) => void,
  lookAtDecision?: DecisionProbe,
): Promise<void> {
  await playback.seek(seq - 1);
  if (playback.seq !== seq - 1) return;
  const { sandbox } = playback;
  sandbox.probe = (evaluator, index) => sandbox.supervisor && look(evaluator, index, sandbox.supervisor.core.site);
  sandbox.decisionProbe = lookAtDecision;
  await playback.play(seq);
  sandbox.probe = sandbox.decisionProbe = undefined;
}

/** Notes where each value came from that the terms read beside the event at `place`. */
export async function traceReads(archive: Archive, terms: readonly TermSeen[], place: JournalStep): Promise<void> {
  const { seq } = place.entry;
  for (const read of terms.flatMap(({ reads }) => reads)) {
    if (read.value === null || isBuiltIn(read.subject) || read.subject === asChange(place.step)?.subject) continue;
    const scan = { fromSeq: seq - LOOK_BACK_INPUTS, toSeq: seq, containing: [`"${needle(read.subject)}"`] };
    for await (const { entry, step } of stepsBack(archive, scan)) {
      // Its own input may have changed it again afterwards.
      if (asChange(step)?.subject !== read.subject || asChange(step)?.value !== read.value) continue;
      read.since = { seq: entry.seq, at: entry.at, rule: ruleBehind(entry.steps, step) };
      break;
    }
  }
}
