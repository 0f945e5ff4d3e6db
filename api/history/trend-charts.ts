// Trends in the form and the amount that the console draws.
import { z } from 'zod';
import { DAY_MS, HOUR_MS } from '../../machines/common/durations.js';
import { LIMITS } from '../../machines/common/limits.js';
import { hourOf } from '../../machines/trends/hours.js';
import { closingOf, isExcluded, type Track } from '../../machines/trends/series.js';
import { gapsIn, stretchesOf } from '../../machines/trends/stretches.js';
import { periodsOf, thinChanges, type TimedValue } from '../../machines/trends/thinning.js';
import { TrendReader } from '../../storage/trends/trend-reader.js';
import { readBody } from '../http/read-request.js';
import type { Sparklines, Trend } from '../web/protocol.js';
import type { History } from './history.js';
import { subjectsOf } from './trends.js';

/** Beyond either, a chart is drawn from the hourly figures. */
const LONGEST_CHANGES_MS = 32 * DAY_MS;
const MOST_EVENTS_READ = 200_000;
const LONGEST_CHART_MS = 100 * 366 * DAY_MS;
const LONGEST_VALUE_SHOWN = 200;
const MOST_SPARKLINES = 100;
const SPARKLINE_HOURS = 24;

const name = z
  .string()
  .min(1)
  .max(2 * LIMITS.nameLength);
const time = z.coerce.number().int().min(0).max(8e15);
export const chartRange = z
  .object({ from: time, to: time })
  .refine(({ from, to }) => to > from && to - from <= LONGEST_CHART_MS, 'to must be after from, by 100 years at most');
const trendAsked = chartRange.safeExtend({ name, most: z.coerce.number().int().min(30).max(10_000).default(3000) });
/** One name a line. */
export const nameList = (most: number): z.ZodType<string[]> =>
  z
    .string()
    .transform((text) => text.split('\n'))
    .pipe(z.array(name).max(most));
const sparklinesAsked = z.object({ names: nameList(MOST_SPARKLINES) });

export interface TrendContext {
  /** As far as the last value is known to last. */
  readonly endAt: number;
  readonly exclude: readonly string[];
}

/** The changes or the commands of a range. */
function valuesIn({ opening, events }: Track, kind: 'value' | 'command', fromAt: number, toAt: number): TimedValue[] {
  let { value } = opening;
  return events.flatMap((event): TimedValue[] => {
    if (event.kind !== kind || (kind === 'value' && event.value === value)) return [];
    value = event.value ?? null;
    return event.at >= fromAt && event.at <= toAt ? [[event.at, value?.slice(0, LONGEST_VALUE_SHOWN) ?? null]] : [];
  });
}

export async function openCharted(history: History, name: string): Promise<{ reader: TrendReader; subject: string }> {
  const subjects = subjectsOf(name).slice(0, name.includes('.') && !name.startsWith('$') ? 1 : undefined);
  const reader = await TrendReader.open(history.database, history, subjects);
  return { reader, subject: subjects.find((each) => reader.has(each)) ?? subjects[0] ?? '' };
}

/** Undefined for a range that is drawn from the hourly figures. */
export async function changesOf(
  reader: TrendReader,
  subject: string,
  from: number,
  to: number,
): Promise<Track | undefined> {
  const isKept = from >= (reader.changesFromAt ?? -Infinity) && to - from <= LONGEST_CHANGES_MS;
  return isKept ? reader.track(subject, from, to, MOST_EVENTS_READ) : undefined;
}

export async function readTrend(history: History, query: unknown, { endAt, exclude }: TrendContext): Promise<Trend> {
  const { name, from, to, most } = readBody(trendAsked, query);
  const { reader, subject } = await openCharted(history, name);
  const untilAt = Math.min(to, endAt);
  if (isExcluded(exclude, subject)) return { by: 'nothing', reason: 'history.exclude in site.yaml leaves it out' };
  if (!reader.has(subject)) return { by: 'nothing', reason: 'it has never had a value' };

  const own = await changesOf(reader, subject, from, to);
  if (!own) {
    const length = Math.ceil((hourOf(to) - hourOf(from) + 1) / most);
    const periods = periodsOf(await reader.hours(subject, from, to, endAt), length, hourOf(from));
    return { by: 'period', untilAt, periodMs: length * HOUR_MS, periods };
  }
  const gaps = gapsIn(stretchesOf(own, await reader.guardTracks(subject, from, to), from, untilAt));
  const changes = valuesIn(own, 'value', from, to);
  return {
    by: 'change',
    untilAt,
    before: closingOf({ ...own, events: own.events.filter(({ at }) => at < from) }).value,
    changes: thinChanges(changes, from, to, most),
    isThinned: changes.length > most,
    commands: thinChanges(valuesIn(own, 'command', from, to), from, to, most),
    gaps: gaps.length <= most ? gaps : gaps.filter(([start, end]) => end - start >= (to - from) / most),
  };
}

export async function readSparklines(
  history: History,
  query: unknown,
  { endAt, exclude }: TrendContext,
): Promise<Sparklines> {
  const { names } = readBody(sparklinesAsked, query);
  const asked = names.map((name) => ({ name, subject: subjectsOf(name)[0] ?? '' }));
  const reader = await TrendReader.open(
    history.database,
    history,
    asked.map(({ subject }) => subject),
  );
  const firstHour = hourOf(endAt) - SPARKLINE_HOURS + 1;
  const lines: [string, (number | null)[]][] = [];
  for (const { name, subject } of asked.filter(({ subject }) => !isExcluded(exclude, subject))) {
    const hours = await reader.hours(subject, firstHour * HOUR_MS, endAt, endAt);
    const means = new Map(periodsOf(hours).map(([at, , mean]) => [hourOf(at), mean]));
    lines.push([name, Array.from({ length: SPARKLINE_HOURS }, (_, hour) => means.get(firstHour + hour) ?? null)]);
  }
  return Object.fromEntries(lines);
}
