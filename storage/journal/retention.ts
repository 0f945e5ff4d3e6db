import { sql } from 'kysely';
import { isPlainlyWrong } from '../../actors/core/timeline.js';
import type { CheckpointInfo, SeqRange } from '../../actors/replay/archive.js';
import type { StateRow } from '../../actors/store.js';
import { DAY_MS } from '../../machines/common/durations.js';
import { BYTES_IN_MEGABYTE } from '../../machines/common/limits.js';
import type { SiteConfig } from '../../machines/site/config.js';
import type { Database } from '../database/database.js';
import { Checkpoints } from './checkpoints.js';
import { JournalReader } from './journal-reader.js';

const ROWS_IN_STEP = 2000;
const CHECKPOINTS_IN_STEP = 4;
/** What SQLite adds to a row's text: its number, its time and a share of the page. */
const BYTES_AROUND_ROW = 24;
/** Only what lies before a checkpoint can go, so the journal needs at least this many to stay near its size. */
const LEAST_CHECKPOINTS = 4;
/** A running controller takes a checkpoint every day, so a longer stretch is downtime or a jump of the clock. */
const LONGEST_TRUSTED_MS = 2 * DAY_MS;
/** A stretch this long is taken for a wrong clock, and adds nothing to any age. */
const LEAP_MS = 366 * DAY_MS;

/** What it takes for a checkpoint to hold the state that is not stored. */
export interface RunningCore {
  flush(): void;
  capture(seq: number): (() => StateRow[]) | undefined;
}

interface Survey {
  bytes: number;
  readonly sites: Set<string>;
}

/** The checkpoints that are older than `keepMs`, by the clock and also by the running time since. */
function expired(marks: readonly CheckpointInfo[], newestAt: number, keepMs: number): CheckpointInfo[] {
  let [laterAt, ranMs] = [newestAt, 0];
  return marks.toReversed().filter(({ at }) => {
    const spanMs = isPlainlyWrong(at) ? 0 : Math.max(0, laterAt - at);
    if (spanMs < LEAP_MS) ranMs += spanMs > LONGEST_TRUSTED_MS ? DAY_MS : spanMs;
    // A clock that swings to and fro passes the same time again, which counts once.
    if (!isPlainlyWrong(at)) laterAt = Math.min(laterAt, at);
    return !isPlainlyWrong(at) && ranMs >= keepMs && newestAt - at >= keepMs;
  });
}

/** Bounds the journal by age and size. What it leaves always starts at a checkpoint, also if it is cut short. */
export class JournalRetention {
  private readonly journal: JournalReader;
  /** Of stretches between checkpoints, which never change. */
  private surveys = new Map<string, Survey>();

  /** `rest` is awaited between small steps, and may throw to end the work. `core` is the one that is running, if any. */
  constructor(
    readonly database: Database,
    private readonly rest: () => Promise<void>,
    private readonly core: RunningCore = { flush: () => undefined, capture: () => () => [] },
  ) {
    this.journal = new JournalReader(database);
  }

  /** Returns how many inputs it removed. `beforeRemoving` is the last chance to read those up to `seq`. */
  async prune(
    { keepDays, maxMegabytes }: SiteConfig['journal'],
    beforeRemoving?: (seq: number) => Promise<void>,
  ): Promise<number> {
    const { journal } = this;
    const mostBytes = maxMegabytes * BYTES_IN_MEGABYTE;
    // While the whole database is within the bound, the journal need not be measured.
    const isLarge = this.database.bytesInUse() > mostBytes;
    if (isLarge) await this.splitIfLarge(mostBytes / LEAST_CHECKPOINTS);
    const newest = journal.edge('desc');
    if (!newest) return 0;
    const marks = journal.marks();
    const cutSeq = Math.max(
      journal.extent().fromSeq - 1,
      // The newest input stays, whatever its age or size.
      expired(marks, newest.at, keepDays * DAY_MS).find(({ seq }) => seq < newest.seq)?.seq ?? 0,
      isLarge ? await this.cutForSize(marks, newest.seq, mostBytes) : 0,
    );
    if (cutSeq < (journal.edge('asc')?.seq ?? Infinity)) return 0;
    await beforeRemoving?.(cutSeq);
    const removed = await this.removeUpTo(cutSeq, marks);
    await this.removeUnusedSites();
    return removed;
  }

  private openStretch(): SeqRange {
    return { fromSeq: (this.journal.marks().at(-1)?.seq ?? 0) + 1, toSeq: this.journal.extent().toSeq };
  }

  private async splitIfLarge(mostBytes: number): Promise<void> {
    if ((await this.survey(this.openStretch())).bytes <= mostBytes) return;
    this.core.flush();
    // No commit can come between these lines, so the state table is that of the newest input.
    const newest = this.journal.edge('desc');
    const site = newest && this.journal.siteAt(newest.seq);
    const unstored = newest && this.core.capture(newest.seq);
    if (unstored && site !== undefined) new Checkpoints(this.database).take(newest.seq, newest.at, site, unstored());
  }

