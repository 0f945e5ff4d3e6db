// A series is what happened to one datapoint or variable. It has the subject's name: `IO k.1` or `$count`.
import { DAY_MS } from '../common/durations.js';
import { fitsWildcards } from '../common/wildcards.js';
import { connectionSubject } from '../connections/addresses.js';
import { splitPoint } from '../datapoints.js';
import { isPointSubject, isVariableSubject, pointOf } from '../rules/subjects.js';

export type TrendEvent =
  /** Null where the value was removed. */
  | { readonly at: number; readonly kind: 'value'; readonly value: string | null }
  | { readonly at: number; readonly kind: 'command'; readonly value: string }
  | { readonly at: number; readonly kind: 'stale' | 'fresh'; readonly value?: undefined };

export interface SeriesState {
  readonly value: string | null;
  readonly isStale: boolean;
}

/** A series from some time on. */
export interface Track {
  readonly opening: SeriesState;
  readonly events: readonly TrendEvent[];
}

export const UNSET: SeriesState = { value: null, isStale: false };

/** The controller's own series. It reads `offline` while nothing was recorded, as a server's connection does. */
export const RECORDING_SERIES = 'RECORDING';

export const utcDayOf = (at: number): number => Math.floor(at / DAY_MS);

export const hasSeries = (subject: string): boolean => isPointSubject(subject) || isVariableSubject(subject);

/** As users write it. */
export const seriesName = (subject: string): string => (isPointSubject(subject) ? pointOf(subject) : subject);

/** The series that make a gap in this one while they read `offline`. */
export function guardsOf(subject: string): string[] {
  if (subject === RECORDING_SERIES) return [];
  const connection = isPointSubject(subject) ? connectionSubject(splitPoint(pointOf(subject)).server) : subject;
  return connection === subject ? [RECORDING_SERIES] : [RECORDING_SERIES, connection];
}

const isConnection = (subject: string): boolean => isPointSubject(subject) && guardsOf(subject).length === 1;

/** A connection is always kept, since the gaps of its server's datapoints come from it. */
export const isExcluded = (patterns: readonly string[], subject: string): boolean =>
  patterns.some((pattern) => fitsWildcards(pattern, seriesName(subject))) &&
  hasSeries(subject) &&
  !isConnection(subject);

export function stateAfter(state: SeriesState, event: TrendEvent): SeriesState {
  if (event.kind === 'command') return state;
  if (event.kind !== 'value') return { value: state.value, isStale: event.kind === 'stale' };
  return event.value === state.value ? state : { value: event.value, isStale: false };
}

export const closingOf = ({ opening, events }: Track): SeriesState => events.reduce(stateAfter, opening);

export type Aspect = 'value' | 'staleness';

/** What an event says of an aspect of its series. Undefined if nothing. */
export function aspectOf({ kind, value }: TrendEvent, aspect: Aspect): string | null | undefined {
  if (aspect === 'value') return kind === 'value' ? value : undefined;
  return kind === 'stale' || kind === 'fresh' ? kind : undefined;
}
