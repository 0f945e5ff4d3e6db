import type { JournalAccess } from '../../actors/replay/entries.js';
import { DAY_MS, HOUR_MS } from '../../machines/common/durations.js';
import { addStretches, hourOf, type Hours } from '../../machines/trends/hours.js';
import {
  aspectOf,
  guardsOf,
  RECORDING_SERIES,
  UNSET,
  utcDayOf,
  type Aspect,
  type SeriesState,
  type Track,
  type TrendEvent,
} from '../../machines/trends/series.js';
import { stretchesOf } from '../../machines/trends/stretches.js';
import type { Database } from '../database/database.js';
import { storedVersion } from '../database/migrate.js';
import { journalEvents, recording } from './journal-events.js';
import { TRENDS_FORMAT, type BatchRow, type SeriesRow } from './tables.js';
import { stateOf, TrendQueries } from './trend-queries.js';

const BATCHES_IN_PAGE = 50;
const DAYS_IN_PAGE = 100;

/** The tables as of one commit. Batches never change, so they can be read later, a page at a time. */
interface Stored {
  readonly series: ReadonlyMap<string, SeriesRow | undefined>;
  readonly first: BatchRow | undefined;
  readonly last: BatchRow | undefined;
  readonly summed: { readonly last_batch: number; readonly until: number } | undefined;
  readonly firstDay: number | undefined;
}

const NOTHING: Stored = {
  series: new Map(),
  first: undefined,
  last: undefined,
  summed: undefined,
  firstDay: undefined,
};

/** A series from before some time on. */
export interface PagedTrack {
  readonly opening: SeriesState;
  readonly pages: AsyncIterable<readonly TrendEvent[]>;
}

/** Reads some series: from the batches, and from the journal for what is newer. */
export class TrendReader {
  private constructor(
    private readonly queries: TrendQueries,
    private readonly archive: JournalAccess,
    private readonly stored: Stored,
    private readonly recent: ReadonlyMap<string, TrendEvent[]>,
  ) {}

  static async open(database: Database, archive: JournalAccess, asked: readonly string[]): Promise<TrendReader> {
    const queries = new TrendQueries(database);
    const subjects = [...new Set(asked.flatMap((subject) => [subject, ...guardsOf(subject)]))];
    const readStored = (): Stored => ({
      series: new Map(subjects.map((subject) => [subject, queries.series(subject)])),
      first: queries.edgeBatch('asc'),
      last: queries.edgeBatch('desc'),
      summed: queries.summedDay(),
      firstDay: database.first(database.query.selectFrom('trend_days').select('day').orderBy('day').limit(1))?.day,
    });
    const stored = storedVersion(database) < TRENDS_FORMAT ? NOTHING : database.sqlite.transaction(readStored)();
    const recent = new Map(subjects.map((subject) => [subject, [] as TrendEvent[]]));
    const after = stored.last && { seq: stored.last.last_seq, at: stored.last.last_at };
    for await (const { offlineAt, events } of journalEvents(archive, after, subjects)) {
      if (offlineAt !== undefined) recent.get(RECORDING_SERIES)?.push(recording(offlineAt, 'offline'));
      for (const [subject, event] of events) recent.get(subject)?.push(event);
    }
    return new TrendReader(queries, archive, stored, recent);
  }

  has(subject: string): boolean {
    return this.stored.series.get(subject) !== undefined || (this.recent.get(subject)?.length ?? 0) > 0;
  }

  /** The time before which single changes are no longer kept, if any have gone. */
  get changesFromAt(): number | undefined {
    const { first } = this.stored;
    return first && first.id > 1 ? first.from_at : undefined;
  }

  /** Its events may begin before `fromAt`, and go on after `toAt`. */
  pagedTrack(subject: string, fromAt: number, toAt: number): PagedTrack {
    const { first, last, summed } = this.stored;
    const series = this.stored.series.get(subject);
    if (!series || !first || !last) return { opening: UNSET, pages: this.pages(subject, 1, 0) };
    const { database } = this.queries;
    const batchesFrom = (at: number): { low: number | null; high: number | null } | undefined =>
      database.first(
        database.query
          .selectFrom('trend_batches')
          .select(({ fn }) => [fn.min<number | null>('id').as('low'), fn.max<number | null>('id').as('high')])
          .where('id', '<=', last.id)
          .where('to_at', '>=', at)
          .where('from_at', '<=', toAt),
      );
    // The state is stored only for the end of each day, so the events are read from the start of one.
    const day = utcDayOf(Math.max(fromAt, Math.min(first.from_at, last.from_at)));
    const { low, high } = batchesFrom(day * DAY_MS) ?? {};
    const summedBatch = Math.max(series.summed_batch, summed?.last_batch ?? 0);
    if ((low ?? Infinity) > summedBatch && fromAt >= (summed?.until ?? -Infinity))
      return { opening: stateOf(series), pages: this.pages(subject, summedBatch + 1, last.id) };
    const opening = this.queries.dayBefore(series.id, day)?.closing ?? UNSET;
    return { opening, pages: this.pages(subject, low ?? 1, high ?? 0) };
  }