  /** The oldest checkpoint from which on the journal fits, or the latest that can be cut at. */
  private async cutForSize(marks: readonly CheckpointInfo[], newestSeq: number, mostBytes: number): Promise<number> {
    const sites = new Set<string>();
    let [bytes, toSeq, cutSeq] = [0, newestSeq, 0];
    const starts = this.journal.extent().fromSeq === 1 ? [{ seq: 0, site: '' }, ...marks] : marks;
    for (const { seq, site } of starts.toReversed()) {
      const range = { fromSeq: seq + 1, toSeq };
      const survey = await (toSeq === newestSeq ? this.survey(range) : this.surveyOnce(range));
      bytes += survey.bytes + this.sizeOf('checkpoints', seq);
      for (const id of [site, ...survey.sites]) if (sites.size < sites.add(id).size) bytes += this.sizeOf('sites', id);
      if (bytes > mostBytes && cutSeq > 0) break;
      if (seq < newestSeq) cutSeq = seq;
      toSeq = seq;
    }
    return cutSeq;
  }

  private sizeOf(table: 'checkpoints' | 'sites', key: number | string): number {
    const [keyColumn, column] = table === 'sites' ? (['id', 'source'] as const) : (['seq', 'state'] as const);
    const size = sql<number>`octet_length(${sql.ref(column)})`.as('size');
    return (
      this.database.first(this.database.query.selectFrom(table).select(size).where(keyColumn, '=', key))?.size ?? 0
    );
  }

  private async surveyOnce(range: SeqRange): Promise<Survey> {
    const key = `${range.fromSeq} ${range.toSeq}`;
    const survey = this.surveys.get(key) ?? (await this.survey(range));
    this.surveys.set(key, survey);
    return survey;
  }

  private async survey({ fromSeq, toSeq }: SeqRange): Promise<Survey> {
    const survey: Survey = { bytes: 0, sites: new Set() };
    const bytes = sql<number>`total(octet_length(input) + octet_length(steps) + ${BYTES_AROUND_ROW})`.as('bytes');
    for (let from = fromSeq; from <= toSeq; from += ROWS_IN_STEP) {
      const to = Math.min(toSeq, from + ROWS_IN_STEP - 1);
      const rows = this.database.query.selectFrom('journal').where((row) => row.between('seq', from, to));
      survey.bytes += this.database.first(rows.select(bytes))?.bytes ?? 0;
      for (const id of this.journal.sitesLoaded({ fromSeq: from, toSeq: to })) survey.sites.add(id);
      await this.rest();
    }
    return survey;
  }

  private async removeUpTo(cutSeq: number, marks: readonly CheckpointInfo[]): Promise<number> {
    const { database, journal } = this;
    const { query } = database;
    const cuts = marks.filter(({ seq }) => seq <= cutSeq);
    let removed = 0;
    for (const [index, { seq }] of cuts.entries()) {
      if (seq < cutSeq && index % CHECKPOINTS_IN_STEP !== CHECKPOINTS_IN_STEP - 1) continue;
      // With the first input and the checkpoint's own gone, readers start at the checkpoint and ignore what is left.
      database.sqlite.transaction(() => {
        database.run(query.deleteFrom('checkpoints').where('seq', '<', seq));
        removed += database.run(query.deleteFrom('journal').where('seq', 'in', [1, seq]));
      })();
      await this.rest();
    }
    for (let oldest = journal.edge('asc'); oldest && oldest.seq < cutSeq; oldest = journal.edge('asc')) {
      const last = journal.page({ fromSeq: oldest.seq, toSeq: cutSeq }).rows.at(-1) ?? oldest;
      removed += database.run(query.deleteFrom('journal').where('seq', '<=', last.seq));
      await this.rest();
    }
    this.surveys = new Map([...this.surveys].filter(([key]) => parseInt(key) > cutSeq));
    return removed;
  }

  private async removeUnusedSites(): Promise<void> {
    const { database, journal } = this;
    const stored = (): string[] => database.all(database.query.selectFrom('sites').select('id')).map(({ id }) => id);
    if (stored().length < 2) return;
    const marks = journal.marks();
    const used = new Set<string>();
    for (const [index, { seq }] of marks.entries()) {
      const next = marks[index + 1];
      if (next) for (const id of (await this.surveyOnce({ fromSeq: seq + 1, toSeq: next.seq })).sites) used.add(id);
    }
    // From here on nothing is awaited, so no reload can take up a site that is about to go.
    const rest = { fromSeq: (marks.at(-1)?.seq ?? 0) + 1, toSeq: journal.extent().toSeq };
    for (const id of [...journal.sitesLoaded(rest), ...journal.marks().map(({ site }) => site)]) used.add(id);
    const unused = stored().filter((id) => !used.has(id));
    database.sqlite.transaction(() => {
      for (const id of unused) database.run(database.query.deleteFrom('sites').where('id', '=', id));
    })();
  }
}
