export interface AlarmRecord {
  /** Its input and step in the journal, as `12.3`. */
  readonly id: string;
  readonly at: number;
  readonly name: string;
  /** `cleared` is the end of its cause, and `expired` the end of its time on the shelf. */
  readonly kind: 'raised' | 'cleared' | 'acknowledged' | 'shelved' | 'unshelved' | 'expired';
  /** As it was last raised with. Null if the journal does not say. */
  readonly text: string | null;
  /** A person, or a rule's place. */
  readonly by: string | null;
  /** How long it was shelved for. */
  readonly minutes?: number;
}

/** The answer of `GET /api/console/alarm-history[?name][&before]`, the newest first. */
export interface AlarmHistory {
  readonly records: readonly AlarmRecord[];
  /** The `before` of the next page. Null at the journal's start. */
  readonly next: string | null;
  /** How far back it has looked, if it gave up before the page was full. */
  readonly searchedTo: number | null;
}
