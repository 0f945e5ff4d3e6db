import type { Batch, StateRow, Store } from '../../actors/store.js';
import type { Database } from '../database/database.js';
import { lastSeq } from '../database/inspect.js';
import { LateReadings } from '../database/late-readings.js';
import { readState, StateTable } from '../database/state-table.js';
import { Checkpoints } from '../journal/checkpoints.js';
import { JournalWriter } from '../journal/journal-writer.js';
import { LoggerWriter } from '../loggers/logger-writer.js';

/** Commits a batch's inputs, changed state and logger data in one transaction. */
export class SqliteStore implements Store {
  private readonly state: StateTable;
  private readonly late: LateReadings;
  private readonly journal: JournalWriter;
  private readonly checkpoints: Checkpoints;
  private readonly loggers: LoggerWriter;
  private readonly transaction: (batch: Batch) => void;

  constructor(private readonly database: Database) {
    this.state = new StateTable(database);
    this.late = new LateReadings(database);
    this.journal = new JournalWriter(database);
    this.checkpoints = new Checkpoints(database);
    this.loggers = new LoggerWriter(database);
    this.transaction = database.sqlite.transaction((batch: Batch) => this.write(batch));
  }

  load(): StateRow[] {
    return readState(this.database);
  }

  commit(batch: Batch): void {
    this.transaction(batch);
  }

  /** Commits to a database that is behind: `rows` is the whole state before the batch, and what lies between is a gap. */
  commitOnto(rows: readonly StateRow[], batch: Batch): void {
    const { database } = this;
    const [first] = batch.entries;
    const end = batch.gap ?? { toSeq: (first?.seq ?? 1) - 1, at: first?.at ?? 0 };
    database.sqlite.transaction(() => {
      database.run(database.query.deleteFrom('state'));
      this.state.apply(rows);
      // A backup can be ahead, if an older one was restored after it.
      for (const table of ['journal', 'checkpoints'] as const)
        database.run(database.query.deleteFrom(table).where('seq', '>=', batch.gap?.fromSeq ?? end.toSeq + 1));
      const gap = { fromSeq: lastSeq(database) + 1, toSeq: end.toSeq, at: end.at };
      if (batch.gap) return this.write({ ...batch, gap });
      if (gap.toSeq >= gap.fromSeq) this.write({ entries: [], changes: [], records: [], site: batch.site, gap });
      this.write(batch);
    })();
  }

  private write(batch: Batch): void {
    const { entries, changes, records, site, gap, checkpointRows } = batch;
    if (!this.late.covers(batch)) {
      this.state.apply(this.late.rows());
      this.state.apply(changes);
    }
    this.journal.append(entries);
    if (gap) this.journal.markGap(gap);
    this.loggers.write(records);
    const last = gap ? { seq: gap.toSeq, at: gap.at } : entries.at(-1);
    // Replay cannot cross a gap, so it needs a checkpoint just after one.
    if (!last || (!gap && !this.checkpoints.isDue(last.seq, last.at))) return;
    this.journal.keepSite(site);
    this.checkpoints.take(last.seq, last.at, site.id, checkpointRows?.());
  }
}
