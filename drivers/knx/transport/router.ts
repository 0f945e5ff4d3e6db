import type { Settle } from '../../../actors/driver.js';
import { QuietLog, type Log } from '../../../actors/log.js';
import type { Clock } from '../../../actors/runtime/clock.js';
import { decodeCemi, encodeCemi, MESSAGE, type GroupFrame } from '../frames/cemi.js';
import { decodeFrame, encodeFrame, SERVICE } from '../frames/knxnet.js';
import { SingleTimer } from '../single-timer.js';
import type { BusAccess, BusListener } from './bus-access.js';
import type { FrameChannel, OpenChannel } from './channel.js';

/** The standard allows a sender 50 frames a second. */
const SPACING_MS = 20;
/** The standard's pauses end at 100 ms. */
const LONGEST_BUSY_MS = 1000;
/** After a pause, senders start at different times. */
const BUSY_SPREAD_MS = 50;
const MOST_ECHOES = 64;

/** KNXnet/IP routing. Nothing is confirmed, so a frame counts as delivered once it has left. */
export class RoutingAccess implements BusAccess {
  private readonly channel: FrameChannel;
  private isOpen = false;
  /** What we sent and have not heard back. The address alone would also hide the other controller of a pair. */
  private readonly echoes: Buffer[] = [];
  private busyUntilMs = 0;
  private readonly sendTimer: SingleTimer;
  private readonly busyTimer: SingleTimer;
  private readonly faults: QuietLog;

  constructor(
    openChannel: OpenChannel,
    readonly address: number,
    private readonly link: { readonly clock: Clock; readonly log: Log },
    private readonly listener: BusListener,
  ) {
    this.sendTimer = new SingleTimer(link.clock);
    this.busyTimer = new SingleTimer(link.clock);
    this.faults = new QuietLog(link.log);
    this.channel = openChannel({
      opened: () => {
        this.isOpen = true;
        listener.opened();
      },
      received: (frame) => this.receive(frame),
      failed: (reason) => {
        this.close();
        listener.lost(reason);
      },
    });
  }

  get isReady(): boolean {
    return this.isOpen && !this.sendTimer.isSet && !this.busyTimer.isSet;
  }

  send(frame: GroupFrame, settle: Settle): void {
    const cemi = encodeCemi(MESSAGE.indication, frame);
    if (this.echoes.push(cemi) > MOST_ECHOES) this.echoes.shift();
    // By then a socket that could not send has said so.
    this.sendTimer.set(SPACING_MS, () => {
      settle();
      this.listener.ready();
    });
    this.channel.send(encodeFrame(SERVICE.routingIndication, cemi));
  }

  close(): void {
    this.isOpen = false;
    this.sendTimer.clear();
    this.busyTimer.clear();
    this.channel.close();
  }

  private receive(bytes: Buffer): void {
    const { service, body } = decodeFrame(bytes) ?? {};
    if (!body) return;
    if (service === SERVICE.routingBusy && body.length >= 4) this.pause(body.readUInt16BE(2));
    if (service === SERVICE.routingLostMessage)
      this.faults.write('warn', 'a KNX router has dropped telegrams; lower telegramsPerSecond');
    if (service !== SERVICE.routingIndication) return;
    const echo = this.echoes.findIndex((sent) => sent.equals(body));
    if (echo >= 0) return void this.echoes.splice(echo, 1);
    const frame = decodeCemi(body);
    if (frame?.message === MESSAGE.indication) this.listener.received(frame);
  }

  private pause(askedMs: number): void {
    const now = this.link.clock.monotonicMs();
    const pauseMs = Math.min(askedMs, LONGEST_BUSY_MS) + Math.random() * BUSY_SPREAD_MS;
    this.busyUntilMs = Math.max(this.busyUntilMs, now + pauseMs);
    this.busyTimer.set(this.busyUntilMs - now, () => this.listener.ready());
  }
}
