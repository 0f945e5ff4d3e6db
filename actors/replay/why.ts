import type { Zone } from '../../machines/calendar/zone.js';
import { didYouMean } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { memorySubject, obstacleKey } from '../../machines/connections/addresses.js';
import { splitPoint } from '../../machines/datapoints.js';
import { isPointSubject, pointOf } from '../../machines/rules/subjects.js';
import type { GroupContext } from '../../machines/schedules/schedule-group-machine.js';
import { groupSubject } from '../../machines/schedules/subjects.js';
import { asChange, asCommand, asHeld, asWake, ruleBehind, ruleRun, stepCause, THE_INPUT } from '../steps.js';
import type { Archive, RecordedInput } from './archive.js';
import { causeOf, type StepCause } from './causes.js';
import { describeStep, preciseTime } from './describe.js';
import { entryAt, type JournalStep, stepsBack } from './entries.js';
import { type Keeper, keepersOf } from './keepers.js';
import { heldWriteOf, TypedName, writeOf } from './names.js';
import { Playback } from './playback.js';
import { evaluateAgain, flattened, type TermSeen, termsSeen, traceReads } from './terms-seen.js';

/** A chain is followed this far back. A timer that sets itself again can make one of any length. */
const LONGEST_CHAIN = 100_000;
/** Of a longer chain, this many steps are shown at each end. */
export const STEPS_AT_EACH_END = 40;

const SWITCH = /^(?:ALARM|UNACKNOWLEDGED|LOCK|OVERRIDE) /;

/** One step of a chain. */
export interface ChainLink {
  readonly seq: number;
  readonly at: number;
  /** Set on the step that follows straight from its input. */
  readonly input?: RecordedInput;
  readonly what: string;
  /** For the run of a rule: its `file:line`, and where an event fired it, its text then and what its terms saw. */
  readonly rule?: string;
  text?: string;
  terms?: readonly TermSeen[];
  /** What lies between the step before and this one. */
  readonly notes: string[];
}

export interface Explanation {
  readonly subject: string;
  /** Null where the state was removed. */
  readonly value: string | null;
  /** `commanded`: the datapoint was written, and has never been reported. `held`: nor has any write reached it. */
  readonly how: 'changed' | 'commanded' | 'held';
  /** The first cause first. */
  readonly chain: readonly ChainLink[];
  /** The last write, if it came after the change. */
  readonly laterCommand?: {
    readonly seq: number;
    readonly at: number;
    readonly line: string;
    readonly rule?: string;
    readonly isRefused?: boolean;
  };
  /** The last write that a hold has kept back, if none has been sent since. */
  readonly heldWrite?: {
    readonly seq: number;
    readonly at: number;
    readonly line: string;
    readonly by: string;
    readonly from: string;
  };
  readonly keepers?: readonly Keeper[];
  /** Why the device does not follow the last write, where its driver can tell. */
  readonly obstacle?: string;
  /** For a schedule group: the rule that decided its state at the time asked for. */
  readonly scheduleRule?: string;
}

interface Trail {
  readonly place: JournalStep;
  readonly notes: string[];
}

async function findChange(
  archive: Archive,
  name: TypedName,
  toSeq: number,
): Promise<{ change?: JournalStep; write?: JournalStep; held?: JournalStep }> {
  let write: JournalStep | undefined;
  let held: JournalStep | undefined;
  let namesake: JournalStep | undefined;
  for await (const place of stepsBack(archive, { fromSeq: 1, toSeq, containing: name.needles })) {
    const change = asChange(place.step);
    // A load tidies an idle alarm's or hold's OFF away, which changes nothing.
    const changed = change?.value === null && SWITCH.test(change.subject) ? undefined : change?.subject;
    if (changed !== undefined && name.is(changed)) return { change: place, write, held };
    if (changed !== undefined && name.fits(changed)) namesake ??= place;
    if (name.is(writeOf(place.step)?.subject ?? '')) write ??= place;
    if (!write && name.is(heldWriteOf(place.step)?.subject ?? '')) held ??= place;
  }
  return (write ?? held) ? { write, held } : { change: namesake };
}

