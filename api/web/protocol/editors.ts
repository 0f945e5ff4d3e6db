import type { Role } from '../../../machines/console/roles.js';
import type { OnTime } from '../../../machines/console/schedule-outcome.js';

export interface ListedAccount {
  readonly name: string;
  readonly role: Role;
  /** Null for every view. */
  readonly pages: readonly string[] | null;
}

export interface AccountList {
  readonly accounts: readonly ListedAccount[];
}

/** Datapoints that match what is being typed. */
export interface PointChoices {
  readonly points: readonly { readonly name: string; readonly detail: string }[];
}

/** What saving a schedule rule would do. */
export interface ScheduleOutcome {
  /** Its place among the listed rules of its group, from 1, and how many those are. */
  readonly rank: number;
  readonly count: number;
  readonly warning: string | null;
  /** The days that would differ, in the week that starts with the first of them. */
  readonly changes: readonly {
    readonly date: string;
    readonly before: readonly OnTime[];
    readonly after: readonly OnTime[];
  }[];
  /** The last day that was compared. */
  readonly until: string;
}
