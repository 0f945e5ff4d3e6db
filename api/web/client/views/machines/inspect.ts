// Follows one actor through the inspector, which alone hears what actors are sent.
import { useEffect, useState } from 'preact/hooks';
import { withQuery } from '../../lib/api.js';
import { link, socketUrl } from '../../lib/live.js';
import { useStore } from '../../lib/store.js';

export const SUPERVISOR = 'supervisor';
export const MOST_EVENTS = 20;
const RETRY_MS = 3000;
/** The inspector marks no end to its first list of actors. */
const SETTLE_MS = 700;
/** These come all the time, and would push the transitions out of the list. */
const ROUTINE = new Set(['EVALUATE', 'LOAD', 'READING', 'MINUTE']);

export interface Snapshot {
  readonly status: string;
  readonly value: string | object;
  readonly context: Readonly<Record<string, unknown>>;
  readonly deadline?: number;
}

interface Frame {
  readonly type: string;
  readonly sessionId: string;
  readonly createdAt: string;
  readonly definition?: string;
  readonly event?: { readonly type: string };
  readonly snapshot?: Snapshot;
}

export interface ActorEvent {
  readonly at: number;
  readonly what: string;
  readonly outcome?: string;
  readonly detail?: string;
}

export interface WatchedActor {
  /** The machine's configuration, as JSON. */
  readonly definition?: string | undefined;
  readonly snapshot?: Snapshot;
  /** The latest first. */
  readonly events: readonly ActorEvent[];
  readonly link: 'opening' | 'open' | 'refused';
}

/** Of nested states, the outermost. */
export const stateOf = ({ value }: Snapshot): string =>
  typeof value === 'string' ? value : (Object.keys(value)[0] ?? '');

function take(known: WatchedActor, { type, createdAt, definition, event, snapshot }: Frame): WatchedActor {
  if (!snapshot) return known;
  const hasMoved = !known.snapshot || stateOf(known.snapshot) !== stateOf(snapshot);
  const isEvent =
    type === '@xstate.snapshot' && event && snapshot.status === 'active' && (hasMoved || !ROUTINE.has(event.type));
  const heard = isEvent ? [{ at: Number(createdAt), what: event.type, outcome: stateOf(snapshot) }] : [];
  const events = [...heard, ...known.events].slice(0, MOST_EVENTS);
  return { link: 'open', definition: definition ?? known.definition, snapshot, events };
}

export function useActor(id: string): WatchedActor {
  const [known, setKnown] = useState<WatchedActor>({ events: [], link: 'opening' });
  const [attempt, setAttempt] = useState(0);
  const { connections } = useStore(link);
  useEffect(() => {
    const socket = new WebSocket(socketUrl(withQuery('/inspect', { filter: id })));
    let timer: number | undefined;
    let isPresent = false;
    const settle = (last: WatchedActor): WatchedActor => ({
      ...last,
      link: 'open',
      snapshot: isPresent ? last.snapshot : undefined,
    });
    socket.onopen = () => (timer = setTimeout(() => setKnown(settle), SETTLE_MS));
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      const frame = JSON.parse(data) as Frame;
      if (frame.sessionId !== id || !frame.snapshot) return;
      isPresent = true;
      setKnown((last) => take(last, frame));
    };
    socket.onclose = () => {
      clearTimeout(timer);
      setKnown((last) => ({ ...last, link: 'refused' }));
      timer = setTimeout(() => setAttempt(attempt + 1), RETRY_MS);
    };
    return () => {
      clearTimeout(timer);
      socket.onclose = null;
      socket.close();
    };
  }, [id, attempt, connections]);
  return known;
}
