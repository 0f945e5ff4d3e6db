// Reads BACnet's tagged values. The library's own readers go on past the end of a damaged datagram, and make values up.
import iconv from 'iconv-lite';
import { shortestFloat } from '../shortest-float.js';
import type { ObjectId } from './objects.js';

export const TAG = {
  null: 0,
  boolean: 1,
  unsigned: 2,
  signed: 3,
  real: 4,
  double: 5,
  text: 7,
  bits: 8,
  enumerated: 9,
  objectId: 12,
} as const;

const DEEPEST_NESTING = 16;
const [OPENING, CLOSING, LONG] = [6, 7, 5];
const CHARACTER_SETS: Readonly<Record<number, string>> = { 3: 'utf-32be', 4: 'utf-16be', 5: 'latin1' };

export class Malformed extends Error {}

/** `undefined` stands for a type that is of no use here, such as a date. */
export type ApplicationValue = null | boolean | number | string | boolean[] | ObjectId | undefined;

/** `children` is set where an opening and a closing tag enclose others. */
export interface Tagged {
  readonly number: number;
  readonly isContext: boolean;
  readonly bytes: Buffer;
  readonly children?: readonly Tagged[];
}

/** Throws `Malformed`, and never reads past the end. */
export class ByteReader {
  private offset = 0;

  constructor(private readonly buffer: Buffer) {}

  get isAtEnd(): boolean {
    return this.offset === this.buffer.length;
  }

  bytes(count: number): Buffer {
    if (this.offset + count > this.buffer.length) throw new Malformed('it is cut short');
    return this.buffer.subarray(this.offset, (this.offset += count));
  }

  number(size = 1): number {
    return this.bytes(size).readUIntBE(0, size);
  }

  rest(): Buffer {
    return this.bytes(this.buffer.length - this.offset);
  }
}

function lengthOf(reader: ByteReader, given: number): number {
  const length = given === LONG ? reader.number() : given;
  return given !== LONG || length < 254 ? length : reader.number(length === 254 ? 2 : 4);
}

function readUntil(reader: ByteReader, closing: number | undefined, depth: number): Tagged[] {
  if (depth > DEEPEST_NESTING) throw new Malformed('it is nested too deeply');
  const items: Tagged[] = [];
  while (closing !== undefined || !reader.isAtEnd) {
    const first = reader.number();
    const [number, isContext, low] = [first >> 4 === 15 ? reader.number() : first >> 4, (first & 8) !== 0, first & 7];
    if (low === CLOSING && isContext && number === closing) break;
    if (low === CLOSING || (low === OPENING && !isContext)) throw new Malformed('a tag closes what is not open');
    if (low === OPENING)
      items.push({ number, isContext, bytes: Buffer.alloc(0), children: readUntil(reader, number, depth + 1) });
    else
      items.push({
        number,
        isContext,
        bytes: !isContext && number === TAG.boolean ? Buffer.of(low) : reader.bytes(lengthOf(reader, low)),
      });
  }
  return items;
}

export const readTags = (body: Buffer): Tagged[] => readUntil(new ByteReader(body), undefined, 0);

function sized(tagged: Tagged | undefined, least: number, most = least): Buffer {
  if (!tagged || tagged.bytes.length < least || tagged.bytes.length > most)
    throw new Malformed('a value has the wrong length');
  return tagged.bytes;
}

export const unsignedOf = (tagged: Tagged | undefined): number =>
  Number(BigInt(`0x${sized(tagged, 1, 8).toString('hex')}`));

export function objectIdOf(tagged: Tagged | undefined): ObjectId {
  const bits = sized(tagged, 4).readUInt32BE();
  return { type: bits >>> 22, instance: bits & 0x3fffff };
}

/** Character set 0 is UTF-8, but older devices send Latin-1 under that number. */
function textOf(bytes: Buffer): string {
  const [set = 0] = bytes;
  const text = iconv.decode(bytes.subarray(1), CHARACTER_SETS[set] ?? 'utf-8');
  return (set === 0 && text.includes('\ufffd') ? bytes.toString('latin1', 1) : text).replace(/\0+$/, '');
}

export function valueOf(tagged: Tagged): ApplicationValue {
  const { number, isContext, bytes } = tagged;
  switch (isContext ? undefined : number) {
    case TAG.null:
      return null;
    case TAG.boolean:
      return bytes[0] !== 0;
    case TAG.unsigned:
    case TAG.enumerated:
      return unsignedOf(tagged);
    case TAG.signed:
      return Number(BigInt.asIntN(8 * bytes.length, BigInt(`0x${sized(tagged, 1, 8).toString('hex')}`)));
    case TAG.real:
      return shortestFloat(sized(tagged, 4).readFloatBE());
    case TAG.double:
      return sized(tagged, 8).readDoubleBE();
    case TAG.text:
      return textOf(bytes);
    case TAG.bits:
      return Array.from(
        { length: Math.min(8, 8 * (bytes.length - 1) - (bytes[0] ?? 0)) },
        (_, bit) => ((bytes[1] ?? 0) & (0x80 >> bit)) !== 0,
      );
    case TAG.objectId:
      return objectIdOf(tagged);
    default:
      return undefined;
  }
}
