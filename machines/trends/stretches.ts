import { stateAfter, type SeriesState, type Track } from './series.js';

/** A time in which a series had one value. The value is null in a gap. */
export interface ValueStretch {
  readonly fromAt: number;
  readonly toAt: number;
  readonly value: string | null;
}

/** The value, unless it is stale, its server is offline or nothing is being recorded. */
export const believedValue = (own: SeriesState, guards: readonly SeriesState[]): string | null =>
  own.isStale || guards.some(({ value }) => value === 'offline') ? null : own.value;

/**
 * Covers a range from end to end. A value that lasted no time has a stretch too. What follows a clock that was set
 * back counts as happening at the latest time so far.
 */
export function stretchesOf(own: Track, guards: readonly Track[], fromAt: number, toAt: number): ValueStretch[] {
  const tracks = [...guards, own];
  const states = tracks.map(({ opening }) => opening);
  const timed = tracks.flatMap(({ events }, track) => {
    let at = -Infinity;
    return events.flatMap((event) => (event.at > toAt ? [] : { at: (at = Math.max(at, event.at)), event, track }));
  });
  const stretches: ValueStretch[] = [];
  let [sinceAt, isNews] = [fromAt, false];
  const close = (at: number): void => {
    const value = believedValue(states[guards.length] ?? own.opening, states.slice(0, -1));
    if (at > sinceAt || (isNews && value !== null)) stretches.push({ fromAt: sinceAt, toAt: at, value });
    sinceAt = at;
  };
  for (const { at, event, track } of timed.sort((a, b) => a.at - b.at)) {
    if (at >= fromAt) close(at);
    isNews = at >= fromAt && track === guards.length && event.kind === 'value';
    states[track] = stateAfter(states[track] ?? own.opening, event);
  }
  if (toAt >= fromAt) close(toAt);
  return stretches;
}

/** The gaps among stretches, those that touch joined. */
export function gapsIn(stretches: readonly ValueStretch[]): [fromAt: number, toAt: number][] {
  const gaps: [number, number][] = [];
  for (const { fromAt, toAt, value } of stretches) {
    const last = gaps.at(-1);
    if (value !== null) continue;
    if (last?.[1] === fromAt) last[1] = toAt;
    else gaps.push([fromAt, toAt]);
  }
  return gaps;
}
