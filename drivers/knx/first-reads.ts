import type { Clock } from '../../actors/runtime/clock.js';
import { GROUP_READ } from './frames/group-value.js';
import type { GroupBus } from './group-bus.js';
import { SingleTimer } from './single-timer.js';

export const READS_AT_ONCE = 2;
export const READ_MS = 2000;

export interface ReadListener {
  silent(group: number): void;
  finished(): void;
}

/** Asks each address once for its value. Devices lose reads that come in a burst, so only two are open at a time. */
export class FirstReads {
  private readonly unasked: Set<number>;
  private readonly open = new Map<number, SingleTimer>();

  constructor(
    groups: Iterable<number>,
    private readonly bus: GroupBus,
    private readonly clock: Clock,
    private readonly listener: ReadListener,
  ) {
    this.unasked = new Set(groups);
  }

  askNext(): void {
    for (const destination of this.unasked) {
      if (this.open.size >= READS_AT_ONCE) return;
      const timer = new SingleTimer(this.clock);
      this.unasked.delete(destination);
      this.open.set(destination, timer);
      // The wait starts once the read has left, which may be long after a burst of writes.
      this.bus.send({ ...GROUP_READ, destination }, () => {
        if (this.open.has(destination)) timer.set(READ_MS, () => this.giveUp(destination));
      });
    }
    if (this.open.size === 0) this.listener.finished();
  }

  awaits(group: number): boolean {
    return this.open.has(group) || this.unasked.has(group);
  }

  /** An address has given its value, asked or not. */
  heard(group: number): void {
    this.unasked.delete(group);
    this.open.get(group)?.clear();
    if (this.open.delete(group)) this.askNext();
  }

  close(): void {
    for (const timer of this.open.values()) timer.clear();
    this.open.clear();
    this.unasked.clear();
  }

  private giveUp(group: number): void {
    this.listener.silent(group);
    this.heard(group);
  }
}