function describeHeld({ entry: { seq, at, input, steps }, step }: JournalStep): Explanation['heldWrite'] {
  const held = asHeld(step);
  return held && { seq, at, ...held, from: ruleBehind(steps, step) ?? (('by' in input && input.by) || 'a request') };
}

async function unknownName(playback: Playback, name: TypedName, seq: number): Promise<UserError> {
  const supervisor = await playback.seek(seq);
  const values = supervisor?.values ?? new Map<string, string>();
  for (const [subject, value] of values)
    if (name.fits(subject))
      return new UserError(`${subject} is ${value}, and has been since before the oldest input in the journal`);
  const writer = supervisor?.site.ruleSet.all.find(({ uses }) =>
    uses.some(({ role, subject }) => role !== 'reads' && name.is(subject)),
  );
  if (writer)
    return new UserError(
      `the journal holds no change of ${name.typed} up to then; ${writer.id} would write it, so ask why --rule '${writer.id}'`,
    );
  const names = [...values.keys()].map((subject) => subject.slice(subject.indexOf(' ') + 1));
  const whole = names.find((each) => each.endsWith(`.${name.typed.toLowerCase()}`));
  const hint = whole === undefined ? didYouMean(name.typed, names) : `did you mean ${whole}?`;
  return new UserError(`the journal holds no change of ${name.typed} up to then${hint ? `; ${hint}` : ''}`);
}

/** Walks from a step to its first cause, keeping both ends. */
async function walkBack(archive: Archive, last: JournalStep): Promise<Trail[]> {
  const trail: Trail[] = [];
  let leftOut = 0;
  for (let place: JournalStep | undefined = last; place;) {
    const notes: string[] = [];
    if (trail.push({ place, notes }) > 2 * STEPS_AT_EACH_END) leftOut += trail.splice(STEPS_AT_EACH_END, 1).length;
    const isCut: boolean = trail.length + leftOut >= LONGEST_CHAIN;
    const cause: StepCause = isCut ? 'input' : await causeOf(archive, place);
    if (isCut) notes.push(`the chain is followed no further back than ${LONGEST_CHAIN} steps`);
    if (cause === 'gone') notes.push('what led to this is no longer in the journal');
    if (typeof cause === 'object' && cause.doubt !== undefined) notes.push(cause.doubt);
    if (leftOut % 200 === 199) await archive.yieldToOthers(place.entry.seq);
    place = typeof cause === 'object' ? cause.place : undefined;
  }
  if (leftOut > 0) trail[STEPS_AT_EACH_END - 1]?.notes.unshift(`${leftOut} steps are left out here`);
  return trail.reverse();
}

function withoutEchoes(input: RecordedInput): RecordedInput {
  if (input.type === 'report') return { ...input, echo: undefined };
  if (input.type !== 'reports') return input;
  return { ...input, reports: input.reports.map(({ point, value }) => ({ point, value })) };
}

function linkOf({ place: { entry, step }, notes }: Trail, zone: Zone): ChainLink {
  const { seq, at, steps } = entry;
  // The notes say what is known of a report's cause. The first release marked every report after a command as its answer.
  const input = notes.length > 0 ? withoutEchoes(entry.input) : entry.input;
  const [rule, cause] = [ruleRun(step), steps[stepCause(step)]];
  const isRoot = stepCause(step) === THE_INPUT;
  if (rule !== undefined && isRoot && input.type === 'actions')
    return { seq, at, input, what: 'its actions run', notes };
  const what =
    rule !== undefined && ruleRun(cause) !== undefined
      ? `its script reaches ${rule}`
      : `${describeStep(step, zone)}${rule !== undefined && asWake(cause) ? ' goes on' : ''}`;
  return { seq, at, ...(isRoot && { input }), what, ...(rule !== undefined && { rule }), notes };
}

