// Characters and colours.
import { NO_VALUE, tidy, type DatapointType } from './datapoint-type.js';

/** Types 4 and 16. Shorter text is filled up with zeros. */
export function characters(size: number, set: 'ASCII' | 'Latin-1'): DatapointType {
  const allowed = set === 'ASCII' ? /^[ -~]*$/ : /^[ -~\xa0-\xff]*$/;
  return {
    size,
    description: size === 1 ? `one ${set} character` : `up to ${size} ${set} characters`,
    info: {},
    encode(value) {
      const text = value.normalize();
      return text.length <= size && allowed.test(text) ? Buffer.from(text.padEnd(size, '\0'), 'latin1') : undefined;
    },
    // Many devices send Latin-1 whatever their type says.
    decode: (data) => (data.toString('latin1').split('\0')[0] ?? '').replace(/\p{Cc}/gu, ' '),
  };
}

const LEFT_OUT = '-';

/** Reads "255,128,0" or "#ff8000". A channel that is left out is undefined. */
function parseChannels(value: string, count: number): (number | undefined)[] | undefined {
  const text = tidy(value);
  if (/^#(?:[\da-f]{2})+$/.test(text))
    return text.length === 1 + 2 * count ? [...Buffer.from(text.slice(1), 'hex')] : undefined;
  const parts = text.split(/ ?, ?| /);
  const isChannel = (part: string): boolean => part === LEFT_OUT || (/^\d{1,3}$/.test(part) && Number(part) < 256);
  if (parts.length !== count || !parts.every(isChannel)) return undefined;
  return parts.map((part) => (part === LEFT_OUT ? undefined : Number(part)));
}

export const rgb: DatapointType = {
  size: 3,
  description: 'red, green and blue from 0 to 255, as in "255,128,0" or "#ff8000"',
  info: {},
  encode(value) {
    const channels = parseChannels(value, 3);
    return channels?.every((channel) => channel !== undefined) ? Buffer.from(channels) : undefined;
  },
  decode: (data) => data.join(','),
};

/** The last byte has a bit for each channel that is given. */
export const rgbw: DatapointType = {
  size: 6,
  description: `red, green, blue and white from 0 to 255, as in "255,128,0,40", with ${LEFT_OUT} for one that stays`,
  info: {},
  encode(value) {
    const channels = parseChannels(value, 4);
    const given = channels?.reduce<number>((bits, channel) => (bits << 1) | (channel === undefined ? 0 : 1), 0);
    return channels && given ? Buffer.of(...channels.map((channel) => channel ?? 0), 0, given) : undefined;
  },
  decode(data) {
    const given = data.readUInt8(5) & 15;
    if (given === 0) return NO_VALUE;
    return [...data.subarray(0, 4)].map((channel, index) => (given & (8 >> index) ? channel : LEFT_OUT)).join(',');
  },
};
