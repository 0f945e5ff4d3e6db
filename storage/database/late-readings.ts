// A commit of nothing but readings leaves the state table alone, which spares the disk half its pages. The state is
// then that table with the plain reports that follow its last input in the journal.
import { sql } from 'kysely';
import { TIMELINE_ROW } from '../../actors/core/timeline.js';
import { VALUES } from '../../actors/core/values.js';
import type { Batch, StateRow } from '../../actors/store.js';
import { AS_FIRST_STEP, plainReport, storedReading } from '../journal/plain-reports.js';
import { slot, type Database } from './database.js';
import { Damage } from './faults.js';

/** The state table is at most this many inputs behind the journal. */
export const MOST_LATE_READINGS = 2000;

type TimelineRow = StateRow & { readonly data: { readonly seq: number } };

/** The readings that the journal has, and the state table lacks. */
export class LateReadings {
  private readonly timeline;
  private readonly reportsAfter;

  constructor(database: Database) {
    const { query } = database;
    this.timeline = database.prepare<[], { version: number; data: string }>(
      query
        .selectFrom('state')
        .select(['version', 'data'])
        .where('kind', '=', sql.lit(TIMELINE_ROW.name))
        .where('name', '=', sql.lit('')),
    );
    this.reportsAfter = database.prepare<[seq: number], { seq: number; at: number; steps: string }>(
      query
        .selectFrom('journal')
        .select(['seq', 'at', 'steps'])
        .where('seq', '>', slot<number>())
        .where('input', '=', sql.lit(AS_FIRST_STEP))
        .orderBy('seq'),
    );
  }

  /** The rows that bring the state table up to the journal's last input. */
  rows(): StateRow[] {
    const timeline = this.storedTimeline();
    const reports = timeline ? this.reportsAfter.all(timeline.data.seq) : [];
    const last = reports.at(-1);
    if (!timeline || !last) return [];
    const rows = new Map<string, StateRow>();
    for (const { seq, steps } of reports) {
      const reading = storedReading(steps);
      if (!reading) throw new Damage(`input ${seq} of the journal is garbled`);
      rows.set(reading.subject, {
        kind: VALUES.name,
        name: reading.subject,
        version: VALUES.version,
        data: reading.value,
      });
    }
    return [...rows.values(), { ...timeline, data: { ...timeline.data, seq: last.seq, at: last.at } }];
  }

  /** Whether `rows` would give exactly this batch's changes, once its entries are in the journal. */
  covers({ entries, changes, gap }: Batch): boolean {
    const last = entries.at(-1);
    if (gap || !last || changes.length > entries.length + 1) return false;
    const values = new Map<string, string>();
    for (const entry of entries) {
      const reading = plainReport(entry);
      if (!reading) return false;
      values.set(reading.subject, reading.value);
    }
    const timeline = this.storedTimeline();
    if (!timeline || last.seq - timeline.data.seq > MOST_LATE_READINGS) return false;
    const moved = JSON.stringify({ ...timeline.data, seq: last.seq, at: last.at });
    const isTold = ({ kind, name, version, data }: StateRow): boolean =>
      kind === VALUES.name
        ? version === VALUES.version && data === values.get(name) && values.delete(name)
        : kind === timeline.kind && version === timeline.version && JSON.stringify(data) === moved;
    return changes.length === values.size + 1 && changes.every(isTold) && values.size === 0;
  }

  private storedTimeline(): TimelineRow | undefined {
    const row = this.timeline.get();
    const data = row && (JSON.parse(row.data) as { seq?: unknown } | null);
    if (!row || typeof data?.seq !== 'number') return undefined;
    return { kind: TIMELINE_ROW.name, name: '', version: row.version, data: data as TimelineRow['data'] };
  }
}
