import { isDeepStrictEqual } from 'node:util';
import type { JournalAccess } from '../../actors/replay/entries.js';
import { BYTES_IN_MEGABYTE } from '../../machines/common/limits.js';
import { fileUnder } from '../../machines/common/lists.js';
import type { HistorySettings } from '../../machines/site/sections/history.js';
import { isExcluded, RECORDING_SERIES, utcDayOf, type TrendEvent } from '../../machines/trends/series.js';
import { slot, type Database } from '../database/database.js';
import { JournalReader } from '../journal/journal-reader.js';
import { packEvents } from './codec.js';
import { BYTES_AROUND_ROW, sumUp } from './hourly-sums.js';
import { journalEvents, recording, type JournalPlace } from './journal-events.js';
import { changesKey, SERIES_IN_BATCH, type BatchRow } from './tables.js';
import { TrendQueries } from './trend-queries.js';

/** A reader searches the inputs after the last batch in the journal itself, so these bound the time of every read. */
const INPUTS_IN_BATCH = 10_000;
const EVENTS_IN_BATCH = 20_000;
const CHARACTERS_IN_BATCH = 1_000_000;
/** A day is summed up early, and in parts, once its batches take this much or a quarter of all the room. */
const MOST_UNSUMMED_BYTES = 16_000_000;

/** The tables have changed under the writer, as when a standby loads a snapshot. */
class Overtaken extends Error {}

/** What has been read from the journal and is not in a batch yet. */
class OpenBatch {
  readonly events = new Map<string, TrendEvent[]>();
  fromAt = Infinity;
  toAt = -Infinity;
  inputs = 0;
  private count = 0;
  private characters = 0;

  get isFull(): boolean {
    return this.inputs >= INPUTS_IN_BATCH || this.count >= EVENTS_IN_BATCH || this.characters >= CHARACTERS_IN_BATCH;
  }

  cover(at: number): void {
    [this.fromAt, this.toAt] = [Math.min(this.fromAt, at), Math.max(this.toAt, at)];
  }

  add(subject: string, event: TrendEvent): void {
    fileUnder(this.events, subject, event);
    this.count++;
    this.characters += event.value?.length ?? 0;
    this.cover(event.at);
  }
}

/** Sorts the journal's changes by series, a batch at a time. It only appends, and after a crash it reads again. */
export class TrendWriter {
  private readonly queries: TrendQueries;
  private readonly archive: JournalAccess;
  private open = new OpenBatch();
  private stored: BatchRow | undefined;
  private read: JournalPlace | undefined;

  /** `yieldToOthers` is awaited between small steps, and may throw to end the work. */
  constructor(
    readonly database: Database,
    private readonly yieldToOthers: () => Promise<void>,
  ) {
    this.queries = new TrendQueries(database);
    this.archive = { journal: new JournalReader(database), yieldToOthers };
  }

  /** Reads what the journal has gained. Inputs up to `needsSeq` are stored even in a batch that is not full. */
  async catchUp(settings: HistorySettings, needsSeq = 0): Promise<void> {
    try {
      if (this.isOvertaken) this.forget();
      await this.readOn(settings);
      if ((this.stored?.last_seq ?? 0) < needsSeq) await this.store();
    } catch (error) {
      this.forget();
      if (!(error instanceof Overtaken)) throw error;
    }
  }

  get lastBatch(): number | undefined {
    return this.stored?.id;
  }

  private get isOvertaken(): boolean {
    return !isDeepStrictEqual(this.queries.edgeBatch('desc'), this.stored);
  }

  private forget(): void {
    this.open = new OpenBatch();
    this.stored = this.database.sqlite.open ? this.queries.edgeBatch('desc') : undefined;
    this.read = this.stored && { seq: this.stored.last_seq, at: this.stored.last_at };
  }

  private async readOn({ exclude, maxMegabytes }: HistorySettings): Promise<void> {
    const { queries } = this;
    const work = { queries, exclude, rest: () => this.rest() };
    const mostUnsummed = Math.min(MOST_UNSUMMED_BYTES, (maxMegabytes * BYTES_IN_MEGABYTE) / 4);
    for await (const { seq, at, offlineAt, events } of journalEvents(this.archive, this.read)) {
      if (offlineAt !== undefined) this.open.add(RECORDING_SERIES, recording(offlineAt, 'offline'));
      if (this.read && utcDayOf(at) !== utcDayOf(this.read.at)) {
        await this.store();
        await sumUp(work, true);
      }
      const { open } = this;
      for (const [subject, event] of events)
        if (exclude.length === 0 || open.events.has(subject) || !isExcluded(exclude, subject)) open.add(subject, event);
      open.cover(at);
      open.inputs++;
      this.read = { seq, at };
      if (!open.isFull) continue;
      await this.store();
      const unsummed = queries.batchesAfter(queries.summedDay()?.last_batch ?? 0);
      if (unsummed.reduce((sum, { bytes }) => sum + bytes, 0) > mostUnsummed) await sumUp(work, false);
    }
  }

  /** A standby can only load a snapshot while this waits for the event loop, so only then is it worth a look. */
  private async rest(): Promise<void> {
    let hasWaited = false;
    const turn = setImmediate(() => (hasWaited = true));
    await this.yieldToOthers().finally(() => clearImmediate(turn));
    if (hasWaited && this.isOvertaken) throw new Overtaken();
  }

  private async store(): Promise<void> {
    const { database, open, read } = this;
    const { query } = database;
    if (!read || open.fromAt === Infinity) return;
    const packed: [subject: string, events: Buffer][] = [];
    for (const [subject, events] of open.events) {
      if (packed.push([subject, packEvents(events, open.fromAt)]) % 50 === 0) await this.rest();
    }
    const batch: BatchRow = {
      id: (this.stored?.id ?? 0) + 1,
      from_at: open.fromAt,
      to_at: open.toAt,
      last_seq: read.seq,
      last_at: read.at,
      bytes: packed.reduce((sum, [, events]) => sum + events.length + BYTES_AROUND_ROW, 0),
    };
    const find = database.prepare<[string], { id: number }>(
      query.selectFrom('trend_series').select('id').where('subject', '=', slot<string>()),
    );
    const addSeries = database.prepare<[string, number, number]>(
      query
        .insertInto('trend_series')
        .values({ subject: slot<string>(), stale: slot<number>(), summed_batch: slot<number>() }),
    );
    const append = database.prepare<[number, Buffer]>(
      query.insertInto('trend_changes').values({ key: slot<number>(), events: slot<Buffer>() }),
    );
    database.sqlite.transaction(() => {
      if (this.isOvertaken) throw new Overtaken();
      const rows = packed.map(([subject, events]) => ({
        id: find.get(subject)?.id ?? Number(addSeries.run(subject, 0, 0).lastInsertRowid),
        events,
      }));
      for (const { id, events } of rows.sort((a, b) => a.id - b.id))
        if (id < SERIES_IN_BATCH) append.run(changesKey(batch.id, id), events);
      database.run(query.insertInto('trend_batches').values(batch));
    })();
    [this.stored, this.open] = [batch, new OpenBatch()];
  }
}
