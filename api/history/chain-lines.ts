// An explanation as lines of text.
import { describeInput, preciseTime } from '../../actors/replay/describe.js';
import type { Keeper } from '../../actors/replay/keepers.js';
import type { TermSeen, ValueSeen } from '../../actors/replay/terms-seen.js';
import type { Explanation } from '../../actors/replay/why.js';
import type { Zone } from '../../machines/calendar/zone.js';

const by = (rule: string | undefined): string => (rule === undefined ? '' : ` by ${rule}`);

function describeRead({ subject, value, since, isStale }: ValueSeen, zone: Zone): string {
  if (value === null) return `${subject} was never set`;
  return `${subject} was "${value}"${since ? ` since ${preciseTime(since.at, zone)} #${since.seq}${by(since.rule)}` : ''}${isStale ? ', and stale' : ''}`;
}

export function* termLines(terms: readonly TermSeen[], zone: Zone, blames: boolean): Generator<string> {
  for (const { text, holds, fails, transient, isValue, reads } of terms) {
    const seen = reads.filter(({ value }) => !transient || value !== '').map((read) => describeRead(read, zone));
    if (transient && !holds && reads.length === 0) seen.push('this was not its event');
    const failure = !blames || !fails ? '' : holds ? '  <- failed, under NOT' : '  <- failed';
    yield `    ${isValue ? 'from ' : holds ? 'true ' : 'false'} ${text}${seen.length > 0 ? `  (${seen.join('; ')})` : ''}${failure}`;
  }
}

function* keeperLines(
  { kind, isInForce, value, rule, until, text, terms = [], standing }: Keeper,
  zone: Zone,
): Generator<string> {
  const what = kind === 'standing' ? 'the standing write' : `the ${kind}`;
  const end = until === undefined ? '' : `, until ${preciseTime(until, zone)}`;
  yield `${isInForce ? 'In force' : 'Waiting behind that'}: ${what} of ${rule}, ${value === null ? 'with no value yet' : `at ${value}`}${end}.`;
  if (text !== undefined) yield* [`  ${text}`, `  ${standing}`];
  yield* termLines(terms, zone, false);
}

export function* chainLines(explanation: Explanation, zone: Zone): Generator<string> {
  const { subject, value, how, chain, laterCommand, heldWrite, keepers = [] } = explanation;
  const when = preciseTime(chain.at(-1)?.at ?? 0, zone);
  if (how === 'held')
    yield `${subject} has never been reported or written. A write of ${value} was held back at ${when}:`;
  else if (how === 'commanded') yield `${subject} has never been reported. It was commanded to ${value} at ${when}:`;
  else yield `${subject} ${value === null ? 'was removed' : value === '' ? 'came' : `became ${value}`} at ${when}:`;
  let shownSeq: number | undefined;
  for (const { seq, at, input, what, text, terms = [], notes } of chain) {
    for (const note of notes) yield `  ... ${note}`;
    if (seq !== shownSeq) yield `${preciseTime(at, zone)} #${seq}${input ? ` ${describeInput(input)}` : ''}`;
    shownSeq = seq;
    yield `  ${what}${text === undefined ? '' : `  ${text}`}`;
    yield* termLines(terms, zone, false);
  }
  if (laterCommand) {
    const { at, seq, line, rule, isRefused } = laterCommand;
    const command = `later command ${line}${by(rule)}, at ${preciseTime(at, zone)} #${seq}`;
    yield isRefused ? `The ${command}, was refused and never sent.` : `No change has followed the ${command}.`;
  }
  if (heldWrite) {
    const { at, seq, line, from } = heldWrite;
    yield `The write ${line} by ${from}, at ${preciseTime(at, zone)} #${seq}, was held back by ${heldWrite.by}.`;
  }
  if (explanation.scheduleRule !== undefined) yield `The schedule rule that decided then: ${explanation.scheduleRule}.`;
  if (explanation.obstacle !== undefined) yield `The last write has no effect: ${explanation.obstacle}.`;
  for (const keeper of keepers) yield* keeperLines(keeper, zone);
}
