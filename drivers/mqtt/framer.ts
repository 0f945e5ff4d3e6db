import { isUtf8 } from 'node:buffer';

export const LARGEST_MESSAGE_BYTES = 256 * 1024;

const CONNACK = 0x20;
const PUBLISH = 0x30;
const RETAINED = 0x01;
const REPEATED = 0x08;
const PINGRESP = 0xd0;
const PUBACK = 0x40;
const PUBREC = 0x50;
/** With PUBREL, PUBCOMP, SUBACK and UNSUBACK. */
const ACKNOWLEDGEMENTS = new Set([PUBACK, PUBREC, 0x62, 0x70, 0x90, 0xb0]);
const LONGEST_ACKNOWLEDGEMENT_BYTES = 1024;
const NOT_MQTT = 'the peer does not speak MQTT 3.1.1';
const NOTHING: Buffer = Buffer.alloc(0);

/** Of a message above QoS 0. */
export interface Delivery {
  /** The packet that the broker awaits. */
  readonly answer: Buffer;
  /** The broker says that it may have sent this before. */
  readonly isRepeat: boolean;
}

export interface BrokerMessage {
  readonly topic: string;
  /** Undefined where it is oversize, or not text. */
  readonly payload: string | undefined;
  readonly isOversize: boolean;
  readonly isRetained: boolean;
  readonly delivery: Delivery | undefined;
}

/** Why a message has no payload. */
export const payloadFault = (isOversize: boolean): string =>
  isOversize ? `a message has at most ${LARGEST_MESSAGE_BYTES} bytes` : 'the payload is not UTF-8 text';

export interface FrameListener {
  /** The broker has taken the login. The packet also goes to `control`. */
  accepted(isSessionPresent: boolean): void;
  message(message: BrokerMessage): void;
  pong(): void;
  /** The broker has the message of this identifier, sent at QoS 1. */
  published(id: number): void;
  /** Any other whole packet. */
  control(packet: Buffer): void;
}

function textOf(bytes: Buffer, start: number, end: number): string | undefined {
  const text = bytes.toString('utf8', start, end);
  // One byte of Latin-1 in JSON, such as the sign of a degree, leaves the other fields sound.
  return !text.includes('\ufffd') || isUtf8(bytes.subarray(start, end)) || /^\{\s*"/.test(text) ? text : undefined;
}

/**
 * Cuts a broker's bytes into packets, ahead of the client library, which would gather a message of up to 256 MB before
 * anyone could refuse it. Messages are handed over from here, and the library gets the other packets.
 */
export class Framer {
  private rest = NOTHING;
  private bytesToSkip = 0;
  private isGreeted = false;

  constructor(private readonly listener: FrameListener) {}

  /** Returns whether a packet was completed. Throws on what no broker would send. */
  feed(chunk: Buffer): boolean {
    const bytes = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
    let start = this.bytesToSkip;
    while (start < bytes.length) {
      const end = this.readPacket(bytes, start);
      if (end === undefined) break;
      start = end;
    }
    const isWhole = start > this.bytesToSkip;
    this.bytesToSkip = Math.max(0, start - bytes.length);
    this.rest = start < bytes.length ? bytes.subarray(start) : NOTHING;
    return isWhole;
  }

  /** Returns where the packet ends, or undefined if more of it must come first. */
  private readPacket(bytes: Buffer, start: number): number | undefined {
    const kind = bytes[start] ?? 0;
    const isMessage = (kind & 0xf0) === PUBLISH;
    const isExpected = this.isGreeted ? isMessage || kind === PINGRESP || ACKNOWLEDGEMENTS.has(kind) : kind === CONNACK;
    if (!isExpected) throw new Error(NOT_MQTT);
    let body = start + 1;
    let length = 0;
    for (let shift = 0; ; shift += 7) {
      if (shift > 21) throw new Error(NOT_MQTT);
      if (body === bytes.length) return undefined;
      const digit = bytes[body++] ?? 0;
      length |= (digit & 0x7f) << shift;
      if (digit < 0x80) break;
    }
    const end = body + length;
    if (isMessage) return this.readMessage(bytes, kind, body, end);
    if (length > LONGEST_ACKNOWLEDGEMENT_BYTES) throw new Error(NOT_MQTT);
    if (end > bytes.length) return undefined;
    this.isGreeted = true;
    if (kind === CONNACK && length === 2 && bytes[body + 1] === 0) this.listener.accepted(bytes[body] === 1);
    if (kind === PINGRESP) this.listener.pong();
    else if (kind === PUBACK && length === 2) this.listener.published(bytes.readUInt16BE(body));
    else this.listener.control(bytes.subarray(start, end));
    return end;
  }

  private readMessage(bytes: Buffer, kind: number, body: number, end: number): number | undefined {
    const qos = (kind >> 1) & 3;
    if (qos === 3 || end - body < 3) throw new Error(NOT_MQTT);
    if (body + 2 > bytes.length) return undefined;
    const topicEnd = body + 2 + bytes.readUInt16BE(body);
    const payloadStart = qos === 0 ? topicEnd : topicEnd + 2;
    if (payloadStart > end || topicEnd === body + 2) throw new Error(NOT_MQTT);
    const isOversize = end - body > LARGEST_MESSAGE_BYTES;
    if ((isOversize ? payloadStart : end) > bytes.length) return undefined;
    // Some brokers send retained messages at their own QoS, whatever the subscription asks for.
    const answer = qos > 0 && Buffer.from([qos === 1 ? PUBACK : PUBREC, 2, ...bytes.subarray(topicEnd, payloadStart)]);
    this.listener.message({
      topic: bytes.toString('utf8', body + 2, topicEnd),
      payload: isOversize ? undefined : textOf(bytes, payloadStart, end),
      isOversize,
      isRetained: (kind & RETAINED) !== 0,
      delivery: answer ? { answer, isRepeat: (kind & REPEATED) !== 0 } : undefined,
    });
    return end;
  }
}
