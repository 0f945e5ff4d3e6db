import type { HoldKind } from '../machines/holds/addresses.js';
import type { Scope } from '../machines/rules/subjects.js';
import type { KnownCalendars } from '../machines/schedules/calendar-days.js';
import type { Site } from '../machines/site/site.js';
import type { ActorView, ActorWatcher } from './core/actor-view.js';

export interface ServerStatus {
  /** The state of its connection machine. */
  readonly state: string;
  readonly reason: string | null;
  readonly queued: number;
}

/** An alarm that is not `normal`. Times are wall times. */
export interface AlarmView {
  readonly name: string;
  readonly state: 'raised' | 'acknowledged' | 'returned' | 'shelved';
  readonly text: string;
  readonly isCritical: boolean;
  readonly since: number;
  /** Null for one that needs no rule. */
  readonly rule: string | null;
  readonly shelvedUntil: number | null;
}

/** The hold in force on a datapoint. */
export interface HoldView {
  readonly point: string;
  readonly kind: HoldKind;
  readonly value: string | null;
  /** Its rule's place, or who asked for it. */
  readonly by: string;
  readonly until: number | null;
}

/** The same, with what has placed it. A WHILE rule's lasts as long as that rule's state. */
export interface HoldDetails extends HoldView {
  readonly placedBy: 'person' | 'rule' | 'whileRule';
}

/** What code outside the core may read of it, between two inputs. */
export interface StateView {
  readonly site: Site;
  /** The days in force. `groupsWith` puts them behind the site's schedule groups. */
  readonly calendars: KnownCalendars;
  /** The number and the wall time of the last input, and how far wall time is ahead of elapsed time. */
  readonly lastInput: { readonly seq: number; readonly at: number; readonly offsetMs: number };
  /** The state of every subject. */
  readonly values: ReadonlyMap<string, string>;
  /** A subject's state, or a built-in such as `$TIME:H$`. */
  read(subject: string): string | undefined;
  /** Those of these kinds, such as `timer`; with none given, all. */
  actors(...kinds: string[]): Iterable<ActorView>;
  /** Rises whenever an actor of these kinds comes, changes or goes. */
  actorRevision(...kinds: string[]): number;
  server(name: string): ServerStatus;
  /** Whether a datapoint's value is only the last known: `STALE` holds, or its server is not online yet. */
  isStale(point: string): boolean;
  stalePoints(): Iterable<string>;
  /** How long a stale datapoint had been silent when it became so. 0 if silence is not the only cause. */
  silentMs(point: string): number;
  /** By name. */
  alarms(): AlarmView[];
  heldPoints(): HoldView[];
  holdOn(point: string): HoldDetails | undefined;
  /** Tells `watcher` what the actors do, until the result is called. There is room for one watcher. */
  watch(watcher: ActorWatcher): () => void;
}

/** For judging a condition between two inputs, when there is no event. */
export const scopeOf = (state: Pick<StateView, 'read'>): Scope => ({
  event: undefined,
  read: (subject) => state.read(subject),
});
