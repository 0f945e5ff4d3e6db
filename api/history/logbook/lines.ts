// Completes happenings with what other entries and a replay can tell: the device's answer, and the reason.
import type { Archive, RecordedEntry } from '../../../actors/replay/archive.js';
import { entriesOf } from '../../../actors/replay/entries.js';
import type { Fact } from '../../../actors/replay/facts.js';
import { writeOf } from '../../../actors/replay/names.js';
import type { FactsOfRuns } from '../../../actors/replay/reasons.js';
import { asAgain, asChange, asEvent, asWake, ruleRun, type Step, stepCause } from '../../../actors/steps.js';
import { reportsOf } from '../../../machines/inputs.js';
import { compare } from '../../../machines/rules/comparison.js';
import { isVariableSubject } from '../../../machines/rules/subjects.js';
import type { LogbookLine } from '../../web/protocol.js';
import { FOLLOWED_VALUE, type Happening } from './happenings.js';
import { resendText } from './plain-text.js';
import { capitalised, type Wording } from './wording.js';

/** A device's answer is looked for in this many inputs after its command. */
export const ANSWER_INPUTS = 2000;
const LONGEST_TEXT = 500;

/** By the index of a command's step, the input in which its device reported the value. */
export async function answersTo(archive: Archive, { seq, steps }: RecordedEntry): Promise<Map<number, number>> {
  const answers = new Map<number, number>();
  const scan = { fromSeq: seq + 1, toSeq: seq + ANSWER_INPUTS, containing: [`"origin":[${seq},`] };
  for await (const later of entriesOf(archive, scan))
    for (const { value, echo } of reportsOf(later.input)) {
      const index = echo?.origin?.[0] === seq && !echo.differs ? echo.origin[1] : -1;
      const write = steps[index] && writeOf(steps[index]);
      if (write && compare(value, '=', write.value) && !answers.has(index)) answers.set(index, later.seq);
    }
  return answers;
}

/** The change that a variable's new value goes back to, through the rules that worked it out. */
function sourceOf(steps: readonly Step[], step: Step): Step {
  const run = steps[stepCause(step)];
  const isWorkedOut = run && ruleRun(run) !== undefined && isVariableSubject(asChange(step)?.subject ?? '');
  const trigger = isWorkedOut ? steps[stepCause(run)] : undefined;
  return trigger && asEvent(trigger) ? sourceOf(steps, trigger) : step;
}

/** What has just moved a bound or a variable that a rule compared, where the facts do not name it. */
function hiddenCause(steps: readonly Step[], run: number, facts: readonly Fact[], words: Wording): string | undefined {
  const compared = new Set(facts.flatMap(({ subject, test, boundFrom = [] }) => (test ? [subject, ...boundFrom] : [])));
  for (const step of compared.size > 0 ? steps.slice(0, run).reverse() : []) {
    const moved = asEvent(step);
    if (!moved || typeof moved.previous !== 'string' || !compared.has(moved.subject)) continue;
    const source = asEvent(sourceOf(steps, step));
    if (source && !facts.some(({ subject }) => subject === source.subject))
      return words.change(source.subject, source.value);
  }
  return undefined;
}

function reasonOf(
  { steps }: RecordedEntry,
  { index, subject }: Happening,
  facts: FactsOfRuns,
  words: Wording,
): string | undefined {
  const causeOf = (at: number): number => (steps[at] ? stepCause(steps[at]) : -1);
  const run = causeOf(index);
  const trigger = causeOf(run);
  const again = asAgain(steps[trigger]);
  if (again?.reason === FOLLOWED_VALUE) {
    const changed = asChange(steps[causeOf(trigger)]);
    const formula = changed?.subject.startsWith('$') ? facts.get(causeOf(causeOf(trigger))) : undefined;
    return words.reason(formula?.length ? formula : changed ? [changed] : []);
  }
  if (again) return resendText(again.reason, words);
  const isAfterWait = asWake(steps[trigger])?.actor.startsWith('wait ');
  if (isAfterWait) return 'a wait ended';
  const seen = facts.get(run) ?? [];
  const [reason, cause] = [words.reason(seen, subject), hiddenCause(steps, run, seen, words)];
  return cause === undefined ? reason : `${reason}, since ${cause}`;
}

/** `answerSeq` is the input in which the device answered, if the happening is a command and it has. */
export function lineOf(
  entry: RecordedEntry,
  happening: Happening,
  known: { readonly facts: FactsOfRuns | undefined; readonly answerSeq: number | undefined },
  words: Wording,
): LogbookLine {
  const { seq, at } = entry;
  const { topic, tone, subject, rule, index } = happening;
  const { facts = new Map(), answerSeq } = known;
  const [text, step] = [happening.text(answerSeq !== undefined), entry.steps[index]];
  // Asked about a write that changed nothing, "why" would explain an older change.
  const isChange = asChange(step) !== undefined || answerSeq !== undefined;
  const isHeld = step !== undefined && !writeOf(step) && subject?.startsWith('IO ') && topic !== 'reading';
  const why =
    subject !== undefined && (isChange || isHeld || topic === 'alarm')
      ? { name: subject, seq: answerSeq ?? seq }
      : rule === undefined
        ? undefined
        : { rule, seq };
  return {
    seq,
    at,
    topic,
    tone,
    text: capitalised(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text),
    reason: reasonOf(entry, happening, facts, words),
    why,
  };
}
