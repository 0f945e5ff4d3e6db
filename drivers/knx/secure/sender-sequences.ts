import type { DriverLink } from '../../../actors/driver.js';
import { SingleTimer } from '../single-timer.js';

/** How long the number of a telegram that changed nothing may wait to be stored. */
export const QUIET_SAVE_MS = 10 * 60_000;

/** The senders that a keyring lists, each with the last sequence number that ETS saw of it, or 0. */
export type KnownSenders = ReadonlyMap<number, number>;

type MemoryLink = Pick<DriverLink, 'clock' | 'recall' | 'remember' | 'inputCount'>;

/** A closed link can store nothing, so the next link with the same keyring takes over what is not stored yet. */
const unsavedOf = new WeakMap<KnownSenders, Map<number, number>>();

const memoryKey = (sender: number): string => `secure:sender:${sender}`;

/** The last sequence number of each Data Secure sender, by which a replayed telegram is known. */
export class SenderSequences {
  private readonly unsaved: Map<number, number>;
  private readonly saveTimer: SingleTimer;

  constructor(
    private readonly known: KnownSenders,
    private readonly link: MemoryLink,
  ) {
    this.unsaved = unsavedOf.get(known) ?? new Map<number, number>();
    unsavedOf.set(known, this.unsaved);
    this.saveTimer = new SingleTimer(link.clock);
  }

  /** Undefined for a sender that the keyring does not list. */
  lastOf(sender: number): number | undefined {
    const inKeyring = this.known.get(sender);
    if (inKeyring === undefined) return undefined;
    const [storedFor, stored = 0] = (this.link.recall(memoryKey(sender)) ?? '').split(' ').map(Number);
    // When ETS has read another number from the device, that one counts: a replaced device may start lower.
    return Math.max(inKeyring, storedFor === inKeyring ? stored : 0, this.unsaved.get(sender) ?? 0);
  }

  /**
   * Call it just before the telegram is reported. If the report makes an input, the number joins it in the same commit.
   * A sensor that repeats its value makes none, and so must not cause a write to the flash memory.
   */
  advance(sender: number, sequence: number): void {
    const { link } = this;
    const inputsBefore = link.inputCount();
    this.unsaved.set(sender, sequence);
    if (!this.saveTimer.isSet) this.saveTimer.set(QUIET_SAVE_MS, () => this.save());
    link.clock.soon(() => void (link.inputCount() > inputsBefore && this.save()));
  }

  close(): void {
    this.saveTimer.clear();
  }

  private save(): void {
    this.saveTimer.clear();
    for (const [sender, sequence] of this.unsaved) {
      const value = `${this.known.get(sender)} ${sequence}`;
      this.link.remember(memoryKey(sender), value);
      if (this.link.recall(memoryKey(sender)) === value) this.unsaved.delete(sender);
    }
  }
}