  /** Undefined if it has more than `most` events. */
  async track(subject: string, fromAt: number, toAt: number, most = Infinity): Promise<Track | undefined> {
    const { opening, pages } = this.pagedTrack(subject, fromAt, toAt);
    const all: (readonly TrendEvent[])[] = [];
    for await (const page of pages) {
      most -= page.length;
      if (most < 0) return undefined;
      all.push(page);
    }
    return { opening, events: all.flat() };
  }

  /** When a series took its last value or staleness, if that is among the changes that are kept. */
  async lastChangeAt(subject: string, aspect: Aspect = 'value'): Promise<number | undefined> {
    const { first, last } = this.stored;
    const series = this.stored.series.get(subject);
    let found: TrendEvent | undefined;
    let events = this.recent.get(subject) ?? [];
    for (let to = last?.id ?? 0; ; to -= BATCHES_IN_PAGE) {
      // A checkpoint repeats values that have not changed.
      for (const event of events.filter((each) => aspectOf(each, aspect) !== undefined).reverse()) {
        if (found && aspectOf(event, aspect) !== aspectOf(found, aspect)) return found.at;
        found = event;
      }
      if (!series || !first || to < first.id) return found?.at;
      await this.archive.yieldToOthers(0);
      events = this.queries.events(series.id, to - BATCHES_IN_PAGE + 1, to);
    }
  }

  async guardTracks(subject: string, fromAt: number, toAt: number): Promise<Track[]> {
    const tracks = await Promise.all(guardsOf(subject).map((guard) => this.track(guard, fromAt, toAt)));
    return tracks.flatMap((track) => track ?? []);
  }

  /** The hours that a range touches. `endAt` is as far as the last value is known to last. */
  async hours(subject: string, fromAt: number, toAt: number, endAt: number): Promise<Hours> {
    const { summed, firstDay = Infinity } = this.stored;
    const series = this.stored.series.get(subject);
    const isAhead = series && series.summed_batch > (summed?.last_batch ?? 0);
    const summedAt = (isAhead ? series.summed_until : summed?.until) ?? -Infinity;
    const hours: Hours = new Map();
    if (series)
      await this.addSummed(
        hours,
        series.id,
        Math.max(utcDayOf(fromAt), Math.min(firstDay, utcDayOf(summedAt - 1))),
        utcDayOf(toAt),
        summedAt,
      );
    const [startAt, stopAt] = [
      Math.max(summedAt, hourOf(fromAt) * HOUR_MS),
      Math.min(endAt, (hourOf(toAt) + 1) * HOUR_MS),
    ];
    if (stopAt >= startAt) {
      const own = await this.unsummedTrack(subject);
      const guards = await Promise.all(guardsOf(subject).map((guard) => this.unsummedTrack(guard)));
      addStretches(hours, stretchesOf(own, guards, startAt, stopAt));
    }
    return new Map([...hours].filter(([hour]) => hour >= hourOf(fromAt) && hour <= hourOf(toAt)));
  }

  private async unsummedTrack(subject: string): Promise<Track> {
    const { last, summed } = this.stored;
    const series = this.stored.series.get(subject);
    const fromBatch = Math.max(series?.summed_batch ?? 0, summed?.last_batch ?? 0) + 1;
    const all: (readonly TrendEvent[])[] = [];
    for await (const page of this.pages(subject, fromBatch, last?.id ?? 0)) all.push(page);
    return { opening: series ? stateOf(series) : UNSET, events: all.flat() };
  }

  private async addSummed(
    hours: Hours,
    series: number,
    fromDay: number,
    toDay: number,
    untilAt: number,
  ): Promise<void> {
    const { queries } = this;
    let before = queries.dayBefore(series, fromDay);
    const carryTo = (day: number): void => {
      if (!before?.isBelieved) return;
      const [fromAt, toAt] = [Math.max(before.day + 1, fromDay) * DAY_MS, Math.min(day * DAY_MS, untilAt)];
      if (toAt > fromAt) addStretches(hours, [{ fromAt, toAt, value: before.closing.value }]);
    };
    for (let rows = queries.days(series, fromDay, toDay, DAYS_IN_PAGE); rows.length > 0;) {
      for (const row of rows) {
        carryTo(row.day);
        for (const [hour, figures] of row.hours) hours.set(hour, figures);
        before = row;
      }
      await this.archive.yieldToOthers(0);
      rows = queries.days(series, (before?.day ?? toDay) + 1, toDay, DAYS_IN_PAGE);
    }
    carryTo(toDay + 1);
  }

  private async *pages(subject: string, fromBatch: number, toBatch: number): AsyncGenerator<readonly TrendEvent[]> {
    const series = this.stored.series.get(subject);
    for (let from = fromBatch; series && from <= toBatch; from += BATCHES_IN_PAGE) {
      yield this.queries.events(series.id, from, Math.min(toBatch, from + BATCHES_IN_PAGE - 1));
      await this.archive.yieldToOthers(0);
    }
    yield this.recent.get(subject) ?? [];
  }
}
