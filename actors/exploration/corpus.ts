import type { Dice } from './dice.js';
import type { Course, Move } from './moves.js';

/** Courses share their beginnings, so a kept one costs a single link. */
export interface Path {
  readonly startAt: number;
  readonly length: number;
  readonly last?: { readonly move: Move; readonly before: Path };
}

export const extended = (before: Path, move: Move): Path => ({
  startAt: before.startAt,
  length: before.length + 1,
  last: { move, before },
});

export function courseOf(path: Path): Course {
  const moves: Move[] = [];
  for (let link = path.last; link; link = link.before.last) moves.push(link.move);
  return { startAt: path.startAt, moves: moves.reverse() };
}

export interface KeptState {
  readonly key: string;
  path: Path;
  /** The work of getting there, and that of all runs from there so far. */
  cost: number;
  spent: number;
}

/**
 * `pioneer`: it reached a rule, a term or a machine state first. `close`: a pioneer in which the FOR of a NEVER line is
 * well on. `mixture`: only the combination is new.
 */
export type StateKind = 'close' | 'pioneer' | 'mixture';

const CONTESTANTS = 3;

/** The states to go on from, each with the cheapest known way to it. */
export class Corpus {
  private readonly byKey = new Map<string, KeptState>();
  private readonly lists: Record<StateKind, KeptState[]> = { close: [], pioneer: [], mixture: [] };

  /** It keeps this many of each kind. */
  constructor(private readonly most: number) {}

  get size(): number {
    return this.byKey.size;
  }

  /** Returns whether the state is new. */
  offer(key: string, path: Path, cost: number, kind: StateKind, dice: Dice): boolean {
    const known = this.byKey.get(key);
    if (known && cost < known.cost) [known.path, known.cost] = [path, cost];
    if (known) return false;
    const state = { key, path, cost, spent: cost };
    const list = this.lists[kind];
    const index = list.length < this.most ? list.length : dice.below(list.length);
    this.byKey.delete(list[index]?.key ?? key);
    this.byKey.set(key, (list[index] = state));
    return true;
  }

  /** One that has had little work so far. Each kind has an equal share, however few it has. */
  choose(dice: Dice): KeptState | undefined {
    const list = dice.pick(Object.values(this.lists).filter(({ length }) => length > 0)) ?? [];
    const contestants = Array.from({ length: CONTESTANTS }, () => dice.pick(list) ?? []).flat();
    return contestants.sort((a, b) => a.spent - b.spent)[0];
  }
}
