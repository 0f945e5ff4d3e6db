import { closeSync, openSync, readSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { sql } from 'kysely';
import { Database } from './database.js';
import { Damage, isDamage } from './faults.js';
import { sizeOf } from './files.js';
import { LateReadings } from './late-readings.js';
import { DATABASE_VERSION, newerFormat, storedVersion } from './migrate.js';

/** Up to this size, reading every page is too quick to leave out. */
const SMALL_DATABASE_BYTES = 4 * 1024 * 1024;
/** A higher number in a damaged header is part of the damage. */
const HIGHEST_PLAUSIBLE_VERSION = 1000;

export function connect(
  source: string | Buffer,
  options: Sqlite.Options,
  setUp?: (opened: Database) => void,
): Database {
  const database = new Database(new Sqlite(source, options));
  try {
    setUp?.(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Of the last input in the journal, or 0. */
export function lastSeq(database: Database): number {
  return database.first(database.query.selectFrom('journal').select('seq').orderBy('seq', 'desc').limit(1))?.seq ?? 0;
}

function requireSound({ sqlite }: Database, check: string): void {
  const verdict = sqlite.pragma(check, { simple: true }) as string;
  if (verdict !== 'ok') throw new Damage(verdict.replace(/^\*.*\n/, '').split('\n')[0]);
}

export function checkState(database: Database): void {
  requireSound(database, 'quick_check(state)');
  const garbled = database.first(
    database.query
      .selectFrom('state')
      .select('kind')
      .where(sql<boolean>`not json_valid(data)`),
  );
  if (garbled) throw new Damage('a row of the state is garbled');
}

/**
 * Throws a `UserError` for a newer format, and what `isDamage` knows for damage. Unless it is `thorough`, it reads of a
 * large database only what a start needs, so that its time does not grow with the journal.
 */
function checkDatabase(database: Database, thorough: boolean): number {
  try {
    const version = storedVersion(database);
    if (version < 1) throw new Damage('it is not a database of Castellan');
    const bytes = database.pragma('page_count') * database.pragma('page_size');
    if (thorough || bytes <= SMALL_DATABASE_BYTES) requireSound(database, 'quick_check');
    checkState(database);
    new LateReadings(database).rows();
    lastSeq(database);
    database.first(database.query.selectFrom('checkpoints').select('seq').orderBy('seq', 'desc').limit(1));
    return version;
  } catch (error) {
    // Such as a missing table, or a header that names an unknown file format.
    throw error instanceof Sqlite.SqliteError && error.code === 'SQLITE_ERROR' ? new Damage(error.message) : error;
  }
}

/** Checks a file through a connection of its own, which has no cache to hide damage and cannot write. Returns its format. */
export function checkFile(file: string, { thorough = false } = {}): number {
  // SQLite would take it for a new database, and delete its log.
  if (sizeOf(file) === 0) throw new Damage('the file is empty or gone');
  let version = 0;
  connect(file, { readonly: true }, (database) => (version = checkDatabase(database, thorough))).close();
  return version;
}

/** Reads the format without SQLite, or 0. No connection to the file may be open: closing a descriptor drops their locks. */
export function versionInHeader(file: string): number {
  if (sizeOf(file) === 0) return 0;
  const header = Buffer.alloc(64);
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, header);
  } finally {
    closeSync(descriptor);
  }
  return header.toString('latin1').startsWith('SQLite format 3\0') ? header.readInt32BE(60) : 0;
}

/** For a file that SQLite cannot open. */
export function refuseNewerHeader(file: string): void {
  const version = versionInHeader(file);
  if (version > DATABASE_VERSION && version <= HIGHEST_PLAUSIBLE_VERSION) throw newerFormat(file);
}

/** As `checkFile`, before a start. What looks damaged to this version may be sound to the newer one that wrote it. */
export function checkClosedFile(file: string): number {
  try {
    return checkFile(file);
  } catch (error) {
    if (isDamage(error)) refuseNewerHeader(file);
    throw error;
  }
}
