// The journal has every change already. Trends are read from it afterwards, so a commit writes nothing for them.
import type { JournalSource, RecordedEntry } from '../../actors/replay/archive.js';
import { entriesOf, entryAt, type JournalAccess } from '../../actors/replay/entries.js';
import { needle, writeOf } from '../../actors/replay/names.js';
import { asChange, asCommand, asEvent, asStale } from '../../actors/steps.js';
import { DAY_MS, MINUTE_MS } from '../../machines/common/durations.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { hasSeries, RECORDING_SERIES, seriesName, utcDayOf, type TrendEvent } from '../../machines/trends/series.js';

/** An input of the journal. */
export interface JournalPlace {
  readonly seq: number;
  readonly at: number;
}

export type SeriesEvent = readonly [subject: string, event: TrendEvent];

export interface InputEvents extends JournalPlace {
  /** If nothing was recorded for a while before this input: since when. That is on the day of the input before. */
  readonly offlineAt: number | undefined;
  readonly events: readonly SeriesEvent[];
}

/** A smaller step of the clock is a correction, and leaves no gap. */
const LARGEST_CORRECTION_MS = MINUTE_MS;
/** What the inputs that can end a gap have in their text. */
const BREAK_NEEDLES = ['"site":', '"byMs":', '"fromSeq":'];
/** With more names than this, searching each row for them costs more than reading it. */
const MOST_NEEDLES = 3;

export const recording = (at: number, value: 'online' | 'offline'): TrendEvent => ({ at, kind: 'value', value });

export function eventsOfSteps({ at, steps }: Pick<RecordedEntry, 'at' | 'steps'>): SeriesEvent[] {
  const events: SeriesEvent[] = [];
  for (const step of steps) {
    const [change, event, stale] = [asChange(step), asEvent(step), asStale(step)];
    const write = asCommand(step)?.isRefused === false ? writeOf(step) : undefined;
    // An event with no state, or with the same one again, is a press and no change.
    const isChange = !event || (event.previous !== undefined && event.previous !== event.value);
    if (change && isChange && hasSeries(change.subject))
      events.push([change.subject, { at, kind: 'value', value: change.value }]);
    else if (write)
      events.push([
        write.subject.replace(/ .*/s, (name) => name.toLowerCase()),
        { at, kind: 'command', value: write.value },
      ]);
    else if (stale) events.push([pointSubject(stale.point), { at, kind: stale.isStale ? 'stale' : 'fresh' }]);
  }
  return events;
}

/** The whole state at a checkpoint, for what has changed while nothing was recorded. */
function eventsOfCheckpoint(journal: JournalSource, { seq, at }: JournalPlace): SeriesEvent[] {
  const rows = journal.checkpoint(seq) ?? [];
  const stale = new Set(rows.flatMap(({ kind, name }) => (kind === 'stalePoint' ? pointSubject(name) : [])));
  return rows.flatMap(({ kind, name, data }): SeriesEvent[] =>
    kind === 'value' && hasSeries(name) && typeof data === 'string'
      ? [
          [name, { at, kind: 'value', value: data }],
          [name, { at, kind: stale.has(name) ? 'stale' : 'fresh' }],
        ]
      : [],
  );
}

/** Where to go on from if the journal no longer continues from `after`: it was pruned, or replaced by an older one. */
function restartOf(journal: JournalSource, after: JournalPlace | undefined): JournalPlace | undefined {
  const { fromSeq, toSeq } = journal.extent();
  const seq = after?.seq ?? 0;
  const marks = (): readonly JournalPlace[] => journal.marks();
  if (seq < fromSeq - 1) return marks().find((mark) => mark.seq === fromSeq - 1);
  if (!after || (seq <= toSeq && (entryAt(journal, seq)?.at ?? after.at) === after.at)) return undefined;
  return marks().findLast((mark) => mark.seq <= Math.min(seq, toSeq)) ?? { seq: 0, at: after.at };
}

/** What the inputs after one did to the series. With `subjects`, inputs that did nothing to those may be left out. */
export async function* journalEvents(
  archive: JournalAccess,
  after: JournalPlace | undefined,
  subjects?: readonly string[],
): AsyncGenerator<InputEvents> {
  const { journal } = archive;
  const restart = restartOf(journal, after);
  if (restart) {
    const events = [
      [RECORDING_SERIES, recording(restart.at, 'online')] as const,
      ...eventsOfCheckpoint(journal, restart),
    ];
    yield { seq: restart.seq, at: restart.at, offlineAt: after?.at, events };
  }
  const start = restart ?? after;
  const names = subjects?.filter(hasSeries).map((subject) => needle(seriesName(subject)));
  const containing = names && names.length <= MOST_NEEDLES ? [...names, ...BREAK_NEEDLES] : undefined;
  const scan = { fromSeq: (start?.seq ?? 0) + 1, toSeq: journal.extent().toSeq };
  const timeBefore = (seq: number): number | undefined =>
    journal.page({ ...scan, toSeq: seq - 1, backwards: true }).rows[0]?.at ?? start?.at;
  let previous = start;

  for await (const entry of entriesOf(archive, { ...scan, containing })) {
    const { seq, at, input } = entry;
    const steppedMs = input.type === 'clock' && Math.abs(input.byMs) > LARGEST_CORRECTION_MS ? input.byMs : undefined;
    const events = input.type === 'gap' ? eventsOfCheckpoint(journal, entry) : eventsOfSteps(entry);
    let offlineAt: number | undefined;
    if (input.type === 'start' || input.type === 'gap' || steppedMs !== undefined) {
      offlineAt = previous?.seq === seq - 1 ? previous.at : timeBefore(seq);
      if (offlineAt !== undefined && steppedMs !== undefined)
        offlineAt = Math.max(offlineAt, Math.min(at - steppedMs, (utcDayOf(offlineAt) + 1) * DAY_MS - 1));
      events.unshift([RECORDING_SERIES, recording(at, 'online')]);
    }
    yield { seq, at, offlineAt, events };
    previous = entry;
  }
}
