// The inspector's frames as lines of text.
import type { TimeSpeller } from '../cli/site-time.js';
import { type InspectorFrame, ROOT_ID } from './frames.js';

/** Gives no line for a frame that says nothing new. */
export type FrameSpeller = (frame: InspectorFrame) => string | undefined;

const stateOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** Only an actor's first frame has its name, so those that differ from their ids are kept. */
function namer(): (frame: InspectorFrame) => string {
  const names = new Map<string, string>();
  return ({ name, sessionId }) => {
    if (name !== undefined && name !== sessionId) names.set(sessionId, name);
    return names.get(sessionId) ?? sessionId;
  };
}

/** Every frame with all its data, for a program or a file. */
export function inFull(time: TimeSpeller): FrameSpeller {
  const nameOf = namer();
  return (frame) => {
    const { type, createdAt, event, snapshot } = frame;
    const start = `${time(Number(createdAt))} ${nameOf(frame)}`;
    if (!snapshot) {
      const { type: name, ...details } = event ?? { type: '' };
      return `${start} <- ${name}${Object.keys(details).length > 0 ? ` ${JSON.stringify(details)}` : ''}`;
    }
    const { status, value, context, deadline } = snapshot;
    if (status === 'stopped') return `${start} has ended`;
    const due = typeof deadline === 'number' ? `, due ${time(deadline)}` : '';
    return `${start} ${type === '@xstate.actor' ? 'is' : 'is now'} ${stateOf(value)}${due} ${JSON.stringify(context)}`;
  };
}

/** These wake each minute or each degree, and stay in their state. */
const TICKING = /^(?:clock|azimuth|elevation|schedule) /;

/** Transitions alone, for a person. */
export function inWords(time: TimeSpeller): FrameSpeller {
  const nameOf = namer();
  const known = new Map<string, { state: string; due: string }>();
  return (frame) => {
    const { type, sessionId, createdAt, event, snapshot } = frame;
    const start = `${time(Number(createdAt))} ${nameOf(frame)}`;
    if (!snapshot) return sessionId === ROOT_ID ? happening(time(Number(createdAt)), event) : undefined;
    const before = known.get(sessionId);
    const { status, value, deadline } = snapshot;
    if (status === 'stopped') return (known.delete(sessionId), `${start} has ended`);
    const state = stateOf(value).replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const due = typeof deadline === 'number' && !TICKING.test(sessionId) ? `, due ${time(deadline)}` : '';
    known.set(sessionId, { state, due });
    if (type === '@xstate.actor' || !before) return `${start} is ${state}${due}`;
    const cause = event ? ` on ${event.type}` : '';
    if (state !== before.state) return `${start} went from ${before.state} to ${state}${cause}${due}`;
    return due === before.due ? undefined : `${start} stays ${state}${cause}${due}`;
  };
}

function happening(at: string, event: InspectorFrame['event']): string | undefined {
  const { type = '', value } = (event ?? {}) as { type?: string; value?: unknown };
  if (/^(?:TIME|SUNAZIMUTH|SUNELEVATION)$/.test(type)) return undefined;
  return `${at} ${type}${typeof value === 'string' && value !== '' ? ` = ${value}` : ''}`;
}
