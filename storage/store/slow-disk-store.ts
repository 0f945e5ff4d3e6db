import { closeSync, fdatasync, openSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Batch, StateRow, Store } from '../../actors/store.js';
import type { LoggerRecord } from '../../actors/subsystems/meters/records.js';
import type { Database } from '../database/database.js';
import { describeFault } from '../database/faults.js';
import type { RecoveringDataFolder } from './recovering-data-folder.js';

/** A sync that takes this long is worth the trip to another thread. An SD card's takes 10 to 100 ms. */
const SLOW_MS = 5;
const SLOW_IN_A_ROW = 3;
const QUICK_IN_A_ROW = 20;
/** The time of a larger commit says little about the disk. */
const MOST_ROWS_TIMED = 100;

async function syncFile(file: string): Promise<void> {
  // SQLite keeps no lock on its log, so closing this takes none away.
  const descriptor = openSync(file, 'r+');
  try {
    await promisify(fdatasync)(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

interface DiskAccess {
  readonly sync: (file: string) => Promise<void>;
  readonly nowMs: () => number;
}

/**
 * Keeps a slow disk from stalling the rules. While syncs are slow, SQLite only writes a commit to its log, and another
 * thread syncs that. The commit counts as done, and its commands leave, only then.
 */
export class SlowDiskStore implements Store {
  /** The connection that leaves the sync to this store. A repair opens one that does not. */
  private unsynced: Database | undefined;
  /** How many syncs in a row have spoken for the other way. */
  private streak = 0;
  /** They are in the database although their commit failed, and must not be added twice. */
  private readonly written = new WeakSet<LoggerRecord>();

  constructor(
    private readonly data: RecoveringDataFolder,
    private readonly disk: DiskAccess = { sync: syncFile, nowMs: () => performance.now() },
  ) {}

  load(): Iterable<StateRow> {
    return this.data.store.load();
  }

  commit(batch: Batch): void | Promise<void> {
    const { data, disk } = this;
    const beganMs = disk.nowMs();
    data.store.commit(
      batch.gap ? { ...batch, records: batch.records.filter((each) => !this.written.has(each)) } : batch,
    );
    const { database } = data;
    if (database === this.unsynced) return this.sync(database, batch);
    if (batch.entries.length + batch.changes.length > MOST_ROWS_TIMED) return;
    this.streak = disk.nowMs() - beganMs >= SLOW_MS ? this.streak + 1 : 0;
    if (this.streak >= SLOW_IN_A_ROW) this.leaveSyncs(database, true);
  }

  private async sync(database: Database, { records }: Batch): Promise<void> {
    const { data, disk } = this;
    const beganMs = disk.nowMs();
    try {
      await disk.sync(`${database.sqlite.name}-wal`);
    } catch (error) {
      for (const record of records) this.written.add(record);
      if (database.sqlite.open) data.logFailed(error);
      throw new Error(describeFault(error), { cause: error });
    }
    this.streak = disk.nowMs() - beganMs < SLOW_MS / 2 ? this.streak + 1 : 0;
    if (this.streak >= QUICK_IN_A_ROW && database.sqlite.open) this.leaveSyncs(database, false);
  }

  private leaveSyncs(database: Database, isLeft: boolean): void {
    if (database.sqlite.inTransaction) return;
    database.sqlite.pragma(`synchronous = ${isLeft ? 'NORMAL' : 'FULL'}`);
    [this.unsynced, this.streak] = [isLeft ? database : undefined, 0];
  }
}
