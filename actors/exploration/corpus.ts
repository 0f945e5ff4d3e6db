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
  /** It reached a rule, a term or a machine state first, and is not just a new mixture of known ones. */
  readonly isPioneer: boolean;
}

const PIONEER_SHARE = 0.4;
const CONTESTANTS = 3;

/** The states to go on from, each with the cheapest known way to it. */
export class Corpus {
  private readonly byKey = new Map<string, KeptState>();
  private readonly pioneers: KeptState[] = [];
  private readonly others: KeptState[] = [];

  /** It keeps `most` pioneers, and as many others. */
  constructor(private readonly most: number) {}

  get size(): number {
    return this.byKey.size;
  }

  /** Returns whether the state is new. */
  offer(key: string, path: Path, cost: number, isPioneer: boolean, dice: Dice): boolean {
    const known = this.byKey.get(key);
    if (known && cost < known.cost) [known.path, known.cost] = [path, cost];
    if (known) return false;
    const state = { key, path, cost, spent: cost, isPioneer };
    const list = isPioneer ? this.pioneers : this.others;
    const index = list.length < this.most ? list.length : dice.below(list.length);
    this.byKey.delete(list[index]?.key ?? key);
    this.byKey.set(key, (list[index] = state));
    return true;
  }

  /** One that has had little work so far. */
  choose(dice: Dice): KeptState | undefined {
    const list = this.others.length === 0 || dice.chance(PIONEER_SHARE) ? this.pioneers : this.others;
    const contestants = Array.from({ length: CONTESTANTS }, () => dice.pick(list) ?? []).flat();
    return contestants.sort((a, b) => a.spent - b.spent)[0];
  }
}
