import { CHANNELS } from '../../machines/dmx/levels.js';
import type { DmxPacket } from './protocol.js';

export const MOST_SENDERS = 16;
/** A sequence number further behind than this means that the sender has restarted. */
const REORDER_WINDOW = 20;

/** The same number again is taken: a duplicate does no harm, and some senders never count. */
const isOvertaken = (sequence: number | undefined, last: number | undefined): boolean =>
  sequence !== undefined && last !== undefined && sequence !== last && ((last - sequence) & 0xff) < REORDER_WINDOW;

/** Joins all who send one universe: the highest priority wins, and among equals each channel's highest level. */
export class Senders {
  private readonly latest = new Map<string, { readonly packet: DmxPacket; readonly atMs: number }>();

  constructor(
    private readonly timeoutMs: number,
    private readonly turnedAway: () => void = () => undefined,
  ) {}

  /** Returns the joined levels, or undefined if the packet is ignored or the last sender has left. */
  hear(sender: string, packet: DmxPacket, nowMs: number): Uint8Array | undefined {
    for (const [name, { atMs }] of this.latest) if (nowMs - atMs > this.timeoutMs) this.latest.delete(name);
    const before = this.latest.get(sender)?.packet;
    if (before && isOvertaken(packet.sequence, before.sequence)) return undefined;
    if (!before && this.latest.size >= MOST_SENDERS) return void this.turnedAway();
    if (packet.isLast) this.latest.delete(sender);
    else this.latest.set(sender, { packet, atMs: nowMs });
    return this.latest.size === 0 ? undefined : this.joined();
  }

  private joined(): Uint8Array {
    const packets = [...this.latest.values()].map(({ packet }) => packet);
    const highest = Math.max(...packets.map(({ priority = 0 }) => priority));
    const joined = new Uint8Array(CHANNELS);
    for (const { levels, priority = 0 } of packets) {
      if (priority === highest) levels.forEach((level, index) => (joined[index] = Math.max(level, joined[index] ?? 0)));
    }
    return joined;
  }
}
