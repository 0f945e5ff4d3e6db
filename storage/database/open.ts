import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Log } from '../../actors/log.js';
import { UserError } from '../../machines/common/user-error.js';
import { takeBackup } from '../backup/backups.js';
import type { Database } from './database.js';
import { Damage, describeFault, explained, requirePermission } from './faults.js';
import { DATABASE_FILE, sizeOf } from './files.js';
import { checkClosedFile, connect } from './inspect.js';
import { installDatabase } from './install.js';
import { lockDataFolder } from './lock.js';
import { DATABASE_VERSION, OLDEST_FORMAT_READ, migrateDatabase, storedVersion } from './migrate.js';
import { PAGE_BYTES, repage } from './page-size.js';

/** Three times SQLite's default. Each pass over the log holds up a commit, and writes the busy pages once more. */
const WAL_BYTES = 12_000 * 1024;
/** A quarter of better-sqlite3's default. The journal would fill the rest with pages that nobody reads again. */
const CACHE_KIB = 4000;
const WAL_BYTES_KEPT = 16 * 1024 * 1024;

export interface DataFolder {
  readonly folder: string;
  readonly database: Database;
  close(): void;
}

export interface OpenOptions {
  /** A simulation's database need not survive a power cut. */
  readonly durable?: boolean;
  readonly log?: Log;
}

/** The command line knows it by its name, and looks for the cause in the arguments. */
class NoDatabase extends UserError {
  override readonly name = 'NoDatabase';
}

export function requireDatabase(folder: string): string {
  const file = join(folder, DATABASE_FILE);
  if (existsSync(file)) return file;
  throw new NoDatabase(`${folder} holds no database; has this site run yet, or is it --data that you need?`);
}

/** For a reader, which may run beside the controller and never writes. */
export function openReadOnly(folder: string): Database {
  const file = requireDatabase(folder);
  try {
    if (sizeOf(file) === 0) throw new Damage('the file is empty');
    return connect(file, { readonly: true }, (database) => {
      if (storedVersion(database) < OLDEST_FORMAT_READ)
        throw new UserError(`${file} is in an older format; castellan migrate upgrades it, as does the next start`);
    });
  } catch (error) {
    throw explained(folder, error);
  }
}

/** Makes the folder if need be, and locks it. Returns what releases it. */
export function takeFolder(folder: string): () => void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  requirePermission(folder);
  return lockDataFolder(folder);
}

function connectToWrite(file: string, durable: boolean): Database {
  return connect(file, { timeout: 1000 }, (database) => {
    const { sqlite } = database;
    sqlite.pragma('journal_mode = WAL');
    sqlite.pragma(`synchronous = ${durable ? 'FULL' : 'OFF'}`);
    sqlite.pragma(`wal_autocheckpoint = ${Math.ceil(WAL_BYTES / database.pragma('page_size'))}`);
    sqlite.pragma(`cache_size = -${CACHE_KIB}`);
    sqlite.pragma(`journal_size_limit = ${WAL_BYTES_KEPT}`);
  });
}

/** Opens the database of a locked folder: a new one if there is none, and an older one upgraded after a backup. */
export async function openDatabase(folder: string, { durable = true, log }: OpenOptions = {}): Promise<Database> {
  const file = join(folder, DATABASE_FILE);
  if (!existsSync(file)) await installDatabase(folder, undefined);
  // Even closing a writable connection can write, so a newer format is found through one that cannot.
  const version = checkClosedFile(file);
  const backup = version < DATABASE_VERSION ? takeBackup(folder, 'upgrade') : undefined;
  const database = connectToWrite(file, durable);
  try {
    await migrateDatabase(database);
  } catch (error) {
    database.close();
    throw error;
  }
  if (backup)
    log?.('info', `upgraded the database from format ${version} to ${DATABASE_VERSION}; its backup is ${backup}`);
  if (database.pragma('page_size') === PAGE_BYTES) return database;
  database.close();
  try {
    repage(file);
  } catch (error) {
    log?.(
      'warn',
      `the database keeps its larger pages, which wear the disk more, until the next start: ${describeFault(error)}`,
    );
  }
  return connectToWrite(file, durable);
}

/** For a command, which stops at a fault. A controller uses a `RecoveringDataFolder`, and keeps running. */
export async function openDataFolder(folder: string, options: OpenOptions = {}): Promise<DataFolder> {
  let unlock: (() => void) | undefined;
  try {
    unlock = takeFolder(folder);
    const database = await openDatabase(folder, options);
    const close = (): void => {
      database.close();
      unlock?.();
    };
    return { folder, database, close };
  } catch (error) {
    unlock?.();
    throw explained(folder, error);
  }
}
