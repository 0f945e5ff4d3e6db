import type { StateChange, StateRow } from '../../actors/store.js';
import { slot, type Database } from './database.js';
import { LateReadings } from './late-readings.js';
import { RowWriter, times } from './row-writer.js';

type Key = [kind: string, name: string];
type Row = [...Key, version: number, data: string];

/** The table alone, which may lack the latest readings. */
export function readStateTable(database: Database, kind?: string): StateRow[] {
  const all = database.query.selectFrom('state').selectAll();
  const rows = database.all(kind === undefined ? all : all.where('kind', '=', kind));
  return rows.map((row) => ({ ...row, data: JSON.parse(row.data) as unknown }));
}

/** The core's state as of the last commit. */
export function readState(database: Database, kind?: string): StateRow[] {
  return database.sqlite.transaction(() => {
    const stored = readStateTable(database, kind);
    const late = new LateReadings(database).rows().filter((row) => kind === undefined || row.kind === kind);
    if (late.length === 0) return stored;
    return [...new Map([...stored, ...late].map((row) => [`${row.kind} ${row.name}`, row])).values()];
  })();
}

/** Writes the core's state. */
export class StateTable {
  private readonly put;
  private readonly remove;

  constructor(database: Database) {
    const { query } = database;
    this.put = new RowWriter<Row>(database, (rows) =>
      query
        .insertInto('state')
        .values(
          times(rows, { kind: slot<string>(), name: slot<string>(), version: slot<number>(), data: slot<string>() }),
        )
        .onConflict((conflict) =>
          conflict.doUpdateSet((row) => ({ version: row.ref('excluded.version'), data: row.ref('excluded.data') })),
        ),
    );
    this.remove = new RowWriter<Key>(database, (rows) =>
      query
        .deleteFrom('state')
        .where((row) =>
          row.or(times(rows, row.and([row('kind', '=', slot<string>()), row('name', '=', slot<string>())]))),
        ),
    );
  }

  /** In order: a standby joins several batches, so a row may come more than once. */
  apply(changes: readonly StateChange[]): void {
    const removed: Key[] = [];
    const kept: Row[] = [];
    for (const { kind, name, version, data } of changes) {
      if (data === undefined) {
        if (kept.length > 0) this.put.write(kept.splice(0));
        removed.push([kind, name]);
      } else {
        if (removed.length > 0) this.remove.write(removed.splice(0));
        kept.push([kind, name, version, JSON.stringify(data)]);
      }
    }
    this.remove.write(removed);
    this.put.write(kept);
  }
}
