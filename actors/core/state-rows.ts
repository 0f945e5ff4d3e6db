import { fileUnder } from '../../machines/common/lists.js';
import { UserError } from '../../machines/common/user-error.js';
import type { StateChange, StateRow } from '../store.js';

/** The stored state while the core is restored from it, and the changes to it since the last commit. */
export class StateRows {
  /** Why some rows could not be restored. The next start logs it. */
  readonly faults: string[] = [];
  private readonly stored = new Map<string, StateRow[]>();
  private readonly claimed = new Set<string>();
  /** Made anew for each commit: emptying a long-lived map costs the garbage collector far more. */
  private changed = new Map<string, Map<string, StateChange>>();

  constructor(rows: Iterable<StateRow>) {
    for (const row of rows) fileUnder(this.stored, row.kind, row);
  }

  /** Hands over the stored rows of one kind, once. */
  restore(kind: string, version: number): readonly StateRow[] {
    if (this.claimed.has(kind)) throw new Error(`two subsystems store rows of the kind ${kind}`);
    this.claimed.add(kind);
    const rows = this.stored.get(kind) ?? [];
    this.stored.delete(kind);
    const newer = rows.find((row) => row.version > version);
    if (newer)
      throw new UserError(
        `the stored ${kind} ${newer.name} comes from a newer Castellan; upgrade, or restore a backup`,
      );
    return rows;
  }

  /** Undefined `data` removes the row. */
  put(kind: string, name: string, version: number, data: unknown): void {
    let rows = this.changed.get(kind);
    if (!rows) this.changed.set(kind, (rows = new Map<string, StateChange>()));
    rows.set(name, { kind, name, version, data });
  }

  takeChanges(): StateChange[] {
    const changes: StateChange[] = [];
    for (const rows of this.changed.values()) for (const change of rows.values()) changes.push(change);
    this.changed = new Map();
    return changes;
  }

  /** After a failed commit. Later changes to the same rows win. */
  putBack(changes: readonly StateChange[]): void {
    for (const { kind, name, version, data } of changes)
      if (!this.changed.get(kind)?.has(name)) this.put(kind, name, version, data);
  }
}
