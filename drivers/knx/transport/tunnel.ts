import type { Settle } from '../../../actors/driver.js';
import type { Clock } from '../../../actors/runtime/clock.js';
import { decodeCemi, encodeCemi, MESSAGE, type CemiFrame, type GroupFrame } from '../frames/cemi.js';
import { decodeEndpoint, decodeFrame, describeStatus, encodeFrame, SERVICE } from '../frames/knxnet.js';
import { SingleTimer } from '../single-timer.js';
import type { BusAccess, BusListener } from './bus-access.js';
import type { FrameChannel, OpenChannel } from './channel.js';

export const CONNECT_MS = 5000;
export const ACK_MS = 1000;
export const CONFIRMATION_MS = 3000;
export const HEARTBEAT_MS = 2000;
const MOST_UNANSWERED = 3;
/** A gateway repeats a lost telegram after 1 s, so a gap that lasts longer will not close. */
const GAP_MS = 3000;
/** An abandoned attempt waits this long for its tunnel, to hand it back. The gateway would keep it for two minutes. */
const LINGER_MS = 1000;
const LINK_LAYER_TUNNEL = Buffer.of(4, 4, 2, 0);

interface InFlight {
  readonly frame: GroupFrame;
  /** Until the bus has confirmed or refused it. */
  settle: Settle | undefined;
  isAcknowledged: boolean;
  isOverdue: boolean;
}

/** One KNXnet/IP tunnel, with one frame in flight. */
export class Tunnel implements BusAccess {
  address = 0;
  private readonly channel: FrameChannel;
  private state: 'opening' | 'connecting' | 'open' | 'abandoned' | 'closed' = 'opening';
  /** The gateway's number for this tunnel, while it has one. */
  private id: number | undefined;
  private sendSequence = 0;
  private receiveSequence = 0;
  private outOfSequence = 0;
  private unanswered = 0;
  private inFlight: InFlight | undefined;
  private readonly linkTimer: SingleTimer;
  private readonly sendTimer: SingleTimer;
  private readonly gapTimer: SingleTimer;

  constructor(
    openChannel: OpenChannel,
    clock: Clock,
    private readonly listener: BusListener,
  ) {
    this.linkTimer = new SingleTimer(clock);
    this.sendTimer = new SingleTimer(clock);
    this.gapTimer = new SingleTimer(clock);
    this.channel = openChannel({
      opened: () => this.connect(),
      received: (frame) => this.receive(frame),
      failed: (reason) => this.lose(reason),
    });
    this.linkTimer.set(CONNECT_MS, () =>
      this.lose('the gateway does not answer; check host and port, and behind NAT or in a container set routeBack'),
    );
  }

  get isReady(): boolean {
    return this.state === 'open' && !this.inFlight;
  }

  send(frame: GroupFrame, settle: Settle): void {
    const flight = (this.inFlight = { frame, settle, isAcknowledged: false, isOverdue: false });
    const header = this.header(this.sendSequence);
    const request = encodeFrame(SERVICE.tunnellingRequest, header, encodeCemi(MESSAGE.request, frame));
    if (this.channel.isReliable) this.acknowledged(flight);
    else
      this.sendTimer.set(ACK_MS, () => {
        this.sendTimer.set(ACK_MS, () => this.lose('the gateway has not acknowledged a telegram'));
        this.channel.send(request, 'data');
      });
    this.channel.send(request, 'data');
  }

  close(): void {
    if (this.state === 'closed' || this.state === 'abandoned') return;
    if (this.state !== 'connecting' || this.channel.isReliable) return this.release();
    this.state = 'abandoned';
    this.linkTimer.set(LINGER_MS, () => this.release());
  }

  private release(): void {
    this.state = 'closed';
    if (this.id !== undefined) this.ask(SERVICE.disconnectRequest);
    for (const timer of [this.linkTimer, this.sendTimer, this.gapTimer]) timer.clear();
    this.channel.close();
  }

  private lose(reason: string): void {
    if (this.state === 'closed' || this.state === 'abandoned') return;
    this.release();
    this.listener.lost(reason);
  }

  private header(sequence: number): Buffer {
    return Buffer.of(4, this.id ?? 0, sequence, 0);
  }

  private ask(service: number): void {
    this.channel.send(encodeFrame(service, Buffer.of(this.id ?? 0, 0), this.channel.endpoint));
  }

  /** The request is never repeated: each copy that arrives would take a tunnel. */
  private connect(): void {
    const { endpoint } = this.channel;
    this.state = 'connecting';
    this.channel.send(encodeFrame(SERVICE.connectRequest, endpoint, endpoint, LINK_LAYER_TUNNEL));
  }

