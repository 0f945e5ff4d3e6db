import type { DriverLink } from '../../../actors/driver.js';

const MEMORY_KEY = 'secure:reserved';
/** ETS counts its own numbers in milliseconds from this day. */
const EPOCH_MS = Date.UTC(2018, 0, 5);
export const RESERVED_AT_ONCE = 1000;

/**
 * The sequence numbers of our Data Secure telegrams. One used twice would give a telegram's contents away, and devices
 * would ignore it. So each block of numbers starts above two floors: the last block on disk, which holds when the clock
 * is wrong, and the clock, which holds when the disk is behind, as after a failover or a restored backup.
 */
export class OwnSequence {
  private upcoming = 1;
  private end = 1;
  private isReserving = false;

  constructor(
    private readonly link: Pick<DriverLink, 'clock' | 'recall' | 'remember' | 'whenCommitted'>,
    private readonly reserved: () => void,
  ) {}

  /** Whether `take` may be called. If not, `reserved` follows once the next block is on disk. */
  prepare(): boolean {
    if (this.upcoming < this.end) return true;
    if (this.isReserving) return false;
    const { link } = this;
    const start = Math.max(this.end, Number(link.recall(MEMORY_KEY)) || 0, Math.floor(link.clock.wallMs()) - EPOCH_MS);
    this.isReserving = true;
    link.remember(MEMORY_KEY, String(start + RESERVED_AT_ONCE));
    link.whenCommitted(() => {
      [this.upcoming, this.end, this.isReserving] = [start, start + RESERVED_AT_ONCE, false];
      this.reserved();
    });
    return false;
  }

  take(): number {
    return this.upcoming++;
  }
}
