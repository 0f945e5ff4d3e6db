import type { Cancel, Clock } from './clock.js';

interface Timer {
  readonly dueMs: number;
  readonly callback: () => void;
}

/** Time that passes only when told to, from one deadline straight to the next. */
export class VirtualClock implements Clock {
  readonly stepCheckMs = Infinity;
  private elapsedMs = 0;
  /** Latest first, so that the next one is popped. */
  private timers: Timer[] = [];
  private pending: (() => void)[] = [];

  constructor(private wallAtZeroMs: number) {}

  wallMs(): number {
    return this.wallAtZeroMs + this.elapsedMs;
  }

  monotonicMs(): number {
    return this.elapsedMs;
  }

  after(delayMs: number, callback: () => void): Cancel {
    const timer = { dueMs: this.elapsedMs + Math.max(0, delayMs), callback };
    const index = this.timers.findLastIndex(({ dueMs }) => dueMs > timer.dueMs) + 1;
    if (index === this.timers.length) this.timers.push(timer);
    else this.timers.splice(index, 0, timer);
    return () => {
      const place = this.timers.lastIndexOf(timer);
      if (place >= 0) this.timers.splice(place, 1);
    };
  }

  soon(callback: () => void): void {
    this.pending.push(callback);
  }

  /** Lets time pass. `atRest` is called whenever all that is due at one instant has happened. */
  advance(durationMs = 0, atRest?: () => void): void {
    const endMs = this.elapsedMs + durationMs;
    for (;;) {
      while (this.pending.length > 0) {
        const callbacks = this.pending;
        this.pending = [];
        for (const callback of callbacks) callback();
      }
      const next = this.timers.at(-1);
      if (!next || next.dueMs > this.elapsedMs) atRest?.();
      if (!next || next.dueMs > endMs) break;
      this.timers.pop();
      this.elapsedMs = Math.max(this.elapsedMs, next.dueMs);
      next.callback();
    }
    this.elapsedMs = endMs;
  }

  /** Lets time pass with nothing running, as for a frozen process. */
  stall(durationMs: number): void {
    this.elapsedMs += durationMs;
  }

  /** Steps the wall clock. No time passes. */
  setWall(wallMs: number): void {
    this.wallAtZeroMs = wallMs - this.elapsedMs;
  }
}
