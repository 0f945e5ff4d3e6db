import { Migrator, sql } from 'kysely';
import { UserError } from '../../machines/common/user-error.js';
import { DATABASE_MIGRATIONS } from '../../migrations/database/index.js';
import type { Database } from './database.js';

/** The number of migrations, kept in SQLite's `user_version`. */
export const DATABASE_VERSION = Object.keys(DATABASE_MIGRATIONS).length;
/** The commands that only read need no upgrade from this format on. */
export const OLDEST_FORMAT_READ = 2;

function appliedMigrations(database: Database): string[] {
  if ((database.sqlite.pragma('table_info(kysely_migration)') as unknown[]).length === 0) return [];
  return database
    .all({ compile: () => sql<{ name: string }>`select name from kysely_migration`.compile(database.query) })
    .map(({ name }) => name);
}

export const newerFormat = (file: string): UserError =>
  new UserError(
    `${file} was written by a newer Castellan (this one reads formats up to ${DATABASE_VERSION}), and is left untouched; upgrade, or restore a backup`,
  );

/** The stored format's version. Refuses a newer one. */
export function storedVersion(database: Database): number {
  const version = database.pragma('user_version');
  if (version <= DATABASE_VERSION && appliedMigrations(database).every((name) => name in DATABASE_MIGRATIONS))
    return version;
  throw newerFormat(database.sqlite.name);
}

/**
 * Kysely orders applied migrations by their stamps, refuses an order that differs from that of their names, and prints
 * past our log if the clock is behind them. A board's clock proves nothing, and equal stamps leave it to the names.
 */
function levelStamps(database: Database): void {
  if (appliedMigrations(database).length === 0) return;
  const update = sql`update kysely_migration set timestamp = ${new Date(0).toISOString()}`;
  database.run({ compile: () => update.compile(database.query) });
}

/** Kysely runs SQLite's migrations outside a transaction, so ours wraps them all. */
export async function migrateDatabase(database: Database): Promise<void> {
  if (storedVersion(database) === DATABASE_VERSION) return;
  const { sqlite } = database;
  const migrator = new Migrator({
    db: database.query,
    provider: { getMigrations: () => Promise.resolve(DATABASE_MIGRATIONS) },
  });
  sqlite.exec('BEGIN IMMEDIATE');
  try {
    levelStamps(database);
    const { error } = await migrator.migrateToLatest();
    if (error) throw error as Error;
    sqlite.pragma(`user_version = ${DATABASE_VERSION}`);
    sqlite.exec('COMMIT');
  } finally {
    if (sqlite.inTransaction) sqlite.exec('ROLLBACK');
  }
}
