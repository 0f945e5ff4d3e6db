import Big from 'big.js';
import { shortestFloat } from '../shortest-float.js';

export const FORMAT_NAMES = ['ushort', 'short', 'uint', 'int', 'ulong', 'long', 'float', 'double', 'hex'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export const WORD_ORDERS = ['high', 'low'] as const;
/** Which word of a longer value comes first. */
export type WordOrder = (typeof WORD_ORDERS)[number];

interface Format {
  readonly words: number;
  /** For messages: the values that it holds. */
  readonly range: string;
  decode(bytes: Buffer): string;
  encode(text: string): Buffer | undefined;
}

export const NOT_A_NUMBER = 'NaN';

const DECIMAL = /^[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[+-]?\d{1,3})?$/i;
const HEXADECIMAL = /^0x[\da-f]{1,16}$/i;

/** Exact, since 64-bit counters have more digits than a double. */
export function parseNumber(text: string): Big | undefined {
  if (HEXADECIMAL.test(text)) return new Big(BigInt(text).toString());
  return DECIMAL.test(text) ? new Big(text.replace(/^\+/, '')) : undefined;
}

function integer(words: number, isSigned: boolean): Format {
  const bits = 16 * words;
  const least = isSigned ? -(2n ** BigInt(bits - 1)) : 0n;
  const most = least + 2n ** BigInt(bits) - 1n;
  return {
    words,
    range: `a whole number from ${least} to ${most}`,
    decode(bytes) {
      const value = BigInt(`0x${bytes.toString('hex')}`);
      return String(isSigned ? BigInt.asIntN(bits, value) : value);
    },
    encode(text) {
      const number = parseNumber(text);
      if (!number?.eq(number.round()) || number.lt(String(least)) || number.gt(String(most))) return undefined;
      const digits = BigInt.asUintN(bits, BigInt(number.toFixed())).toString(16);
      return Buffer.from(digits.padStart(4 * words, '0'), 'hex');
    },
  };
}

function floating(words: 2 | 4): Format {
  return {
    words,
    range: 'a number',
    decode(bytes) {
      const number = words === 2 ? shortestFloat(bytes.readFloatBE()) : bytes.readDoubleBE();
      return Number.isFinite(number) ? String(number) : NOT_A_NUMBER;
    },
    encode(text) {
      const number = parseNumber(text)?.toNumber() ?? NaN;
      if (!Number.isFinite(words === 2 ? Math.fround(number) : number)) return undefined;
      const bytes = Buffer.alloc(2 * words);
      bytes[words === 2 ? 'writeFloatBE' : 'writeDoubleBE'](number);
      return bytes;
    },
  };
}

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  ushort: integer(1, false),
  short: integer(1, true),
  uint: integer(2, false),
  int: integer(2, true),
  ulong: integer(4, false),
  long: integer(4, true),
  float: floating(2),
  double: floating(4),
  hex: {
    words: 1,
    range: 'up to four hexadecimal digits',
    decode: (bytes) => bytes.toString('hex').toUpperCase(),
    encode(text) {
      const digits = /^(?:0x)?([\da-f]{1,4})$/i.exec(text)?.[1];
      return digits === undefined ? undefined : Buffer.from(digits.padStart(4, '0'), 'hex');
    },
  },
};

export const isFormatName = (name: string | undefined): name is FormatName =>
  name !== undefined && Object.hasOwn(FORMATS, name);

export const isWholeFormat = (name: string): boolean => /^u?(short|int|long)$/.test(name);

export function bytesOf(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(2 * words.length);
  words.forEach((word, index) => bytes.writeUInt16BE(word, 2 * index));
  return bytes;
}

export const wordsIn = (bytes: Buffer): number[] =>
  Array.from({ length: bytes.length >> 1 }, (_, index) => bytes.readUInt16BE(2 * index));

export function decodeWords(format: FormatName, words: readonly number[], order: WordOrder = 'high'): string {
  return FORMATS[format].decode(bytesOf(order === 'high' ? words : words.toReversed()));
}

/** Undefined if the format cannot hold the value. */
export function encodeWords(format: FormatName, text: string, order: WordOrder = 'high'): number[] | undefined {
  const bytes = FORMATS[format].encode(text);
  return bytes && (order === 'high' ? wordsIn(bytes) : wordsIn(bytes).reverse());
}

/**
 * The words of a raw code, high first. Manuals give one as a bit pattern, or as a number with or without its sign:
 * 0x8000, 32768 and -32768 are the same.
 */
export function codeWords(format: FormatName, spelled: string): number[] | undefined {
  const code = spelled.trim();
  const { words } = FORMATS[format];
  const isFloating = (format === 'float' || format === 'double') && !HEXADECIMAL.test(code);
  const bytes = isFloating ? FORMATS[format].encode(code) : integer(words, code.startsWith('-')).encode(code);
  return bytes && wordsIn(bytes);
}

const BITS = new Map(Object.entries({ 0: 0, off: 0, false: 0, 1: 1, on: 1, true: 1 }));

export const parseBit = (text: string): number | undefined => BITS.get(text.trim().toLowerCase());
