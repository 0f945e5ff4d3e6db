import type { Step } from '../steps.js';
import type { Archive, JournalRow, JournalSource, RecordedEntry, RecordedInput, Scan } from './archive.js';

/** Just inside what a date can hold. */
const FARTHEST_TIME = 8e15;

/** What reading entries needs of an archive. */
export type JournalAccess = Pick<Archive, 'journal' | 'yieldToOthers'>;

export const isTime = (at: unknown): at is number => typeof at === 'number' && Math.abs(at) < FARTHEST_TIME;

const isInput = (value: unknown): value is RecordedInput =>
  typeof (value as { type?: unknown } | null | undefined)?.type === 'string';

/** A step can only be caused by an earlier one, so following causes always ends. */
export const areSteps = (value: unknown): value is Step[] =>
  Array.isArray(value) &&
  value.every((step: unknown, index) => {
    const [kind, cause, name] = Array.isArray(step) ? (step as unknown[]) : [];
    return typeof kind === 'string' && Number.isInteger(cause) && Number(cause) < index && typeof name === 'string';
  });

function parsed<Shape>(json: string, fits: (value: unknown) => value is Shape): Shape | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return fits(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined where the row is damaged, as with the others here. */
export const inputOf = (row: JournalRow): RecordedInput | undefined =>
  isTime(row.at) ? parsed(row.input, isInput) : undefined;

export const stepsOf = (row: JournalRow): Step[] | undefined => parsed(row.steps, areSteps);

export function entryOf(row: JournalRow): RecordedEntry | undefined {
  const input = inputOf(row);
  const steps = stepsOf(row);
  return input && steps && { seq: row.seq, at: row.at, input, steps };
}

export function entryAt(journal: JournalSource, seq: number): RecordedEntry | undefined {
  const [row] = journal.page({ fromSeq: seq, toSeq: seq }).rows;
  return row && entryOf(row);
}

export async function* pagesOf(archive: JournalAccess, scan: Scan): AsyncGenerator<readonly JournalRow[]> {
  for (let rest: Scan | undefined = scan; rest;) {
    const page = archive.journal.page(rest);
    yield page.rows;
    rest = page.rest;
    if (rest) await archive.yieldToOthers(rest.backwards ? rest.toSeq : rest.fromSeq);
  }
}

/** Passes over damaged rows, which only a replay reports. */
export async function* entriesOf(archive: JournalAccess, scan: Scan): AsyncGenerator<RecordedEntry> {
  for await (const rows of pagesOf(archive, scan)) {
    for (const row of rows) {
      const entry = entryOf(row);
      if (entry) yield entry;
    }
  }
}

/** A step, and where it stands. */
export interface JournalStep {
  readonly entry: RecordedEntry;
  readonly index: number;
  readonly step: Step;
}

/** Goes back through the steps of a range, the latest first. In input `toSeq` it starts before step `beforeIndex`. */
export async function* stepsBack(archive: Archive, scan: Scan, beforeIndex = Infinity): AsyncGenerator<JournalStep> {
  for await (const entry of entriesOf(archive, { ...scan, backwards: true })) {
    const end = entry.seq === scan.toSeq ? Math.min(beforeIndex, entry.steps.length) : entry.steps.length;
    for (let index = end - 1; index >= 0; index--) {
      const step = entry.steps[index];
      if (step) yield { entry, index, step };
    }
  }
}