  private receive(bytes: Buffer): void {
    const { service, body } = decodeFrame(bytes) ?? {};
    if (!body || body.length < 2) return;
    if (service === SERVICE.connectResponse) return this.connected(body);
    if (this.state !== 'open') return;
    if (body.length >= 4 && body[0] === 4 && body[1] === this.id) {
      if (service === SERVICE.tunnellingRequest) this.take(body.readUInt8(2), body.subarray(4));
      const isOurs = service === SERVICE.tunnellingAck && body[2] === this.sendSequence && body[3] === 0;
      if (isOurs && this.inFlight?.isAcknowledged === false) this.acknowledged(this.inFlight);
    }
    if (body[0] !== this.id) return;
    if (service === SERVICE.stateResponse) this.heard(body.readUInt8(1));
    if (service !== SERVICE.disconnectRequest) return;
    this.channel.send(encodeFrame(SERVICE.disconnectResponse, Buffer.of(body.readUInt8(), 0)));
    this.id = undefined;
    this.lose('the gateway closed the tunnel');
  }

  private connected(body: Buffer): void {
    const { state } = this;
    const [id = 0, status = 0] = body;
    if (state !== 'connecting' && state !== 'abandoned') {
      // The network has doubled our request, and the gateway has granted both.
      if (state === 'open' && status === 0 && id !== this.id)
        this.channel.send(encodeFrame(SERVICE.disconnectRequest, Buffer.of(id, 0), this.channel.endpoint));
      return;
    }
    if (status === 0) this.id = id;
    if (state === 'abandoned') return this.release();
    if (status !== 0) return this.lose(`the gateway refuses: ${describeStatus(status)}`);
    const endpoint = decodeEndpoint(body.subarray(2));
    if (!endpoint) return this.lose("the gateway's answer is damaged");
    this.channel.useDataEndpoint?.(endpoint);
    this.address = body.length >= 14 ? body.readUInt16BE(12) : 0;
    this.state = 'open';
    this.linkTimer.set(HEARTBEAT_MS, () => this.beat());
    this.listener.opened();
  }

  private beat(): void {
    if (this.unanswered++ >= MOST_UNANSWERED) return this.lose('the gateway has fallen silent');
    this.linkTimer.set(HEARTBEAT_MS, () => this.beat());
    this.ask(SERVICE.stateRequest);
  }

  private heard(status: number): void {
    if (status !== 0) return this.lose(`the gateway says that ${describeStatus(status)}`);
    this.unanswered = 0;
    if (this.inFlight?.isOverdue) this.decide(this.inFlight, 'the bus has not confirmed the telegram');
  }

  private take(sequence: number, cemi: Buffer): void {
    if (!this.channel.isReliable) {
      const ahead = (sequence - this.receiveSequence) & 0xff;
      if (ahead !== 0 && ahead !== 0xff) return this.missed(ahead);
      this.channel.send(encodeFrame(SERVICE.tunnellingAck, this.header(sequence)), 'data');
      if (ahead !== 0) return;
      this.receiveSequence = (sequence + 1) & 0xff;
      this.outOfSequence = 0;
      this.gapTimer.clear();
    }
    const frame = decodeCemi(cemi);
    if (frame?.message === MESSAGE.indication) this.listener.received(frame);
    if (frame?.message === MESSAGE.confirmation) this.confirmed(frame);
  }

  /** A single frame from the past is a late copy, and no gap. */
  private missed(ahead: number): void {
    const isGap = ++this.outOfSequence > 1 || ahead < 0x80;
    if (isGap && !this.gapTimer.isSet)
      this.gapTimer.set(GAP_MS, () => this.lose('telegrams from the gateway are missing'));
  }

  private acknowledged(flight: InFlight): void {
    flight.isAcknowledged = true;
    this.sendSequence = (this.sendSequence + 1) & 0xff;
    // Only a gateway that still answers has failed to confirm. If it has died, the write follows on the next link.
    this.sendTimer.set(CONFIRMATION_MS, () => (flight.isOverdue = true));
    this.finish(flight);
  }

  private confirmed({ destination, apdu, hasFailed }: CemiFrame): void {
    const flight = this.inFlight;
    if (flight?.frame.destination !== destination || !flight.frame.apdu.equals(apdu)) return;
    this.decide(flight, hasFailed ? 'no device on the bus acknowledged the telegram' : undefined);
  }

  private decide(flight: InFlight, refusal: string | undefined): void {
    const { settle } = flight;
    flight.settle = undefined;
    settle?.(refusal);
    this.finish(flight);
  }

  /** The acknowledgement and the confirmation come in either order. */
  private finish({ isAcknowledged, settle }: InFlight): void {
    if (!isAcknowledged || settle || this.state !== 'open') return;
    this.inFlight = undefined;
    this.sendTimer.clear();
    this.listener.ready();
  }
}