/** Adds what only a replay can tell: each rule as it read then, its terms' values, and restarts along the way. */
async function fillIn(
  archive: Archive,
  trail: readonly Trail[],
  chain: readonly ChainLink[],
  zone: Zone,
): Promise<void> {
  const playback = new Playback(archive);
  for (const seq of new Set(chain.map((link) => link.seq))) {
    const runs = chain.flatMap((link, position) => {
      const place = trail[position]?.place;
      return link.seq === seq && link.rule !== undefined && place ? { link, id: link.rule, place } : [];
    });
    await evaluateAgain(
      playback,
      seq,
      (evaluator, index, { ruleSet }) => {
        for (const { link, id, place } of runs) {
          const rule = stepCause(place.step) === index ? ruleSet.byId(id) : undefined;
          if (!rule || rule.kind !== undefined) continue;
          if (rule.script?.name !== undefined) link.text = `function ${rule.script.name}`;
          else [link.text, link.terms] = [flattened(rule.text), termsSeen(rule, evaluator.now)];
        }
      },
      (rule, scope, index) => {
        for (const { link, id, place } of runs)
          if (place.index === index && id === rule.id)
            [link.text, link.terms] = [flattened(rule.text), termsSeen(rule, scope)];
      },
    );
    const first = chain.findIndex((link) => link.seq === seq);
    const startSeq = playback.seq === seq ? (playback.supervisor?.core.timeline.now.startSeq ?? 0) : 0;
    const isBetween = startSeq < seq && startSeq > (chain[first - 1]?.seq ?? Infinity);
    const start = isBetween ? entryAt(archive.journal, startSeq) : undefined;
    if (start) chain[first]?.notes.push(`the controller restarted meanwhile, at ${preciseTime(start.at, zone)}`);
  }
  for (const [position, { terms }] of chain.entries()) {
    // A WHILE rule or a LET that runs at a load has no step before its own.
    const event = (trail[position - 1] ?? trail[position])?.place;
    if (terms && event) await traceReads(archive, terms, event);
  }
}

/** Explains the last change of a datapoint, a variable or another subject, up to and including input `toSeq`. */
export async function why(archive: Archive, typed: string, toSeq: number, zone: Zone): Promise<Explanation> {
  const name = new TypedName(typed);
  const { change, write, held } = await findChange(archive, name, toSeq);
  const last = change ?? write ?? held;
  const outcome = last && (writeOf(last.step) ?? heldWriteOf(last.step) ?? asChange(last.step));
  if (!outcome) throw await unknownName(new Playback(archive), name, toSeq);
  const trail = await walkBack(archive, last);
  const chain = trail.map((each) => linkOf(each, zone));
  await fillIn(archive, trail, chain, zone);
  const line = change && asCommand(write?.step)?.line;
  const laterCommand = write &&
    line && {
      seq: write.entry.seq,
      at: write.entry.at,
      line,
      rule: ruleBehind(write.entry.steps, write.step),
      ...(asCommand(write.step)?.isRefused && { isRefused: true }),
    };
  const [isPoint, isGroup] = [isPointSubject(outcome.subject), outcome.subject.startsWith(groupSubject(''))];
  const supervisor = isPoint || isGroup ? await new Playback(archive).seek(toSeq) : undefined;
  const keepers = supervisor && isPoint ? keepersOf(supervisor, pointOf(outcome.subject)) : [];
  const actors = isGroup ? [...(supervisor?.actors() ?? [])] : [];
  const group = actors.find(({ kind, name: each }) => kind === 'schedule' && groupSubject(each) === outcome.subject);
  const scheduleRule = (group?.snapshot.context as GroupContext | undefined)?.rule;
  const { server, point } = splitPoint(pointOf(outcome.subject));
  const obstacle = isPoint ? supervisor?.values.get(memorySubject(server, obstacleKey(point))) : undefined;
  return {
    ...(obstacle !== undefined && { obstacle }),
    ...(scheduleRule && { scheduleRule }),
    ...outcome,
    how: change ? 'changed' : write ? 'commanded' : 'held',
    chain,
    ...(laterCommand && { laterCommand }),
    ...(held && { heldWrite: describeHeld(held) }),
    ...(keepers.length > 0 && { keepers }),
  };
}
