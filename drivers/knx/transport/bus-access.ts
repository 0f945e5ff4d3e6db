import type { Settle } from '../../../actors/driver.js';
import type { CemiFrame, GroupFrame } from '../frames/cemi.js';

export interface BusListener {
  opened(): void;
  /** Another device's frame. */
  received(frame: CemiFrame): void;
  /** The next frame may be sent. */
  ready(): void;
  lost(reason: string): void;
}

/** A way onto the bus: a tunnel, or routing. */
export interface BusAccess {
  /** Our individual address. Valid once it has opened. */
  readonly address: number;
  readonly isReady: boolean;
  /** Only while `isReady`. It is not settled if the link is lost first. */
  send(frame: GroupFrame, settle: Settle): void;
  close(): void;
}
