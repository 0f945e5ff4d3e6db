import { onTestFinished, vi } from 'vitest';
import { MemoryStore } from '../../actors/memory-store.js';
import { why } from '../../actors/replay/why.js';
import { loadSite } from '../../api/controller/load-site.js';
import type { History } from '../../api/history/history.js';
import { ics } from '../support/calendars.js';
import { simulatorOn } from '../support/rehearsal.js';
import { makeSite, type Files } from '../support/sites.js';

/** So many pieces of text, each made from its number. */
export const many = (count: number, piece: (n: number) => string, between = '\n') =>
  Array.from({ length: count }, (_, n) => piece(n)).join(between);

/** The messages of the errors that stop a site from loading. None if it loads. */
export const refusalsOf = (files: Files): Promise<string[]> =>
  loadSite(makeSite(files)).then(
    () => [],
    (error) => error.findings?.map(({ message }) => message) ?? [error.message],
  );

/** Holds `performance.now` still until the test ends. The result moves it on. */
export function heldStopwatch() {
  let now = Math.ceil(performance.now());
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (ms: number) => void (now += ms);
}

/** Fakes these timers until the test ends. Sockets and workers stay real. */
export function fakeTimers(...kinds: ('Timeout' | 'Interval')[]) {
  vi.useFakeTimers({ toFake: kinds.flatMap((kind) => [`set${kind}`, `clear${kind}`] as const) });
  onTestFinished(() => void vi.useRealTimers());
}

export async function coreOf(rules = '', store = new MemoryStore()) {
  const { simulator } = await simulatorOn(makeSite({ 'events.txt': rules }), { store });
  return {
    simulator,
    /** Why the actions were refused, if they were. */
    act: (text: string) => simulator.submit({ type: 'actions', text }).refusal,
  };
}

export const calendarJob = (...events: string[]) => ({
  text: ics(...events),
  timezone: 'UTC',
  years: [2026, 2027] as const,
});

export const messagesOf = (list: readonly { message: string }[]) => list.map(({ message }) => message);

export const stamp = (hour: number) => new Date(Date.UTC(2026, 0, 1, hour)).toISOString().replace(/[-:]|\.000/g, '');

export const explain = (history: History, name: string) =>
  why(history, name, history.typedSeq('at', undefined), history.zone);
