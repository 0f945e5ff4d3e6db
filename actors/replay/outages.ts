import type { JournalSource, RecordedEntry } from './archive.js';
import { entryAt } from './entries.js';

/** The time between the last input of one run of the controller and the start of the next. */
export interface Outage {
  /** After a crash it may have run on for a while, with nothing to record. */
  readonly fromAt: number;
  /** Null if it has not started since. */
  readonly toAt: number | null;
  readonly wasOrderly: boolean;
}

/** The outage that an input has ended, if it is a start. A backup does not tell how its controller ended. */
export function outageBefore(journal: JournalSource, { seq, at, input }: RecordedEntry): Outage | undefined {
  const last = input.type === 'start' && !input.fromBackup ? entryAt(journal, seq - 1) : undefined;
  return last && { fromAt: last.at, toAt: at, wasOrderly: last.input.type === 'stop' };
}

/** The outage in which a time lies. `seq` is the last input up to that time. */
export function outageAt(journal: JournalSource, seq: number, at: number): Outage | undefined {
  const [last, next] = [entryAt(journal, seq), entryAt(journal, seq + 1)];
  if (!last || at <= last.at) return undefined;
  if (next) return at < next.at ? outageBefore(journal, next) : undefined;
  return last.input.type === 'stop' ? { fromAt: last.at, toAt: null, wasOrderly: true } : undefined;
}
