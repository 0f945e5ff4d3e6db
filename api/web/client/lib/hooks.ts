import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../../machines/common/text.js';
import { call } from './api.js';
import { link, now } from './live.js';
import { useStore } from './store.js';

export interface Fetched<Data> {
  readonly data?: Data | undefined;
  readonly error?: string;
  /** What `data` is the answer to. */
  readonly path?: string;
}

/**
 * Asks again when the path or `revision` changes, and after a lost connection. It asks one question at a time and then
 * the latest, so that dragging or typing cannot flood the controller.
 */
export function useFetch<Data>(path: string | undefined, revision?: unknown): Fetched<Data> {
  const [fetched, setFetched] = useState<Fetched<Data>>({});
  const { connections } = useStore(link);
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let isWanted = true;
    queue.current = queue.current.then(async () => {
      if (!isWanted || path === undefined) return;
      try {
        setFetched({ path, data: await call<Data>(path) });
      } catch (error) {
        setFetched((last) => ({ path, error: messageOf(error), data: last.path === path ? last.data : undefined }));
      }
    });
    return () => void (isWanted = false);
  }, [path, revision, connections]);
  return path === undefined ? {} : fetched;
}

/** Rises at this pace while the tab is in view. */
export function useTick(everyMs: number): number {
  const [tick, setTick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || setTick((last) => last + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return tick;
}

export function useNow(everyMs = 1000): number {
  useTick(everyMs);
  return now();
}

/** Follows a value, but changes at most once in `ms`. */
export function useThrottled<Value>(value: Value, ms: number): Value {
  const [shown, setShown] = useState(value);
  const changedAt = useRef(-Infinity);
  useEffect(() => {
    if (value === shown) return;
    const timer = setTimeout(
      () => {
        changedAt.current = performance.now();
        setShown(value);
      },
      Math.max(0, changedAt.current + ms - performance.now()),
    );
    return () => clearTimeout(timer);
  }, [value, shown]);
  return shown;
}

export function useWidth(): [RefObject<HTMLDivElement | null>, number] {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    if (!box.current) return;
    const measure = (): void => setWidth(box.current?.offsetWidth ?? 0);
    const observer = new ResizeObserver(measure);
    observer.observe(box.current);
    measure();
    return () => observer.disconnect();
  }, []);
  return [box, width];
}

export function useWindowEvent(name: string, listener: (event: Event) => void): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => {
    const hear = (event: Event): void => latest.current(event);
    addEventListener(name, hear);
    return () => removeEventListener(name, hear);
  }, [name]);
}

/** Draws the component again when the theme changes. The result is another object each time that it has. */
export function useThemeChange(): object {
  const [change, setChange] = useState({});
  useWindowEvent('themechange', () => setChange({}));
  return change;
}

/** Brings the keyboard's focus to a pane that has opened, and gives it back when the pane closes. */
export function usePaneFocus<Pane extends HTMLElement>(): RefObject<Pane | null> {
  const pane = useRef<Pane>(null);
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    pane.current?.focus({ preventScroll: true });
    const giveBack = (): void => {
      if (document.activeElement !== document.body) return;
      const isThere = opener?.isConnected && opener !== document.body;
      (isThere ? opener : document.querySelector('main'))?.focus({ preventScroll: true });
    };
    return () => queueMicrotask(giveBack);
  }, []);
  return pane;
}
