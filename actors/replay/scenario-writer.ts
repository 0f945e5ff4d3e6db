import { ALARM_ORDERS, type AlarmOrder } from '../../machines/alarms/addresses.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { plainSpaces, splitLines } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import {
  connectionSubject,
  DRIVER_MEMORIES,
  DRIVER_MEMORY,
  USER_WRITES,
} from '../../machines/connections/addresses.js';
import { splitPoint } from '../../machines/datapoints.js';
import { type Report, reportsOf } from '../../machines/inputs.js';
import { CLOSING_QUOTES } from '../../machines/rules/reader.js';
import { isPointSubject, isVariableSubject, pointSubject } from '../../machines/rules/subjects.js';
import type { TimerContext } from '../../machines/timers/timer-machine.js';
import type { WhileContext } from '../../machines/while-rules/while-machine.js';
import type { ActorView } from '../core/actor-view.js';
import type { Input } from '../journal.js';
import type { Deployment } from '../runtime/deployment.js';
import type { Supervisor } from '../supervisor.js';
import type { Archive, RecordedEntry, SeqRange } from './archive.js';
import { describeInput } from './describe.js';
import { entriesOf } from './entries.js';
import { outputsOf } from './outputs.js';
import { supervisorAt } from './playback.js';
import { ScenarioDraft } from './scenario-draft.js';

/** Setting a state can fire rules that change another, so it is tried this often. */
const SET_UP_ROUNDS = 3;

function spelled(value: string): string {
  if (/^-?\d+(\.\d+)?$/.test(value)) return value;
  const [open, close] = Object.entries(CLOSING_QUOTES).find(([, end]) => !value.includes(end)) ?? ['"', '"'];
  return `${open}${value}${close}`;
}

/** Returns false if a scenario cannot say it. */
const giveValue = (draft: ScenarioDraft, subject: string, value: string): boolean =>
  draft.submit('event', `${subject} = ${spelled(value)}`);

const giveValues = (draft: ScenarioDraft, reports: readonly Report[]): boolean =>
  draft.submit('event', reports.map(({ point, value }) => `${pointSubject(point)} = ${spelled(value)}`).join(', '));

const standingOf = ({ id, kind, snapshot }: ActorView): string =>
  kind === 'while' ? `WHILE rule ${(snapshot.context as WhileContext).rule}` : id;

/** Those of WHILE rules come with their rules. */
function setUpHolds(draft: ScenarioDraft, { pointHolds, core }: Supervisor): void {
  for (const point of pointHolds.points()) {
    for (const { kind, spelled: name, value, owner, untilMs } of pointHolds.on(point).toReversed()) {
      const duration = untilMs === null ? '' : ` FOR ${Math.max(0, untilMs - core.timeline.elapsedMs) / SECOND_MS}`;
      if (
        owner === null &&
        !draft.submit('do', `${kind.toUpperCase()} ${spelled(name)} = ${spelled(value ?? '')}${duration}`)
      )
        draft.comment(`cannot be expressed: the ${kind} on ${point}`);
    }
  }
}

/** A scenario starts with nothing, so its first steps bring it to the recorded state as far as steps can. */
function setUp(draft: ScenarioDraft, recorded: Supervisor): void {
  const rehearsed = draft.simulator.runtime.supervisor;
  const differing = (): [string, string][] =>
    [...recorded.core.values.all]
      .filter(([subject]) => isPointSubject(subject) || isVariableSubject(subject))
      .filter(([subject]) => !rehearsed.site.ruleSet.derivationOf(subject))
      .filter(([subject, value]) => rehearsed.core.values.get(subject) !== value)
      .sort(([a], [b]) => Number(isVariableSubject(a)) - Number(isVariableSubject(b)) || (a < b ? -1 : 1));
  draft.comment('The state when the range began.');
  for (let round = 0; round < SET_UP_ROUNDS; round++)
    for (const [subject, value] of differing())
      if (rehearsed.core.values.get(subject) !== value) giveValue(draft, subject, value);
  const pending = new Set([...recorded.actors()].map(({ id }) => id));
  for (const { id, kind, name } of [...rehearsed.actors()]) {
    if (kind === 'timer' && !pending.has(id)) draft.submit('do', `PROGRAMTIMER ${name} = CLEAR`);
    if (kind === 'wait') draft.comment(`the steps above began the ${id}, which the record lacks`);
  }
  for (const { id, kind, name, snapshot, deadline = 0 } of recorded.actors()) {
    if (kind !== 'timer' && kind !== 'wait') continue;
    const { periodMs, withinMs, actions } = snapshot.context as TimerContext;
    const leftMs = Math.max(0, deadline - draft.now);
    const delay = `${(periodMs ?? leftMs) / SECOND_MS}${withinMs === null ? '' : ` WITHIN ${withinMs / SECOND_MS}`}`;
    const order = `PROGRAMTIMER ${name} = ${periodMs === null ? 'RESET' : 'REPEAT'} ${delay}`;
    if (!draft.submit('do', actions === null ? order : `WAIT ${delay}, ${splitLines(actions).join(' ')}`))
      draft.comment(`cannot be expressed: the pending ${id}`);
    if (periodMs !== null && periodMs !== leftMs)
      draft.comment(`cannot be expressed: the ${id} was next due in ${leftMs / SECOND_MS} s`);
  }
  setUpHolds(draft, recorded);
  const states = new Map([...rehearsed.actors()].map((actor) => [standingOf(actor), actor.snapshot.value]));
  for (const actor of recorded.actors()) {
    const { value } = actor.snapshot;
    if ((actor.kind === 'while' || actor.kind === 'alarm') && states.get(standingOf(actor)) !== value)
      draft.comment(`cannot be expressed: the ${standingOf(actor)} was ${value as string}`);
  }
  if (recorded.site.ruleSet.derivations.some((derivation) => 'timed' in derivation))
    draft.comment('cannot be expressed: how long each FOR had been counting');
  for (const [subject, value] of differing()) draft.comment(`cannot be expressed: ${subject} was ${value}`);
  draft.comment('The range itself.');
  draft.listen();
}

