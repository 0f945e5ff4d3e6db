import { toNumber } from '../../../machines/rules/comparison.js';
import { shortestFloat } from '../../shortest-float.js';
import { NO_VALUE, type DatapointType } from './datapoint-type.js';

/** A tie goes to the even number, so that rounding has no drift. */
function rounded(number: number): number {
  const nearest = Math.round(number);
  return nearest - number === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

function within(value: string, least: number, most: number): number | undefined {
  const number = toNumber(value);
  return number !== undefined && number >= least && number <= most ? number : undefined;
}

const withoutNoise = (number: number): string => String(Number(number.toPrecision(12)));

/** One count on the bus is `step` units. */
export function integer(size: 1 | 2 | 4, sign: 'signed' | 'unsigned', unit?: string, step = 1): DatapointType {
  const isSigned = sign === 'signed';
  const lowest = isSigned ? -(2 ** (8 * size - 1)) : 0;
  const [least, most] = [lowest * step, (lowest + 2 ** (8 * size) - 1) * step];
  return {
    size,
    description: `a ${step === 1 ? 'whole ' : ''}number from ${withoutNoise(least)} to ${withoutNoise(most)}`,
    info: { kind: 'sensor', unit },
    encode(value) {
      // On a dimmer, a raw 50 is a fifth and not a half.
      const number = unit !== '%' && value.includes('%') ? undefined : within(value, least, most);
      if (number === undefined || (step === 1 && !Number.isInteger(number))) return undefined;
      const data = Buffer.alloc(size);
      data[isSigned ? 'writeIntBE' : 'writeUIntBE'](rounded(number / step), 0, size);
      return data;
    },
    decode: (data) => withoutNoise(data[isSigned ? 'readIntBE' : 'readUIntBE'](0, size) * step),
  };
}

/** Type 29. */
export function integer64(unit?: string): DatapointType {
  return {
    size: 8,
    description: 'a whole number of 64 bits',
    info: { kind: 'sensor', unit },
    encode(value) {
      const number = /^-?\d{1,19}$/.test(value.trim()) ? BigInt(value) : undefined;
      if (number === undefined || BigInt.asIntN(64, number) !== number) return undefined;
      const data = Buffer.alloc(8);
      data.writeBigInt64BE(number);
      return data;
    },
    decode: (data) => String(data.readBigInt64BE()),
  };
}

/** One byte for 0 to `full`. Rounding never turns a little into nothing, so a lamp that glows does not read 0. */
export function scaled(full: number, info: DatapointType['info']): DatapointType {
  const convert = (number: number, from: number, to: number): number =>
    number > 0 ? Math.max(1, rounded((number * to) / from)) : 0;
  return {
    size: 1,
    description: `a number from 0 to ${full}`,
    info,
    encode(value) {
      const number = within(/^\s*on\s*$/i.test(value) ? String(full) : value, 0, full);
      return number === undefined ? undefined : Buffer.of(convert(number, full, 255));
    },
    decode: (data) => String(convert(data.readUInt8(), 255, full)),
  };
}

const FLOAT16 = { least: -671_088.64, most: 670_433.28, invalid: 0x7fff };

/** Type 9: hundredths, as a signed mantissa of 12 bits times a power of two. */
export function float16(unit?: string, least = FLOAT16.least): DatapointType {
  return {
    size: 2,
    description: `a number from ${least} to ${FLOAT16.most}`,
    info: { kind: 'sensor', unit },
    encode(value) {
      const number = within(value, least, FLOAT16.most);
      if (number === undefined) return undefined;
      const mantissaAt = (exponent: number): number => rounded((number * 100) / 2 ** exponent);
      let exponent = 0;
      while (mantissaAt(exponent) < -2048 || mantissaAt(exponent) > 2047) exponent++;
      const mantissa = mantissaAt(exponent);
      return Buffer.of((mantissa < 0 ? 0x80 : 0) | (exponent << 3) | ((mantissa >> 8) & 7), mantissa & 0xff);
    },
    decode(data) {
      const word = data.readUInt16BE();
      if (word === FLOAT16.invalid) return NO_VALUE;
      const mantissa = (word & 0x7ff) - (word & 0x8000 ? 2048 : 0);
      return String((mantissa * 2 ** ((word >> 11) & 15)) / 100);
    },
  };
}

/** Type 14. */
export function float32(unit?: string): DatapointType {
  return {
    size: 4,
    description: 'a number from -3.4e38 to 3.4e38',
    info: { kind: 'sensor', unit },
    encode(value) {
      const number = Math.fround(toNumber(value) ?? NaN);
      if (!Number.isFinite(number)) return undefined;
      const data = Buffer.alloc(4);
      data.writeFloatBE(number);
      return data;
    },
    decode(data) {
      const number = data.readFloatBE();
      return Number.isFinite(number) ? String(shortestFloat(number)) : NO_VALUE;
    },
  };
}
