/** Something wrong that no open alarm tells of. */
export interface Concern {
  readonly kind: 'controller' | 'server' | 'leak' | 'rules' | 'stale' | 'shelved';
  readonly tone: 'bad' | 'warn';
  readonly text: string;
  readonly detail: string | null;
  /** The actor to look at, if there is one. */
  readonly actor?: string;
}

/** The later changes that a row of "what happens next" stands for. */
export interface Repeats {
  readonly count: number;
  readonly lastAt: number;
}
