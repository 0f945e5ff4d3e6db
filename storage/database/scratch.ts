import Sqlite from 'better-sqlite3';
import { Database } from './database.js';
import { migrateDatabase } from './migrate.js';

/** An empty database that is gone once closed. SQLite keeps it in memory until it grows large. */
export async function openScratchDatabase(): Promise<Database> {
  const database = new Database(new Sqlite(''));
  try {
    await migrateDatabase(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
