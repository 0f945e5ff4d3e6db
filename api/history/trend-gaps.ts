// The times in which a history cannot tell a value, for `castellan history` to name beside its table.
import { outageAt } from '../../actors/replay/outages.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { guardsOf, RECORDING_SERIES, type SeriesState, seriesName, stateAfter } from '../../machines/trends/series.js';
import type { TrendReader } from '../../storage/trends/trend-reader.js';
import type { History } from './history.js';
import { ALL_TIME, type TrendRange } from './trends.js';

export const MOST_GAPS_NAMED = 20;

/** `toAt` is left out if the gap outlasts the range. */
type Gap = { readonly fromAt: number; readonly toAt?: number };

async function* gapsOf(
  reader: TrendReader,
  subject: string,
  isGap: (state: SeriesState) => boolean,
  { fromAt = -ALL_TIME, toAt = ALL_TIME }: TrendRange,
): AsyncGenerator<Gap> {
  const { opening, pages } = reader.pagedTrack(subject, fromAt, toAt);
  let [state, sinceAt] = [opening, isGap(opening) ? fromAt : undefined];
  for await (const page of pages)
    for (const event of page) {
      state = stateAfter(state, event);
      if (isGap(state)) sinceAt ??= event.at;
      if (isGap(state) || sinceAt === undefined) continue;
      if (sinceAt < toAt && event.at > Math.max(sinceAt, fromAt)) yield { fromAt: sinceAt, toAt: event.at };
      sinceAt = undefined;
    }
  if (sinceAt !== undefined && sinceAt < toAt) yield { fromAt: sinceAt };
}

/** A line for each of the first gaps that touch a range, and one that counts the rest. */
export async function gapLines(
  history: History,
  reader: TrendReader,
  subject: string,
  range: TrendRange,
): Promise<string[]> {
  const { journal, zone } = history;
  const found: (Gap & { what: string })[] = [];
  let count = 0;
  for (const series of [subject, ...guardsOf(subject)]) {
    const isOwn = series === subject;
    const whose = series === RECORDING_SERIES ? 'the controller' : 'its server';
    const what = isOwn ? `${seriesName(subject)} was stale` : `${whose} was away`;
    const before = count;
    for await (const gap of gapsOf(
      reader,
      series,
      ({ isStale, value }) => (isOwn ? isStale : value === 'offline'),
      range,
    ))
      if (++count - before <= MOST_GAPS_NAMED) found.push({ ...gap, what });
  }
  // A typed time includes the rest of its second.
  const askedTo = range.toAt ?? range.fromAt;
  const stopped = askedTo === undefined ? undefined : outageAt(journal, journal.extent().toSeq, askedTo - SECOND_MS);
  if (stopped) {
    found.push({ fromAt: stopped.fromAt, what: 'the controller was away' });
    count++;
  }
  const lines = found
    .sort((a, b) => a.fromAt - b.fromAt)
    .slice(0, MOST_GAPS_NAMED)
    .map(({ what, fromAt, toAt }) => {
      const start = fromAt === -ALL_TIME ? 'the beginning' : zone.format(fromAt);
      return `${what} from ${start} ${toAt === undefined ? 'on' : `to ${zone.format(toAt)}`}`;
    });
  return count > lines.length
    ? [...lines, `and ${count - lines.length} more gaps; choose a shorter time to see them`]
    : lines;
}
