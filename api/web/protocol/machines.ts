/** `GET /api/console/transitions?actor` gives a list of these for a WHILE rule or a hold, the newest first. */
export interface PastTransition {
  readonly at: number;
  /** The state that it entered. */
  readonly to: string;
  /** The change or the rule that led to it. */
  readonly cause: string | null;
  /** The first few changes and commands that it made. */
  readonly effects: readonly string[];
}
