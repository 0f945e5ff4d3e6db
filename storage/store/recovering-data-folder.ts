import { EventEmitter } from 'node:events';
import { statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { readRow } from '../../actors/core/stored-table.js';
import { TIMELINE_ROW } from '../../actors/core/timeline.js';
import type { Log } from '../../actors/log.js';
import type { StateRow } from '../../actors/store.js';
import { messageOf } from '../../machines/common/text.js';
import { listBackups, takeBackup } from '../backup/backups.js';
import { loadLastGoodBackup, setDamagedAside } from '../backup/recover.js';
import { whyRestored } from '../backup/restore-note.js';
import type { Database } from '../database/database.js';
import {
  Damage,
  describeFault,
  explained,
  isAccessFault,
  isDamage,
  isDiskFault,
  isReadOnly,
  isWritable,
} from '../database/faults.js';
import { DATABASE_FILE, hasRoom, requireRoom, setAside } from '../database/files.js';
import { checkFile, connect, lastSeq } from '../database/inspect.js';
import { migrateDatabase } from '../database/migrate.js';
import { openDatabase, takeFolder, type DataFolder } from '../database/open.js';
import { salvageState } from '../database/salvage.js';
import { RecoveringStore } from './recovering-store.js';

/** Storage resumes only with this much free, so that a nearly full disk does not raise an alarm every few seconds. */
const RESUME_BYTES = 256 * 1024;
/** A failed attempt to open is followed by a pause this many times as long, since it may have copied a whole backup. */
const PAUSE_FACTOR = 10;
/** After this many failed commits in a row, the connection itself is suspected: its descriptors may have gone stale. */
const FAILURES_BEFORE_RECONNECTING = 15;

/** The write-ahead log and its index. */
const LOG_SUFFIXES = ['-wal', '-shm'];

/** The log has been removed, or could not be synced. The database is whole only as long as this process keeps it open. */
class LogLost extends Error {}

interface FolderEvents {
  /** Something other than a commit has met a fault. The next commit fails, and so tells the rules. */
  fault: [];
  /** A database is open again. It lacks the state until the next commit. */
  repaired: [];
}

/** The data folder of a running controller. It recovers from a full, failing or damaged disk. */
export class RecoveringDataFolder extends EventEmitter<FolderEvents> implements DataFolder {
  readonly store = new RecoveringStore({
    writable: (isResuming) => this.writable(isResuming),
    failed: (error) => this.commitFailed(error),
    succeeded: () => (this.failedCommits = 0),
    backUpBeforeUpgrade: () =>
      this.log('info', `upgrading stored snapshots; their backup is ${takeBackup(this.folder, 'upgrade')}`),
  });
  /** Whether the start found the database damaged or gone. */
  startedFromDamage = false;
  private readonly file: string;
  private unlock: (() => void) | undefined;
  private opened: { readonly database: Database; seen: Stats; logs: (number | undefined)[] } | undefined;
  private inMemory: Database | undefined;
  /** Why there is no usable database. */
  private fault: unknown;
  /** What is wrong with the open file, until it has been set aside. */
  private damage: Damage | undefined;
  /** A fault found while running. It fails one commit however quick the repair is, so that the rules are told. */
  private unreportedFault: string | undefined;
  private failedCommits = 0;
  private repair: Promise<void> | undefined;
  private repairNotBeforeMs = 0;
  /** Set if the state was read straight from a backup, on a disk where none could be put in place. */
  private backupSeq: number | undefined;
  /** The last input that the state in memory is known to descend from. */
  private knownSeq = Infinity;
  private isClosed = false;

  private constructor(
    readonly folder: string,
    private readonly log: Log,
  ) {
    super();
    this.file = join(folder, DATABASE_FILE);
  }

  /** Throws a `UserError` only for what a person must fix: a newer format, a wrong path or owner, a folder in use. */
  static async open(folder: string, log: Log): Promise<RecoveringDataFolder> {
    const data = new RecoveringDataFolder(folder, log);
    try {
      await data.begin();
      // An earlier start or repair may have loaded the backup, and lost its power before its first commit.
      data.startedFromDamage ||= whyRestored(folder, [...data.store.load()]) === 'damage';
      return data;
    } catch (error) {
      data.close();
      throw explained(folder, error);
    }
  }

  /** Read it at each use: a repair replaces it. While there is no file, it is an empty one in memory. */
  get database(): Database {
    const database = this.opened?.database ?? this.inMemory;
    if (!database) throw new Error(`storage is failing: ${describeFault(this.fault)}`);
    return database;
  }

  /** Whether the committed state is still that of a backup, so that more may have happened than it knows. */
  get isFromBackup(): boolean {
    const rows = [...this.store.load()];
    if (this.backupSeq !== undefined && readRow(TIMELINE_ROW, rows)?.seq === this.backupSeq) return true;
    return whyRestored(this.folder, rows) !== undefined;
  }

  /** Takes any error that using the database has thrown. If it shows damage, the repair begins. */
  report(error: unknown): void {
    if (!this.opened || this.fault !== undefined || this.isClosed) return;
    const { isCommitting } = this.store;
    if (isDamage(error) || error instanceof LogLost) {
      if (isDamage(error)) this.damage = new Damage(messageOf(error));
      this.fault = this.damage ?? error;
      this.failedCommits = 0;
      this.startRepair();
    } else if (!isAccessFault(error)) return;
    if (isCommitting) return;
    this.unreportedFault = this.damage ? `the database is damaged: ${messageOf(error)}` : describeFault(error);
    this.emit('fault');
  }

  /** Later commits would stand on a part of the log that a power cut may take away, so it is begun anew. */
  logFailed(error: unknown): void {
    this.report(new LogLost(`${DATABASE_FILE}-wal could not be synced: ${messageOf(error)}`));
  }

  /** As `report`, for work on a connection of its own. What that finds in a file that has since been replaced is ignored. */
  reporter(): (error: unknown) => void {
    const { opened } = this;
    return (error) => void (this.opened === opened && this.report(error));
  }

  /** Notices a file that has been removed or cut short, which an idle site's next commit might do only after hours. */
  checkPresence(): void {
    try {
      if (this.fault === undefined) this.requireSameFile();
    } catch (error) {
      this.report(error);
    }
  }

  /** Memory has the last good state, so a stop is the last chance to repair damage that SQLite's cache has hidden. */
  async prepareToStop(): Promise<void> {
    this.repairNotBeforeMs = 0;
    try {
      if (this.fault === undefined) checkFile(this.file);
      else this.startRepair();
    } catch (error) {
      this.report(error);
    }
    await this.repair;
  }

  close(): void {
    this.isClosed = true;
    this.opened?.database.close();
    this.inMemory?.close();
    this.unlock?.();
  }

  private async begin(): Promise<void> {
    let rescued: StateRow[] | undefined;
    try {
      const { database, damaged, loadedBackup } = await this.connect();
      if (damaged === undefined || loadedBackup) return this.store.readFrom(database);
      rescued = salvageState(damaged);
      this.log(
        'error',
        `there is no good backup, so ${rescued ? 'only the state is rescued' : 'the site starts empty'}`,
      );
    } catch (error) {
      if (!isDiskFault(error) && !isDamage(error)) throw error;
      this.fault = error;
      rescued = salvageState(this.file) ?? this.stateOfBackup();
      this.knownSeq = readRow(TIMELINE_ROW, rescued ?? [])?.seq ?? 0;
      await this.openInMemory();
    }
    this.store.beginWith(rescued ?? []);
  }

  private stateOfBackup(): StateRow[] | undefined {
    try {
      for (const { file } of listBackups(this.folder)) {
        const rows = salvageState(file);
        if (!rows) continue;
        this.log('error', `the database cannot be read, so the state comes from the backup ${file}`);
        this.backupSeq = readRow(TIMELINE_ROW, rows)?.seq;
        return rows;
      }
    } catch (error) {
      this.log('warn', `the backups cannot be used: ${messageOf(error)}`);
    }
    this.log('error', 'no stored state can be read, so the site starts empty');
    return undefined;
  }

  private async openInMemory(): Promise<void> {
    if (this.inMemory) return;
    const database = connect(':memory:', {});
    await migrateDatabase(database);
    this.inMemory = database;
  }

  private async connect(): Promise<{ database: Database; damaged: string | undefined; loadedBackup: boolean }> {
    const { folder, log } = this;
    this.unlock ??= takeFolder(folder);
    let damaged: string | undefined;
    let loadedBackup = false;
    const open = async (): Promise<Database> => {
      loadedBackup = await loadLastGoodBackup(folder, log);
      this.startedFromDamage ||= loadedBackup;
      return openDatabase(folder, { log });
    };
    let database = await open().catch((error: unknown) => {
      if (!isDamage(error)) throw error;
      this.startedFromDamage = true;
      damaged = setDamagedAside(folder, error, log);
      return open();
    });
    if (this.knownSeq < Infinity && !loadedBackup && lastSeq(database) > this.knownSeq) {
      database.close();
      log('error', `the rules have run without the database's state, so it is kept as ${setAside(folder, 'replaced')}`);
      database = await open();
    }
    database.onError = (error) => void (this.opened?.database === database && this.report(error));
    this.opened = { database, seen: statSync(this.file), logs: this.logFiles() };
    this.knownSeq = Infinity;
    return { database, damaged, loadedBackup };
  }

  private writable(isResuming: boolean): Database {
    const { unreportedFault, opened } = this;
    this.unreportedFault = undefined;
    if (unreportedFault !== undefined && !isResuming) throw new Error(unreportedFault);
    if (this.fault !== undefined || !opened) {
      this.startRepair();
      throw new Error(`${this.damage ? 'the database is damaged: ' : ''}${describeFault(this.fault)}`);
    }
    this.requireSameFile();
    if (isResuming) requireRoom(this.folder, RESUME_BYTES);
    return opened.database;
  }

  /** SQLite would go on committing to a file that has been removed or cut short. */
  private requireSameFile(): void {
    const { opened } = this;
    if (!opened) return;
    const now = statSync(this.file, { throwIfNoEntry: false });
    if (now?.ino !== opened.seen.ino) throw new Damage('the file has been removed or replaced');
    if (now.size < opened.seen.size) checkFile(this.file, { thorough: true });
    opened.seen = now;
    const logs = this.logFiles();
    const lost = LOG_SUFFIXES.find((_, index) => (opened.logs[index] ?? logs[index]) !== logs[index]);
    if (lost !== undefined) throw new LogLost(`${DATABASE_FILE}${lost} has been removed or replaced`);
    opened.logs = logs;
  }

  private logFiles(): (number | undefined)[] {
    return LOG_SUFFIXES.map((suffix) => statSync(this.file + suffix, { throwIfNoEntry: false })?.ino);
  }

  /** Moves the commits out of a removed log while it can still be read. The state is written anew in any case. */
  private rescueLog({ sqlite }: Database): void {
    try {
      sqlite.pragma('wal_checkpoint(TRUNCATE)');
    } catch (error) {
      this.log('warn', `the last inputs may be missing from the journal: ${messageOf(error)}`);
    }
  }

  private commitFailed(error: unknown): void {
    this.report(error);
    if (!isAccessFault(error) || this.fault !== undefined) return;
    const isSuspect = ++this.failedCommits % FAILURES_BEFORE_RECONNECTING === 0 || isReadOnly(error);
    // Until the disk takes writes, the old connection is kept, since it can still read.
    if (!isSuspect || !isWritable(this.file) || !hasRoom(this.folder, RESUME_BYTES)) return;
    this.fault = error;
    this.startRepair();
  }

  /** The repair runs in the background, and the first commit after it writes the whole state. */
  private startRepair(): void {
    const startMs = performance.now();
    if (this.repair || this.isClosed || startMs < this.repairNotBeforeMs) return;
    this.repair = this.reopen()
      .catch((error: unknown) => {
        this.fault = error;
        this.repairNotBeforeMs = performance.now() + PAUSE_FACTOR * (performance.now() - startMs);
      })
      .finally(() => {
        this.repair = undefined;
        if (this.isClosed) this.close();
        // A new connection to the same file waits for the next retry, or a disk that still fails would be tried without pause.
        else if (this.fault === undefined && this.failedCommits === 0) this.emit('repaired');
      });
  }

  private async reopen(): Promise<void> {
    await this.openInMemory();
    if (this.opened) {
      // Moved before it is closed, so that SQLite leaves it as it was found.
      if (this.damage) setDamagedAside(this.folder, this.damage, this.log);
      else if (this.fault instanceof LogLost) this.rescueLog(this.opened.database);
      this.opened.database.close();
      this.opened = this.damage = undefined;
      // The lock's file may have gone with it, or be open only for reading.
      this.unlock?.();
      this.unlock = undefined;
    }
    await this.connect();
    this.fault = undefined;
  }
}
