import { readFileSync } from 'node:fs';
import type { StateRow } from '../../actors/store.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Database } from './database.js';
import { isDamage } from './faults.js';
import { sizeOf } from './files.js';
import { checkState, connect, refuseNewerHeader } from './inspect.js';
import { storedVersion } from './migrate.js';
import { readState, readStateTable } from './state-table.js';

const MOST_BYTES_READ_WHOLE = 256 * 1024 * 1024;

/** SQLite cannot open a database in WAL mode where it can make no log, but it can open a copy in memory. */
function imageOf(file: string): Buffer {
  if (sizeOf(`${file}-wal`) > 0 || sizeOf(file) > MOST_BYTES_READ_WHOLE) throw new Error('it cannot be read whole');
  // These two bytes of the header say whether there is a log.
  return readFileSync(file).fill(1, 18, 20);
}

const WAYS_TO_OPEN: readonly ((file: string) => Database)[] = [
  (file) => connect(file, { readonly: true }, storedVersion),
  // On a full disk: this keeps the log's index in memory rather than in a file.
  (file) => connect(file, { timeout: 0 }, ({ sqlite }) => sqlite.pragma('locking_mode = EXCLUSIVE')),
  (file) => connect(imageOf(file), {}, storedVersion),
];

/** A damaged journal costs only the readings that the state table lacks. */
function readWhatIsSound(database: Database): StateRow[] {
  try {
    return readState(database);
  } catch {
    return readStateTable(database);
  }
}

/** The state in a database that cannot be opened for use, if it is sound and can be read at all. Refuses a newer one. */
export function salvageState(file: string): StateRow[] | undefined {
  for (const open of WAYS_TO_OPEN) {
    let database: Database | undefined;
    try {
      if (sizeOf(file) === 0) return undefined;
      refuseNewerHeader(file);
      database = open(file);
      storedVersion(database);
      checkState(database);
      return readWhatIsSound(database);
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (isDamage(error)) return undefined;
    } finally {
      database?.close();
    }
  }
  return undefined;
}
