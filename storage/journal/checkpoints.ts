import { gunzipSync, gzipSync } from 'node:zlib';
import type { StateRow } from '../../actors/store.js';
import { DAY_MS } from '../../machines/common/durations.js';
import type { Database } from '../database/database.js';
import { LateReadings } from '../database/late-readings.js';
import { StateTable } from '../database/state-table.js';

const LEAST_INPUTS_BETWEEN = 20_000;
/** A large state is copied less often, so that copying stays a small share of the work. */
const INPUTS_FOR_EACH_ROW = 10;
const BYTES_FOR_EACH_INPUT = 20;

/** A state row as checkpoints and bundles store it. */
export type PackedRow = readonly [kind: string, name: string, version: number, data: unknown];

export const packState = (json: string): Buffer => gzipSync(json, { level: 1 });

/** Throws if it is damaged. */
export function unpackState(state: Buffer): StateRow[] {
  const rows = JSON.parse(gunzipSync(state).toString()) as PackedRow[];
  return rows.map(([kind, name, version, data]) => ({ kind, name, version, data }));
}

/** Copies of the whole state, from which a replay can start. Before the first, the state is empty. */
export class Checkpoints {
  private last: { seq: number; at: number | undefined };
  private inputsBetween = LEAST_INPUTS_BETWEEN;

  constructor(private readonly database: Database) {
    this.last = database.first(
      database.query.selectFrom('checkpoints').select(['seq', 'at']).orderBy('seq', 'desc').limit(1),
    ) ?? { seq: 0, at: undefined };
  }

  isDue(seq: number, at: number): boolean {
    this.last.at ??= at;
    return seq - this.last.seq >= this.inputsBetween || Math.abs(at - this.last.at) >= DAY_MS;
  }

  /** Call it inside the transaction that ends with input `seq`. `unstored` is what the state table never holds. */
  take(seq: number, at: number, site: string, unstored: readonly StateRow[] = []): void {
    const { query } = this.database;
    // Retention may remove the journal up to here, so the state table must not depend on it.
    this.database.sqlite.transaction(() =>
      new StateTable(this.database).apply(new LateReadings(this.database).rows()),
    )();
    const rows = this.database.all(query.selectFrom('state').selectAll());
    const json = rows.map(
      ({ kind, name, version, data }) => `[${JSON.stringify(kind)},${JSON.stringify(name)},${version},${data}]`,
    );
    for (const { kind, name, version, data } of unstored) json.push(JSON.stringify([kind, name, version, data]));
    const state = packState(`[${json.join(',')}]`);
    this.database.run(query.replaceInto('checkpoints').values({ seq, at, site, state }));
    this.last = { seq, at };
    this.inputsBetween = Math.max(
      LEAST_INPUTS_BETWEEN,
      rows.length * INPUTS_FOR_EACH_ROW,
      state.length / BYTES_FOR_EACH_INPUT,
    );
  }
}