/** A scenario cannot set a value without its event, so quiet reports are left out. */
function sayReports(draft: ScenarioDraft, reports: readonly Report[]): boolean {
  const raising = reports.filter(({ quiet }) => !quiet);
  return (raising.length === 0 || giveValues(draft, raising)) && raising.length === reports.length;
}

/** Says a link's news as events, since no driver but the dummy runs in a simulation. */
function sayLinkNews(draft: ScenarioDraft, input: Input & { type: 'link' }, { steps }: RecordedEntry): boolean {
  const connection = connectionSubject(input.server);
  if (input.status === 'lost') return giveValue(draft, connection, 'offline');
  if (!('readings' in input) || steps.length === 0) return true;
  const reports = input.readings.map(([point, value]): Report => {
    return { point: `${input.server}.${point}`, value, ...(input.quiet?.includes(point) && { quiet: true }) };
  });
  const isNewLink = input.status === 'aligned';
  return [
    !isNewLink || giveValue(draft, connection, 'online'),
    !isNewLink || draft.submit('event', `IOSTART ${input.server}`),
    sayReports(draft, reports),
  ].every(Boolean);
}

/** Whether the simulation brings this input about by itself, or does without. */
function isImplied({ input, steps }: RecordedEntry, { servers }: Deployment): boolean {
  if (reportsOf(input).length > 0)
    return reportsOf(input).every(({ point, echo }) => echo && servers.has(splitPoint(point).server));
  if (input.type === 'link') return servers.has(input.server) || steps.length === 0;
  if (input.type === 'message') return input.to === DRIVER_MEMORY.name || input.to === DRIVER_MEMORIES.name;
  if (input.type === 'calendars') return steps.length === 0;
  return input.type === 'due' || (input.type === 'settled' && !input.refused);
}

/** Returns false if a scenario cannot say it. */
function say(draft: ScenarioDraft, entry: RecordedEntry): boolean {
  const { input, at } = entry;
  if (input.type !== 'start') draft.until(input.type === 'clock' ? at - input.byMs : at);
  if (input.type === 'start') {
    draft.restart(at);
    return !input.fromBackup;
  } else if (input.type === 'clock') draft.setClock(at);
  else if (input.type === 'reload') draft.reload();
  else if (input.type === 'report' || input.type === 'reports') return sayReports(draft, reportsOf(input));
  else if (input.type === 'stale')
    return input.points.every((point) => draft.submit('event', `STALE ${spelled(point)}`));
  else if (input.type === 'link') return sayLinkNews(draft, input, entry);
  else if (input.type === 'signal')
    return (input.value !== '' && giveValue(draft, input.subject, input.value)) || draft.submit('event', input.subject);
  else if (input.type === 'event' || input.type === 'actions')
    return draft.submit(input.type === 'event' ? 'event' : 'do', plainSpaces(input.text));
  else if (input.type === 'message' && input.to === USER_WRITES.name) {
    const { name, value } = input.message as NonNullable<typeof USER_WRITES.message>;
    return draft.submit('do', `IO ${name} = ${spelled(value)}`);
  } else if (input.type === 'message' && input.to === ALARM_ORDERS.name) {
    const { name, action } = input.message as AlarmOrder;
    return action === 'acknowledge' && draft.submit('do', `ACKNOWLEDGE ${spelled(name)}`);
  } else return input.type === 'stop';
  return true;
}

/** A range as a scenario that passes on `deployment`. What it cannot express or reproduce stands in comments. */
export async function writeScenario(archive: Archive, range: SeqRange, deployment: Deployment): Promise<string[]> {
  const recorded = range.fromSeq > 1 ? await supervisorAt(archive, range.fromSeq - 1) : undefined;
  let draft: ScenarioDraft | undefined;
  let lastAt = 0;
  if (recorded) setUp((draft = new ScenarioDraft(deployment, recorded.core.timeline.now.at, false)), recorded);
  const isOther = (id: string): boolean => id !== deployment.site.source.id;
  const otherSite = 'other rules or settings were in force from here on than at the end of the range';
  if (recorded && isOther(recorded.core.site.source.id)) draft?.comment(otherSite);
  for await (const entry of entriesOf(archive, range)) {
    const { input, at } = entry;
    const outputs = outputsOf(entry);
    if ('site' in input && isOther(input.site)) draft?.comment(otherSite);
    // The controller ran until its last input before a start.
    if (input.type === 'start') draft?.until(lastAt);
    if (!draft) draft = new ScenarioDraft(deployment, at, true);
    else if (isImplied(entry, deployment)) draft.until(outputs.length > 0 ? at : -Infinity);
    else if (!say(draft, entry)) draft.comment(`cannot be expressed: ${describeInput(input)}`);
    draft.record(outputs);
    lastAt = at;
  }
  if (!draft) throw new UserError('the journal holds no input in that range');
  draft.until(lastAt);
  return [`# Inputs ${range.fromSeq} to ${range.toSeq} of a journal, with what they brought about.`, ...draft.finish()];
}
