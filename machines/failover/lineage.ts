// Between two starts, one controller writes one line of inputs. So a start and a count name a state exactly, and the
// list of starts tells which states it has come through.

/** One start: its input's number, and its elapsed time. */
export type Run = readonly [startSeq: number, startMs: number];

/** The state just after one input. */
export type StatePosition = readonly [seq: number, ...Run];

export interface Lineage {
  readonly point: StatePosition;
  /** Oldest first. The last is that of `point`. */
  readonly runs: readonly Run[];
}

/** A database whose own last start is not among the latest so many counts as diverged. */
export const MOST_RUNS = 200;

export const seqOf = ([seq]: StatePosition): number => seq;

export const isSamePoint = (a: StatePosition, b: StatePosition): boolean => a.every((part, index) => part === b[index]);

export function withRun(runs: readonly Run[], run: Run): readonly Run[] {
  return runs.at(-1)?.[0] === run[0] ? runs : [...runs, run].slice(-MOST_RUNS);
}

/** Whether the state is, or has come from, the one at `earlier`. All come from the empty one. */
export function descends({ point, runs }: Lineage, earlier: StatePosition): boolean {
  const [seq, startSeq, startMs] = earlier;
  if (seq === 0) return true;
  const index = runs.findIndex((run) => run[0] === startSeq && run[1] === startMs);
  return index >= 0 && seq < (runs[index + 1]?.[0] ?? seqOf(point) + 1);
}
