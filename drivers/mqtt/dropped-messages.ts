import type { DriverLink } from '../../actors/driver.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import { MINUTE_MS } from '../../machines/common/durations.js';
import { counted, quote } from '../../machines/common/text.js';

/** Counts the messages that the rules never saw. The first is logged at once, and the rest once a minute. */
export class DroppedMessages {
  private readonly counts = new Map<string, { count: number; topic: string | undefined }>();
  private cancel: Cancel | undefined;

  constructor(private readonly link: DriverLink) {}

  add(reason: string, topic?: string, count = 1): void {
    this.counts.set(reason, { count: count + (this.counts.get(reason)?.count ?? 0), topic });
    if (!this.cancel) this.tick();
  }

  close(): void {
    this.cancel?.();
    this.log();
  }

  private tick(): void {
    this.cancel = this.counts.size === 0 ? undefined : this.link.clock.after(MINUTE_MS, () => this.tick());
    this.log();
  }

  private log(): void {
    for (const [reason, { count, topic }] of this.counts) {
      const where = topic === undefined ? '' : `, last on ${quote(topic)}`;
      this.link.log('warn', `dropped ${counted(count, 'message')}${where}: ${reason}`);
    }
    this.counts.clear();
  }
}
