// The history of one datapoint or variable, as `castellan history` and its route give it.
import { TypedName } from '../../actors/replay/names.js';
import { didYouMean, quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { toNumber } from '../../machines/rules/comparison.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { hasSeries, isExcluded, seriesName } from '../../machines/trends/series.js';
import { periodsOf } from '../../machines/trends/thinning.js';
import { TrendReader } from '../../storage/trends/trend-reader.js';
import { textCell } from '../cli/csv.js';
import type { History } from './history.js';

/** What a date can hold. */
export const ALL_TIME = 8e15;

export class UnknownSeries extends UserError {}

export interface TrendRange {
  readonly fromAt?: number | undefined;
  readonly toAt?: number | undefined;
}

/** The subjects that a typed name may mean, the likeliest first. */
export function subjectsOf(typed: string): string[] {
  const name = new TypedName(typed).typed.trim().toLowerCase();
  if (/^io\s/.test(name)) return [pointSubject(name.slice(2).trim())];
  if (name.startsWith('$')) return name.endsWith('!') ? [name] : [name, `${name}!`];
  return [...(name.includes('.') ? [pointSubject(name)] : []), ...subjectsOf(`$${name}`)];
}

/** Throws an `UnknownSeries` for a name that has never had a value. */
export async function openSeries(history: History, typed: string): Promise<{ reader: TrendReader; subject: string }> {
  const exclude = history.latestConfig?.history?.exclude ?? [];
  for (const subject of subjectsOf(typed)) {
    if (isExcluded(exclude, subject))
      throw new UnknownSeries(
        `${seriesName(subject)} has no history, since history.exclude in site.yaml leaves it out`,
      );
    const reader = await TrendReader.open(history.database, history, [subject]);
    if (reader.has(subject)) return { reader, subject };
  }
  const rows = history.journal.latestState()?.rows ?? [];
  const names = rows.flatMap(({ kind, name }) => (kind === 'value' && hasSeries(name) ? seriesName(name) : []));
  const hint = didYouMean(typed.toLowerCase(), names);
  throw new UnknownSeries(`no datapoint or variable ${quote(typed)} has had a value${hint ? `; ${hint}` : ''}`);
}

/** A number goes out as it is, since an apostrophe before its sign would make it text. */
export const valueCell = (value: string | null): string =>
  value === null ? '' : toNumber(value) !== undefined ? value : textCell(value);

/** One row for each change. The first piece is the header. */
export async function* changesCsv(
  history: History,
  reader: TrendReader,
  subject: string,
  { fromAt = -ALL_TIME, toAt = ALL_TIME }: TrendRange,
): AsyncGenerator<string> {
  const { opening, pages } = reader.pagedTrack(subject, fromAt, toAt);
  let { value } = opening;
  yield 'time,value\n';
  for await (const page of pages) {
    let rows = '';
    for (const event of page) {
      if (event.kind !== 'value' || event.value === value) continue;
      ({ value } = event);
      if (event.at >= fromAt && event.at <= toAt) rows += `${history.zone.format(event.at)},${valueCell(value)}\n`;
    }
    if (rows !== '') yield rows;
  }
}

/** One row for each hour in which the value was a number. `endAt` is as far as the last value is known to last. */
export async function* hoursCsv(
  history: History,
  reader: TrendReader,
  subject: string,
  { fromAt = -ALL_TIME, toAt = ALL_TIME }: TrendRange,
  endAt: number,
): AsyncGenerator<string> {
  const hours = periodsOf(await reader.hours(subject, fromAt, toAt, endAt));
  yield 'time,min,mean,max\n';
  for (let start = 0; start < hours.length; start += 1000) {
    const rows = hours.slice(start, start + 1000).map(([at, ...figures]) => [history.zone.format(at), ...figures]);
    yield `${rows.join('\n')}\n`;
    await history.yieldToOthers(0);
  }
}

export const lastInputAt = (history: History): number => history.journal.edge('desc')?.at ?? 0;
