import type { Cancel, Clock } from '../actors/runtime/clock.js';

/** The timers of one link. After `close` none fires, so whatever awaits one simply never goes on. */
export class LinkTimers {
  private readonly pending = new Set<Cancel>();
  private isClosed = false;

  constructor(private readonly clock: Clock) {}

  get nowMs(): number {
    return this.clock.monotonicMs();
  }

  after(delayMs: number, callback: () => void): Cancel {
    if (this.isClosed) return () => undefined;
    const stop = this.clock.after(delayMs, () => (this.pending.delete(stop), callback()));
    this.pending.add(stop);
    return () => (this.pending.delete(stop), stop());
  }

  sleep(delayMs: number): Promise<void> {
    return new Promise((resolve) => this.after(delayMs, resolve));
  }

  close(): void {
    this.isClosed = true;
    for (const stop of this.pending) stop();
  }
}
