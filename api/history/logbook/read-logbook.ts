import type { RecordedEntry, SeqRange } from '../../../actors/replay/archive.js';
import { entryAt, entryOf, pagesOf } from '../../../actors/replay/entries.js';
import { TypedName, writeOf } from '../../../actors/replay/names.js';
import { outageBefore } from '../../../actors/replay/outages.js';
import { Reasons } from '../../../actors/replay/reasons.js';
import { stepCause, THE_INPUT } from '../../../actors/steps.js';
import { MINUTE_MS } from '../../../machines/common/durations.js';
import type { LogbookLine, LogbookPage } from '../../web/protocol.js';
import type { History } from '../history.js';
import { type Background, type Happening, happeningsOf } from './happenings.js';
import { ANSWER_INPUTS, answersTo, lineOf } from './lines.js';
import { RepeatedWrites } from './repeats.js';
import { happeningMatcher, type LogbookFilter } from './search.js';
import type { Wording } from './wording.js';

/** One page ends at whichever of these it reaches first. */
export const PAGE_LIMITS = {
  lines: 60,
  inputs: 50_000,
  characters: 16 * 1024 * 1024,
  /** The inputs that are played again to find its reasons. */
  replayed: 50_000,
};
const LINES_OF_ONE_INPUT = 100;
/** Restoring a checkpoint is counted as playing this many inputs. */
const CHECKPOINT_COST = 2500;

export interface LogbookQuery extends LogbookFilter, SeqRange {
  readonly withRoutine?: boolean;
  readonly showsRules?: boolean;
}

interface Found {
  readonly entry: RecordedEntry;
  readonly happenings: readonly Happening[];
}

interface Findings {
  readonly found: readonly Found[];
  /** All from this input on has been looked at. */
  readonly reachedSeq: number;
  readonly routine: number;
}

const hasRule = ({ happenings }: Found): boolean => happenings.some(({ rule }) => rule !== undefined);

async function backgroundOf(history: History, entry: RecordedEntry): Promise<Background> {
  const { journal, zone } = history;
  const isWrite =
    entry.input.type === 'event' && entry.steps.some((step) => stepCause(step) === THE_INPUT && writeOf(step));
  const id = isWrite ? journal.siteAt(entry.seq) : undefined;
  return { zone, outage: outageBefore(journal, entry), site: id === undefined ? undefined : await history.site(id) };
}

/** Goes back through the journal until a limit is met. */
async function find(
  archive: History,
  query: LogbookQuery,
  words: Wording,
  limits: typeof PAGE_LIMITS,
): Promise<Findings> {
  const { toSeq, name, withRoutine, showsRules = false } = query;
  const fromSeq = Math.max(query.fromSeq, toSeq - limits.inputs + 1);
  const containing = name === undefined ? undefined : new TypedName(name).needles;
  const [matches, marks] = [happeningMatcher(query, words), archive.journal.marks()];
  const [repeats, repeated] = [new RepeatedWrites(), new Set<Happening>()];
  const all: Found[] = [];
  const upTo = (reachedSeq: number): Findings => {
    const kept = all.map(({ entry, happenings }) => ({
      entry,
      happenings: happenings.filter((each) => !repeated.has(each)),
    }));
    return {
      found: kept.filter(({ happenings }) => happenings.length > 0),
      reachedSeq,
      routine: routine + repeated.size,
    };
  };
  let [lines, characters, replayed, routine, replayFrom] = [0, 0, 0, 0, Infinity];
  for await (const rows of pagesOf(archive, { fromSeq, toSeq, containing, backwards: true }))
    for (const row of rows) {
      if (lines - repeated.size >= limits.lines || characters >= limits.characters) return upTo(row.seq + 1);
      characters += row.input.length + row.steps.length;
      const entry = entryOf(row);
      if (!entry) continue;
      const matching = happeningsOf(entry, words, showsRules, await backgroundOf(archive, entry)).filter(matches);
      const happenings = matching.filter(({ isRoutine }) => withRoutine || !isRoutine);
      if (row.seq <= replayFrom && hasRule({ entry, happenings })) {
        replayFrom = marks.findLast(({ seq }) => seq < row.seq)?.seq ?? 0;
        const isFirst = replayed === 0;
        replayed += row.seq - replayFrom + CHECKPOINT_COST;
        if (!isFirst && replayed > limits.replayed) return upTo(row.seq + 1);
      }
      for (const happening of withRoutine ? [] : matching.toReversed()) {
        const repeat = repeats.repeatOf(entry, happening);
        if (repeat) repeated.add(repeat);
      }
      if (happenings.length > 0) all.push({ entry, happenings });
      routine += matching.length - happenings.length;
      lines += happenings.length;
    }
  return upTo(fromSeq);
}

/** One page of the logbook, backwards from the end of a range. */
export async function readLogbook(
  archive: History,
  query: LogbookQuery,
  words: Wording,
  { reasons = new Reasons(), limits = PAGE_LIMITS } = {},
): Promise<LogbookPage> {
  const { journal } = archive;
  const { found, reachedSeq, routine } = await find(archive, query, words, limits);
  const facts = await reasons.of(
    archive,
    found.filter(hasRule).map(({ entry }) => entry),
  );
  const newestAt = entryAt(journal, query.toSeq)?.at ?? 0;
  const lines: LogbookLine[] = [];
  let finalSeq = query.toSeq;
  for (const { entry, happenings } of found) {
    const { seq, at, steps } = entry;
    const shown = happenings.slice(0, LINES_OF_ONE_INPUT);
    const writes = shown.filter(({ index }) => steps[index] && writeOf(steps[index]));
    const answers = writes.length > 0 ? await answersTo(archive, entry) : undefined;
    const isRecent = newestAt - at < MINUTE_MS && query.toSeq - seq < ANSWER_INPUTS;
    if (isRecent && writes.some(({ index }) => !answers?.has(index))) finalSeq = seq - 1;
    const more = happenings.length - shown.length;
    if (more > 0) lines.push({ seq, at, topic: 'system', text: `${more} more at the same moment; search to see them` });
    for (const happening of shown.toReversed())
      lines.push(lineOf(entry, happening, { facts: facts.get(seq), answerSeq: answers?.get(happening.index) }, words));
    await archive.yieldToOthers(seq);
  }
  const [oldest] = journal.page({ fromSeq: reachedSeq, toSeq: Math.min(query.toSeq, reachedSeq + 10) }).rows;
  return {
    lines,
    next: reachedSeq > query.fromSeq ? reachedSeq : null,
    searchedTo: oldest?.at ?? null,
    routine,
    finalSeq,
  };
}
