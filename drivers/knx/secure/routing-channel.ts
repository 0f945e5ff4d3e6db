import { randomInt } from 'node:crypto';
import { QuietLog, type Log } from '../../../actors/log.js';
import type { Clock } from '../../../actors/runtime/clock.js';
import { setLatest } from '../../../machines/common/bounded-map.js';
import { SingleTimer } from '../single-timer.js';
import type { ChannelListener, FrameChannel, OpenChannel } from '../transport/channel.js';
import { NO_BYTES } from './ccm.js';
import { nonceBytes, randomSerial, readTimerNotify, SecureService, serviceOf } from './wrapper.js';
import { timerNotify, unwrap, wrap, type Nonce } from './wrapper.js';

const ASK_EVERY_MS = 1000;
const PERIODIC_NOTIFY_MS = 10_000;
const UPDATE_NOTIFY_MS = 100;
const ROUTING_FAMILY = 0x05;
/** More than a backbone carries within its latency tolerance. */
export const MOST_RECENT_FRAMES = 8192;

export interface Backbone {
  readonly key: Buffer;
  /** How much older than the shared timer a frame may be. */
  readonly latencyMs: number;
}

/** Secure routing: wrappers under the backbone key, dated by a timer that all routers share. It opens once it has that timer. */
export class RoutingChannel implements FrameChannel {
  readonly isReliable = false;
  readonly endpoint = NO_BYTES;
  private readonly multicast: FrameChannel;
  /** New for each link, so that no recorded answer to an earlier link can set the timer. */
  private readonly serial = randomSerial();
  private tag = randomInt(0x10000);
  private readonly recent = new Map<string, true>();
  /** From the monotonic clock to the shared timer. Unknown until a router has answered. */
  private offsetMs: number | undefined;
  private isTimeKeeper = false;
  private isUpdateDue = false;
  private readonly notifyTimer: SingleTimer;
  private readonly faults: QuietLog;

  constructor(
    openMulticast: OpenChannel,
    private readonly backbone: Backbone,
    private readonly link: { readonly clock: Clock; readonly log: Log },
    private readonly listener: ChannelListener,
  ) {
    this.notifyTimer = new SingleTimer(link.clock);
    this.faults = new QuietLog(link.log);
    this.multicast = openMulticast({
      // The slowest follower's delay, and the way there and back.
      opened: () => this.askTimer(UPDATE_NOTIFY_MS + 12 * this.syncMs + 2 * backbone.latencyMs),
      received: (datagram) => this.receive(datagram),
      failed: (reason) => listener.failed(reason),
    });
  }

  send(frame: Buffer): void {
    if (!this.isUpdateDue) this.scheduleNotify();
    this.multicast.send(wrap(this.backbone.key, 0, this.nextNonce(), frame));
  }

  close(): void {
    this.notifyTimer.clear();
    this.multicast.close();
  }

  /** Timers that differ by less count as equal. */
  private get syncMs(): number {
    return this.backbone.latencyMs / 10;
  }

  private get timerMs(): number {
    return Math.floor(this.link.clock.monotonicMs()) + (this.offsetMs ?? 0);
  }

  private setTimer(timerMs: number): void {
    this.offsetMs = timerMs - Math.floor(this.link.clock.monotonicMs());
  }

  private nextNonce(): Nonce {
    this.tag = (this.tag + 1) & 0xffff;
    return { sequence: this.timerMs, serial: this.serial, tag: this.tag };
  }

  /** Announces a timer of 0, which a router corrects. Without an answer nothing could tell an old frame from a new one. */
  private askTimer(leftMs: number): void {
    if (leftMs <= 0)
      return this.listener.failed('no secure router answered: check interface, and that the keyring is up to date');
    this.notifyTimer.set(ASK_EVERY_MS, () => this.askTimer(leftMs - ASK_EVERY_MS));
    this.multicast.send(timerNotify(this.backbone.key, { sequence: 0, serial: this.serial, tag: this.tag }));
  }

  private receive(datagram: Buffer): void {
    const service = serviceOf(datagram) ?? 0;
    if (service === SecureService.timerNotify) this.receiveNotify(datagram);
    else if (service === SecureService.wrapper) this.receiveWrapper(datagram);
    // Searches for gateways share the group, and are rightly plain.
    else if (service >> 8 === ROUTING_FAMILY) this.drop('it is not secured');
  }

  private drop(reason: string): void {
    this.faults.write('warn', `ignored a frame on the secure backbone: ${reason}`);
  }

  private receiveNotify(datagram: Buffer): void {
    const nonce = readTimerNotify(this.backbone.key, datagram);
    if (!nonce) return this.drop('its MAC is wrong');
    const namesUs = nonce.serial.equals(this.serial);
    // The group returns our own question too.
    if (namesUs && nonce.sequence === 0) return;
    if (this.offsetMs === undefined) {
      if (!namesUs || nonce.tag !== this.tag) return;
      this.setTimer(nonce.sequence);
      this.scheduleNotify();
      return this.listener.opened();
    }
    if (this.follow(nonce) >= this.syncMs || !this.isFirstCopy(nonce)) return;
    this.isTimeKeeper = false;
    this.scheduleNotify();
  }

  private receiveWrapper(datagram: Buffer): void {
    const opened = unwrap(this.backbone.key, 0, datagram);
    if (!opened) return this.drop('its MAC is wrong');
    if (this.offsetMs === undefined || opened.nonce.serial.equals(this.serial)) return;
    const ageMs = this.follow(opened.nonce);
    if (ageMs >= this.backbone.latencyMs) return this.drop('its timer is too old');
    if (!this.isFirstCopy(opened.nonce)) return this.drop('it is a replay');
    if (ageMs < this.syncMs && !this.isUpdateDue) this.scheduleNotify();
    this.listener.received(opened.plain);
  }

  /** Only for fresh frames, so that a flood of recorded ones cannot push these out. */
  private isFirstCopy(nonce: Nonce): boolean {
    const id = nonceBytes(nonce).toString('hex');
    if (this.recent.has(id)) return false;
    setLatest(this.recent, id, true, MOST_RECENT_FRAMES);
    return true;
  }

  /** Takes over a timer that is ahead, and corrects a sender that is far behind. Returns the frame's age. */
  private follow(nonce: Nonce): number {
    const ageMs = this.timerMs - nonce.sequence;
    if (ageMs < 0) this.setTimer(nonce.sequence);
    if (ageMs >= this.backbone.latencyMs && !this.isUpdateDue) this.scheduleNotify(nonce);
    return ageMs;
  }

  /** The time keeper speaks first. Followers wait longer, each by chance, and one of them takes over if it is silent. */
  private scheduleNotify(outdated?: Nonce): void {
    const [leastMs, keeperSpread, followerStart] = outdated ? [UPDATE_NOTIFY_MS, 1, 2] : [PERIODIC_NOTIFY_MS, 3, 4];
    const steps = this.isTimeKeeper ? Math.random() * keeperSpread : followerStart + Math.random() * 10;
    this.isUpdateDue = outdated !== undefined;
    this.notifyTimer.set(leastMs + steps * this.syncMs, () => {
      const nonce = outdated ? { ...outdated, sequence: this.timerMs } : this.nextNonce();
      this.isFirstCopy(nonce);
      this.isTimeKeeper = true;
      this.scheduleNotify();
      this.multicast.send(timerNotify(this.backbone.key, nonce));
    });
  }
}
