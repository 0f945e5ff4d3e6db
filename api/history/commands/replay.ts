import { preciseTime } from '../../../actors/replay/describe.js';
import { entryAt } from '../../../actors/replay/entries.js';
import type { SkippedRange } from '../../../actors/replay/playback.js';
import { MOST_DIFFERENCES, type ReplayResult, verify } from '../../../actors/replay/verify.js';
import { type TimedRange, whatIf, type WhatIf } from '../../../actors/replay/what-if.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import { describeFinding, isError } from '../../../machines/common/findings.js';
import { counted } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { EXIT, type SiteOptions } from '../../cli/conventions.js';
import { printAnswer } from '../../cli/output.js';
import type { History, TypedRange } from '../history.js';
import { withHistory } from '../open-history.js';
import { pastState, type PastState } from '../past-state.js';
import { withProgress } from './progress.js';

export interface ReplayOptions extends SiteOptions, TypedRange {
  readonly with?: string;
  readonly until?: number;
  readonly json?: boolean;
}

const skippedLines = (skipped: readonly SkippedRange[]): string[] =>
  skipped.map(({ fromSeq, toSeq, reason }) => `inputs ${fromSeq} to ${toSeq} were passed over: ${reason}`);

function* verdictLines({ inputs, commands, differences, skipped }: ReplayResult, zone: Zone): Generator<string> {
  for (const { seq, at, what, recorded, replayed } of differences) {
    yield `input ${seq}${at === undefined ? '' : ` at ${preciseTime(at, zone)}`}: ${what}`;
    if (recorded !== undefined) yield* [`  recorded: ${recorded}`, `  replayed: ${replayed}`];
  }
  const first = differences[0];
  if (!first) yield `identical: ${counted(inputs, 'input')}, ${counted(commands, 'command')}`;
  else if (differences.length < MOST_DIFFERENCES)
    yield `${counted(differences.length, 'difference')}, the first at input ${first.seq}`;
  else yield `stopped after ${MOST_DIFFERENCES} differences, the first at input ${first.seq}`;
  yield* skippedLines(skipped);
}

function* changeLines({ inputs, unchanged, changes, cutAtSeq, skipped }: WhatIf, zone: Zone): Generator<string> {
  const counts = { added: 0, dropped: 0, moved: 0 };
  for (const change of changes) {
    const { kind, at, line, rule } = change;
    const move = change.kind === 'moved' ? `  to ${preciseTime(change.toAt, zone)}` : '';
    yield `${kind.padEnd(7)} ${preciseTime(at, zone)} ${line}${move}${rule === undefined ? '' : `  (${rule})`}`;
    counts[kind]++;
  }
  const tally = Object.entries(counts).flatMap(([kind, count]) => (count > 0 ? `${count} ${kind}` : []));
  yield changes.length === 0
    ? `identical: ${counted(inputs, 'input')}, ${counted(unchanged, 'command')}`
    : `${counted(inputs, 'input')}; commands: ${tally.join(', ')}, ${unchanged} unchanged`;
  if (cutAtSeq !== undefined) yield `stopped at input ${cutAtSeq}: there are too many changes to go on`;
  yield* skippedLines(skipped);
  yield "Devices' recorded reports do not react: they stay as they were, whatever the other site commands.";
}

function* stateLines({ seq, at, actors, variables, points }: PastState, zone: Zone): Generator<string> {
  yield `after input ${seq}, at ${preciseTime(at, zone)}:`;
  for (const { id, state, context, deadline } of actors) {
    const due = deadline === undefined || !Number.isFinite(deadline) ? '' : `, due ${preciseTime(deadline, zone)}`;
    yield `  ${id}: ${typeof state === 'string' ? state : JSON.stringify(state)}${due} ${JSON.stringify(context)}`;
  }
  for (const name of Object.keys(variables).sort()) yield `  ${name} = ${variables[name]}`;
  for (const name of Object.keys(points).sort()) yield `  IO ${name} = ${points[name]}`;
}

async function compareWith(history: History, range: TimedRange, other: string, json?: boolean): Promise<boolean> {
  const [fromAt, toAt] = [range.fromSeq, range.toSeq].map((seq) => entryAt(history.journal, seq)?.at);
  const { loadSite } = await import('../../controller/load-site.js');
  const { site, findings, calendars } = await loadSite(other, { at: range.fromAt ?? fromAt, toAt: range.toAt ?? toAt });
  for (const finding of findings.filter(isError)) console.error(describeFinding(finding));
  const result = await withProgress(history, range, () => whatIf(history, range, site, calendars));
  printAnswer(json, result, changeLines(result, history.zone));
  return result.changes.length === 0 && result.skipped.every(({ kind }) => kind !== 'damage');
}

async function compareWithRecord(history: History, range: TimedRange, options: ReplayOptions): Promise<boolean> {
  const { zone } = history;
  const { until, to, json } = options;
  if (range.fromSeq > (until ?? range.toSeq) && (options.from ?? to) !== undefined)
    throw new UserError(`the journal holds no input in that range: ${history.whyEmpty(options, '--')}`);
  const state = until === undefined ? undefined : await pastState(history, until);
  const toSeq = until ?? (to === undefined ? undefined : range.toSeq);
  const verdict = await withProgress(history, { ...range, toSeq: toSeq ?? range.toSeq }, () =>
    verify(history, { fromSeq: range.fromSeq, toSeq }, zone),
  );
  printAnswer(json, { ...verdict, state }, [...verdictLines(verdict, zone), ...(state ? stateLines(state, zone) : [])]);
  return verdict.differences.length === 0;
}

export const replay = (site: string, options: ReplayOptions): Promise<void> =>
  withHistory(site, options.data, async (history) => {
    const range = history.typedRange(options, '--');
    const isSame = await (options.with === undefined
      ? compareWithRecord(history, range, options)
      : compareWith(history, range, options.with, options.json));
    if (!isSame) process.exitCode = EXIT.finding;
  });
