import { CHANNELS } from '../../machines/dmx/levels.js';
import type { DmxProtocol } from './protocol.js';

/** The protocol's name, and the opcode of ArtDmx with its low byte first. */
const PREFIX = Buffer.from('Art-Net\0\x00\x50', 'latin1');
const VERSION = 14;
const AT = { version: 10, sequence: 12, physical: 13, universe: 14, length: 16, levels: 18 } as const;
const LAST_UNIVERSE = 0x7fff;

export const artNet: DmxProtocol = {
  port: 6454,
  // Strict gateways ignore packets from any other port.
  sendsFromPort: true,
  firstUniverse: 0,
  lastUniverse: LAST_UNIVERSE,
  senderTimeoutMs: 10_000,

  encode({ universe }, count, levels) {
    const packet = Buffer.alloc(AT.levels + levels.length);
    packet.set(PREFIX);
    packet.writeUInt16BE(VERSION, AT.version);
    // 0 would turn ordering off.
    packet.writeUInt8((count % 255) + 1, AT.sequence);
    packet.writeUInt16LE(universe, AT.universe);
    packet.writeUInt16BE(levels.length, AT.length);
    packet.set(levels, AT.levels);
    return packet;
  },

  decode(datagram) {
    if (datagram.length <= AT.levels || !datagram.subarray(0, PREFIX.length).equals(PREFIX)) return undefined;
    // The length should be even, but some desks send an odd one.
    const length = datagram.readUInt16BE(AT.length);
    if (length === 0 || length > CHANNELS || datagram.length < AT.levels + length) return undefined;
    return {
      universe: datagram.readUInt16LE(AT.universe) & LAST_UNIVERSE,
      sequence: datagram.readUInt8(AT.sequence) || undefined,
      input: datagram.readUInt8(AT.physical),
      levels: datagram.subarray(AT.levels, AT.levels + length),
    };
  },
};
