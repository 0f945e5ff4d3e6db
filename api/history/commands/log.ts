import { setTimeout } from 'node:timers/promises';
import type { RecordedEntry, SeqRange } from '../../../actors/replay/archive.js';
import { describeInput, describeStep, preciseTime } from '../../../actors/replay/describe.js';
import { filteredEntries, type EntryFilter } from '../../../actors/replay/filter.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import { counted, oneLine } from '../../../machines/common/text.js';
import type { SiteOptions } from '../../cli/conventions.js';
import { BufferedOutput } from '../../cli/output.js';
import type { History, TypedRange } from '../history.js';
import { withHistory } from '../open-history.js';

export interface LogOptions extends SiteOptions, TypedRange, EntryFilter {
  readonly last?: number;
  readonly all?: boolean;
  readonly follow?: boolean;
  readonly json?: boolean;
}

const POLL_MS = 200;
const PLAIN_SCREEN = { rows: 24, columns: 80 } as const;
/** For the command itself, the remark and the next prompt. */
const SPARE_ROWS = 3;
const DEEPEST_INDENT = 12;

/** The input, then each step indented under its cause. */
function* linesOf({ seq, at, input, steps }: RecordedEntry, zone: Zone): Generator<string> {
  yield `${preciseTime(at, zone)} #${seq} ${describeInput(input)}`;
  const effects = new Map<number, number[]>();
  for (const [index, [, cause]] of steps.entries()) if (!effects.get(cause)?.push(index)) effects.set(cause, [index]);
  const stack = [{ index: -1, depth: 0 }];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const step = steps[top.index];
    if (step) yield '  '.repeat(Math.min(top.depth, DEEPEST_INDENT)) + describeStep(step, zone);
    for (const index of effects.get(top.index)?.reverse() ?? []) stack.push({ index, depth: top.depth + 1 });
  }
}

/** The first of the last entries that `fits` accepts, and whether more lie before it. The very last is always taken. */
async function startOfLast(
  history: History,
  range: SeqRange,
  filter: EntryFilter,
  fits: (entry: RecordedEntry) => boolean,
): Promise<{ fromSeq: number; isCut: boolean }> {
  let fromSeq: number | undefined;
  for await (const entry of filteredEntries(history, { ...range, backwards: true }, filter)) {
    if (!fits(entry) && fromSeq !== undefined) return { fromSeq, isCut: true };
    fromSeq = entry.seq;
  }
  return { fromSeq: range.fromSeq, isCut: false };
}

function firstShown(
  history: History,
  range: SeqRange,
  filter: EntryFilter,
  options: LogOptions,
): ReturnType<typeof startOfLast> | undefined {
  let entriesLeft = options.last ?? 0;
  if (entriesLeft > 0) return startOfLast(history, range, filter, () => --entriesLeft >= 0);
  if (!isForPerson(options) || options.from !== undefined) return undefined;
  const { rows, columns } = process.stdout;
  let rowsLeft = (rows || PLAIN_SCREEN.rows) - SPARE_ROWS;
  return startOfLast(history, range, filter, (entry) => {
    for (const line of linesOf(entry, history.zone))
      rowsLeft -= Math.ceil(line.length / (columns || PLAIN_SCREEN.columns));
    return rowsLeft >= 0;
  });
}

const isForPerson = ({ json, all }: LogOptions): boolean => process.stdout.isTTY && !json && !all;

export const printLog = (site: string, options: LogOptions): Promise<void> =>
  withHistory(site, options.data, async (history) => {
    const output = new BufferedOutput();
    const { name, rule } = options;
    const filter = { name, rule, skipsIdle: isForPerson(options) && (name ?? rule) === undefined };
    const range = history.typedRange(options, '--');
    const start = await firstShown(history, range, filter, options);
    if (start?.isCut && options.last === undefined)
      console.error('(the end of the journal; --since 2h or --all shows more)');
    let [fromSeq, toSeq] = [start?.fromSeq ?? range.fromSeq, range.toSeq];
    let count = 0;
    for (;;) {
      for await (const entry of filteredEntries(history, { fromSeq, toSeq }, filter)) {
        if (options.json) output.line(oneLine(JSON.stringify(entry)));
        else for (const line of linesOf(entry, history.zone)) output.line(oneLine(line));
        count++;
        await output.drain();
      }
      output.flush();
      if (!options.follow) break;
      await setTimeout(POLL_MS);
      [fromSeq, toSeq] = [toSeq + 1, history.journal.extent().toSeq];
    }
    if (count > 0) return;
    console.error('no input in the journal matches');
    const inputs = range.toSeq - range.fromSeq + 1;
    const unmatched = filter.skipsIdle
      ? 'only time passed; --all shows them'
      : `none has to do with ${[name, rule].filter(Boolean).join(' and ')}`;
    console.error(
      oneLine(
        inputs > 0 ? `the range has ${counted(inputs, 'input')}, but ${unmatched}` : history.whyEmpty(options, '--'),
      ),
    );
  });
