import { z } from 'zod';
import { LIMITS } from '../../machines/common/limits.js';
import { isPointSubject, isVariableSubject } from '../../machines/rules/subjects.js';
import type { StateRows } from './state-rows.js';
import { StoredTable, type RowKind } from './stored-table.js';

export const VALUES: RowKind<string> = { name: 'value', version: 1, schema: z.string() };

type Family = 'variables' | 'datapoints' | 'otherStates';

const familyOf = (subject: string): Family =>
  isPointSubject(subject) ? 'datapoints' : isVariableSubject(subject) ? 'variables' : 'otherStates';

export const raiseRefusal = (subject: string, value: string): string | undefined =>
  value.length > LIMITS.valueLength
    ? `${subject} was not raised: a value has at most ${LIMITS.valueLength} characters`
    : undefined;

/** The state of every subject: variables, datapoints, and what actors have announced. */
export class Values {
  private readonly table: StoredTable<string>;
  private readonly counts: Record<Family, number> = { variables: 0, datapoints: 0, otherStates: 0 };

  constructor(rows: StateRows) {
    this.table = new StoredTable(rows, VALUES);
    for (const subject of this.all.keys()) this.counts[familyOf(subject)]++;
  }

  get(subject: string): string | undefined {
    return this.table.get(subject);
  }

  get all(): ReadonlyMap<string, string> {
    return this.table.all;
  }

  /** Why the value cannot be kept, if it cannot. */
  refusal(subject: string, value: string): string | undefined {
    const reason = this.limitReached(subject, value);
    return reason && `${subject.slice(0, LIMITS.nameLength)} is unchanged: ${reason}`;
  }

  private limitReached(subject: string, value: string): string | undefined {
    if (value.length > LIMITS.valueLength) return `a value has at most ${LIMITS.valueLength} characters`;
    if (this.all.has(subject)) return undefined;
    if (subject.length > 2 * LIMITS.nameLength) return 'its name is too long';
    const family = familyOf(subject);
    return this.counts[family] < LIMITS[family]
      ? undefined
      : `a site has at most ${LIMITS[family]} ${family === 'otherStates' ? 'states' : family}`;
  }

  put(subject: string, value: string | undefined): void {
    const before = this.all.size;
    this.table.set(subject, value);
    if (this.all.size !== before) this.counts[familyOf(subject)] += this.all.size - before;
  }
}
