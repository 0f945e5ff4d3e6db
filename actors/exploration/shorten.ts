// Takes from a finding all that it does not need.
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { type Course, isPause, type Move } from './moves.js';
import { type Breach, Rehearsal, type RehearsedSite } from './rehearsal.js';

export interface BreakingCourse extends Course {
  readonly breach: Breach;
  /** The time after each move. */
  readonly times: readonly number[];
}

const ROUND_UNITS = [DAY_MS, HOUR_MS, 10 * MINUTE_MS, MINUTE_MS, SECOND_MS];
/** Pairs are tried only once the course is this short, since their number grows with the square. */
const MOST_MOVES_PAIRED = 24;

/** The course up to its first breach, if it has one. */
export function rehearse(site: RehearsedSite, course: Course): BreakingCourse | undefined {
  const rehearsal = new Rehearsal(site, course.startAt);
  const moves: Move[] = [];
  const times: number[] = [];
  for (const move of course.moves) {
    if (!rehearsal.supervisor) break;
    const before = rehearsal.now;
    if (!rehearsal.allows(move)) return undefined;
    rehearsal.take(move);
    moves.push(move.verb === 'wait' && rehearsal.breach ? { ...move, durationMs: rehearsal.now - before } : move);
    times.push(rehearsal.now);
  }
  return rehearsal.breach && { startAt: course.startAt, moves, times, breach: rehearsal.breach };
}

/** The changes to try at one move of a course. */
type Pass = (course: BreakingCourse, index: number) => Course[];

const without =
  (size: number): Pass =>
  ({ startAt, moves }, index) =>
    index % size === 0 && size <= moves.length ? [{ startAt, moves: moves.toSpliced(index, size) }] : [];

/** Starting later is the cheapest to try, since it leaves out the waits. */
const startingLater: Pass = ({ moves, times }, index) => {
  const cut = moves.length - 1 - index;
  const [move, at] = [moves[cut], times[cut]];
  return move && at !== undefined && isPause(move) ? [{ startAt: at, moves: moves.slice(cut + 1) }] : [];
};

/** Another pause, or a later start, may do the work of this one too. */
const joiningPauses: Pass = ({ startAt, moves }, index) => {
  const [move, rest] = [moves[index], moves.toSpliced(index, 1)];
  if (!move || !isPause(move)) return [];
  const joined = rest.flatMap((other, place) =>
    isPause(other)
      ? { startAt, moves: rest.with(place, { ...other, durationMs: other.durationMs + move.durationMs }) }
      : [],
  );
  return [{ startAt: startAt + move.durationMs, moves: rest }, ...joined];
};

/** A move and the one that undoes it can go only together. */
const withoutPair: Pass = ({ startAt, moves }, index) =>
  moves.length > MOST_MOVES_PAIRED
    ? []
    : moves.slice(index + 1).map((_, gap) => ({ startAt, moves: moves.toSpliced(index, 1).toSpliced(index + gap, 1) }));

const unitsNotDividing = (ms: number): number[] => ROUND_UNITS.filter((unitMs) => ms % unitMs !== 0);

/** No change here undoes another, so trying them comes to an end. */
const plainerPause: Pass = ({ startAt, moves }, index) => {
  const move = moves[index];
  if (!move || !isPause(move)) return [];
  const { verb, durationMs } = move;
  // The last wait ends at the breach, whatever it is given.
  if (verb === 'wait' && index === moves.length - 1) return [];
  const rounded = unitsNotDividing(durationMs)
    .filter((unitMs) => unitMs < durationMs)
    .flatMap((unitMs) => [Math.floor(durationMs / unitMs) * unitMs, Math.ceil(durationMs / unitMs) * unitMs]);
  const others: Move[] = [
    ...(verb === 'crash' ? [{ verb: 'wait', durationMs } as const] : []),
    ...[...(durationMs > SECOND_MS ? [SECOND_MS] : []), ...rounded].map((ms) => ({ verb, durationMs: ms })),
  ];
  return others.map((other) => ({ startAt, moves: moves.with(index, other) }));
};

const plainerStart =
  (plainStartAt: number): Pass =>
  ({ startAt, moves }, index) => {
    if (index > 0 || startAt === plainStartAt) return [];
    const [first] = moves;
    const idleMs = first?.verb === 'wait' ? first.durationMs - MINUTE_MS : 0;
    return [
      { startAt: plainStartAt, moves },
      ...(idleMs > 0
        ? [{ startAt: startAt + idleMs, moves: moves.with(0, { verb: 'wait', durationMs: MINUTE_MS }) }]
        : []),
      ...unitsNotDividing(startAt).flatMap((unitMs) =>
        unitMs < DAY_MS ? { startAt: startAt - (startAt % unitMs), moves } : [],
      ),
    ];
  };

/** Yields the best course so far after each trial, and ends when no step can go. */
export function* shortened(
  site: RehearsedSite,
  found: BreakingCourse,
  plainStartAt: number,
): Generator<BreakingCourse> {
  const cuts = [64, 16, 4, 2, 1].map(without);
  const passes = [startingLater, ...cuts, plainerStart(plainStartAt), joiningPauses, withoutPair, plainerPause];
  let best = found;
  for (let before; before !== best;) {
    before = best;
    for (const pass of passes) {
      for (let index = 0; index < Math.max(1, best.moves.length); index++) {
        for (const candidate of pass(best, index)) {
          const result = rehearse(site, candidate);
          yield (best = result ?? best);
          if (!result) continue;
          // Another move stands at this place now.
          index--;
          break;
        }
      }
    }
  }
}
