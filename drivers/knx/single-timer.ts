import type { Clock } from '../../actors/runtime/clock.js';

/** One timer. Setting it again replaces what it was set to. */
export class SingleTimer {
  private cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  get isSet(): boolean {
    return this.cancel !== undefined;
  }

  set(delayMs: number, callback: () => void): void {
    this.clear();
    this.cancel = this.clock.after(delayMs, () => {
      this.cancel = undefined;
      callback();
    });
  }

  clear(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
