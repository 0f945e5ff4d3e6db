// A Foxtron DALInet speaks hexadecimal text over TCP.
import { isSentTwice, type Frame } from './frames.js';
import type { BusReply } from './transport.js';

const [START, END] = [0x01, 0x17];
const LONGEST_TEXT = 64;

export const TYPE = {
  sendPlain: 0x01,
  otherAnswered: 0x03,
  other: 0x04,
  notice: 0x05,
  ask: 0x06,
  item: 0x07,
  send: 0x0b,
  ownAnswered: 0x0d,
  own: 0x0e,
} as const;
export const NOTICE = {
  powered: 0,
  powerLost: 1,
  mains: 2,
  badSupply: 3,
  bufferFull: 4,
  checksum: 5,
  badCommand: 6,
} as const;
export const ITEM = { firmware: 2, power: 3 } as const;
export const TWICE_FLAG = 1;

const checksumOf = (payload: readonly number[]): number => ~payload.reduce((sum, byte) => sum + byte, 0) & 0xff;

export function wrapPayload(payload: readonly number[]): Buffer {
  const text = Buffer.from([...payload, checksumOf(payload)])
    .toString('hex')
    .toUpperCase();
  return Buffer.concat([Buffer.of(START), Buffer.from(text), Buffer.of(END)]);
}

/** Priority 0 leaves it to the gateway. */
export const sendPayload = (frame: Frame): number[] => [
  TYPE.send,
  0,
  8 * frame.length,
  ...frame,
  isSentTwice(frame) ? TWICE_FLAG : 0,
];

/** Cuts a stream into payloads. Undefined stands for a damaged message, or for a run of bytes that is none. */
export class PayloadReader {
  private text: string | undefined;
  private strayBytes = 0;

  *read(chunk: Uint8Array): Generator<number[] | undefined> {
    for (const byte of chunk) {
      const { text } = this;
      if (byte === START) {
        this.text = '';
        if (text !== undefined) yield undefined;
      } else if (text === undefined) {
        if (++this.strayBytes % LONGEST_TEXT === 0) yield undefined;
      } else if (byte !== END && text.length < LONGEST_TEXT) this.text = text + String.fromCharCode(byte);
      else {
        this.text = undefined;
        const bytes = byte === END && /^([\dA-F]{2}){2,}$/i.test(text) ? [...Buffer.from(text, 'hex')] : [];
        const checksum = bytes.pop();
        yield checksum === checksumOf(bytes) ? bytes : undefined;
      }
    }
  }
}

export type FoxtronMessage =
  | { readonly kind: 'own' | 'other'; readonly frame: Frame; readonly reply: BusReply }
  | { readonly kind: 'notice'; readonly code: number }
  | { readonly kind: 'item'; readonly item: number; readonly value: number }
  | { readonly kind: 'unknown' };

/** Undefined if it is too short or too long for its type. */
export function readFoxtron([type, ...rest]: readonly number[]): FoxtronMessage | undefined {
  const [first = 0, high = 0, low = 0] = rest;
  if (type === TYPE.notice) return rest.length >= 1 ? { kind: 'notice', code: first } : undefined;
  if (type === TYPE.item)
    return rest.length === 3 ? { kind: 'item', item: first, value: (high << 8) | low } : undefined;
  const isAnswered = type === TYPE.ownAnswered || type === TYPE.otherAnswered;
  if (!isAnswered && type !== TYPE.own && type !== TYPE.other) return { kind: 'unknown' };
  const length = Math.ceil(first / 8);
  const [answerBits, answer] = rest.slice(1 + length);
  if (rest.length !== 1 + length + (isAnswered ? 1 + Math.ceil((answerBits ?? 0) / 8) : 0)) return undefined;
  return {
    kind: type === TYPE.own || type === TYPE.ownAnswered ? 'own' : 'other',
    // Frames of other lengths are makers' own, and mean nothing here.
    frame: first % 8 === 0 ? rest.slice(1, 1 + length) : [],
    reply: !isAnswered ? 'silence' : answerBits === 8 && answer !== undefined ? answer : 'garbled',
  };
}

export function trafficPayload(kind: 'own' | 'other', frame: Frame, reply: BusReply): number[] {
  const [plain, answered] = kind === 'own' ? [TYPE.own, TYPE.ownAnswered] : [TYPE.other, TYPE.otherAnswered];
  if (reply === 'silence') return [plain, 8 * frame.length, ...frame];
  return [answered, 8 * frame.length, ...frame, ...(reply === 'garbled' ? [0] : [8, reply])];
}
