import { entriesOf, entryAt, type JournalAccess } from '../../actors/replay/entries.js';
import type { AlarmHistory, AlarmRecord } from '../web/protocol.js';
import { recordsOf } from './records.js';

export const RECORDS_IN_PAGE = 50;
/** Alarms are rare, so one question stops after this many inputs, and says where to go on. */
export const INPUTS_SEARCHED = 200_000;

export interface AlarmQuestion {
  /** In lower case. Every alarm, if left out. */
  readonly name?: string | undefined;
  /** A record's `id`. */
  readonly before?: string | undefined;
}

/** One page. `builtInTexts` is for the alarms that need no rule, whose texts the journal does not hold. */
export async function alarmHistory(
  archive: JournalAccess,
  { name, before }: AlarmQuestion,
  builtInTexts: ReadonlyMap<string, string>,
): Promise<AlarmHistory> {
  const extent = archive.journal.extent();
  const [beforeSeq = Infinity, beforeIndex = 0] = before?.split('.').map(Number) ?? [];
  const toSeq = Math.min(extent.toSeq, beforeIndex > 0 ? beforeSeq : beforeSeq - 1);
  const fromSeq = Math.max(extent.fromSeq, toSeq - INPUTS_SEARCHED + 1);
  const containing = [JSON.stringify(`alarm ${name ?? ''}`).slice(1, -1)];

  const records: AlarmRecord[] = [];
  /** The places of the records that still lack a text, by alarm. It comes with the raising before them. */
  const untold = new Map<string, number[]>();
  let hasMore = false;
  for await (const entry of entriesOf(archive, { fromSeq, toSeq, backwards: true, containing })) {
    for (const [index, record] of recordsOf(entry).reverse()) {
      if ((entry.seq === beforeSeq && index >= beforeIndex) || (name ?? record.name) !== record.name) continue;
      const text = record.text ?? builtInTexts.get(record.name);
      hasMore = records.length === RECORDS_IN_PAGE;
      if (!hasMore) untold.set(record.name, [...(untold.get(record.name) ?? []), records.push(record) - 1]);
      if (text === undefined) continue;
      for (const place of untold.get(record.name) ?? []) records[place] = { ...(records[place] ?? record), text };
      untold.delete(record.name);
    }
    if (hasMore && untold.size === 0) break;
  }
  if (hasMore) return { records, next: records.at(-1)?.id ?? null, searchedTo: null };
  if (fromSeq <= extent.fromSeq) return { records, next: null, searchedTo: null };
  return { records, next: `${fromSeq}.0`, searchedTo: entryAt(archive.journal, fromSeq)?.at ?? null };
}
