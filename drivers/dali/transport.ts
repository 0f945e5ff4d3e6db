import type { Clock } from '../../actors/runtime/clock.js';
import type { Frame } from './frames.js';

/** What the gear said to a frame. "No" is silence, and several answers at once cannot be read. */
export type BusReply = number | 'silence' | 'garbled';

/** Why a frame has not gone out. `busy` and `unpowered` pass; `refused` does not. */
export interface NotSent {
  readonly fault: 'busy' | 'unpowered' | 'refused';
  readonly reason: string;
}

export interface TransportListener {
  ready(lines: number): void;
  /** What came of the frame in flight on this line. */
  done(line: number, outcome: BusReply | NotSent): void;
  /** A frame from another sender. */
  heard(line: number, frame: Frame): void;
  /** `fault` is undefined once the power is back. */
  power(line: number, fault: string | undefined): void;
  /** A message that cannot be read. */
  rubbish(): void;
  lost(reason: string): void;
}

export interface GatewayTransportOptions {
  readonly host: string;
  readonly port: number | undefined;
  readonly lines: number;
  readonly timeoutMs: number;
  readonly clock: Clock;
}

/** A gateway that passes raw frames. One frame is in flight on a line at a time, since answers carry no number. */
export interface GatewayTransport {
  send(line: number, frame: Frame): void;
  close(): void;
}

export const NO_POWER = 'the bus has no power';
export const BUFFER_FULL: NotSent = { fault: 'busy', reason: "the gateway's buffer is full" };
export const NOT_UNDERSTOOD: NotSent = { fault: 'refused', reason: 'the gateway does not understand the frame' };
