// The three layers around a service: BACnet/IP's own, the network's and the application's.
import * as bvlc from '@bacnet-js/client/dist/lib/bvlc.js';
import * as npdu from '@bacnet-js/client/dist/lib/npdu.js';
import { ByteReader, Malformed } from './tags.js';

export const PDU = {
  confirmed: 0,
  unconfirmed: 1,
  simpleAck: 2,
  complexAck: 3,
  segmentAck: 4,
  error: 5,
  reject: 6,
  abort: 7,
} as const;

const BACNET_IP = 0x81;
const FUNCTION = { unicast: 0x0a, broadcast: 0x0b };
const CONTROL = { networkMessage: 0x80, destination: 0x20, source: 0x08, expectsReply: 0x04 };
const FLAG = { segmented: 0x08, more: 0x04, acceptsSegments: 0x02, negative: 0x02 };
/** More than 64 segments, of up to 1,476 bytes. */
const WHAT_WE_ACCEPT = 0x75;
const REJECT_TO_NETWORK = 3;
const HOP_COUNT = 255;
const LONGEST_HEADERS = 32;

/** Where a device behind a router is. */
export interface DeviceRoute {
  readonly net: number;
  readonly adr: number[];
}

export type Apdu =
  | { readonly type: 'unconfirmed'; readonly service: number; readonly body: Buffer }
  | {
      readonly type: 'confirmed' | 'ack' | 'error';
      readonly invokeId: number;
      readonly service: number;
      readonly body: Buffer;
    }
  | {
      readonly type: 'segment';
      readonly invokeId: number;
      readonly service: number;
      readonly body: Buffer;
      readonly sequence: number;
      readonly isLast: boolean;
    }
  | { readonly type: 'reject' | 'abort'; readonly invokeId: number; readonly reason: number }
  /** A router's word that it cannot reach this network. */
  | { readonly type: 'unreachable'; readonly network: number }
  | { readonly type: 'other' };

const OTHER = { type: 'other' } as const;

export function wrapApdu(apdu: Buffer, route: DeviceRoute | undefined): Buffer {
  const encoded = { buffer: Buffer.alloc(LONGEST_HEADERS + apdu.length), offset: 4 };
  npdu.encode(encoded, (apdu[0] ?? 0) >> 4 === PDU.confirmed ? CONTROL.expectsReply : 0, route, undefined, HOP_COUNT);
  const length = encoded.offset + apdu.copy(encoded.buffer, encoded.offset);
  bvlc.encode(encoded.buffer, FUNCTION.unicast, length);
  return encoded.buffer.subarray(0, length);
}

export const confirmedRequest = (invokeId: number, service: number, body: Buffer): Buffer =>
  Buffer.concat([Buffer.of(FLAG.acceptsSegments, WHAT_WE_ACCEPT, invokeId, service), body]);
export const unconfirmedRequest = (service: number): Buffer => Buffer.of(PDU.unconfirmed << 4, service);
export const simpleAck = (invokeId: number, service: number): Buffer =>
  Buffer.of(PDU.simpleAck << 4, invokeId, service);
export const rejection = (invokeId: number, reason: number): Buffer => Buffer.of(PDU.reject << 4, invokeId, reason);
export const abortion = (invokeId: number, reason: number): Buffer => Buffer.of(PDU.abort << 4, invokeId, reason);

/** With a window of one, each segment is acknowledged. */
export const segmentAck = (invokeId: number, sequence: number, isNegative: boolean): Buffer =>
  Buffer.of((PDU.segmentAck << 4) | (isNegative ? FLAG.negative : 0), invokeId, sequence, 1);

function readApdu(reader: ByteReader): Apdu {
  const first = reader.number();
  const type = first >> 4;
  if (type === PDU.unconfirmed) return { type: 'unconfirmed', service: reader.number(), body: reader.rest() };
  if (type > PDU.abort) throw new Malformed('its type is unknown');
  if (type === PDU.confirmed) reader.number();
  const invokeId = reader.number();
  if (type === PDU.reject || type === PDU.abort)
    return { type: type === PDU.reject ? 'reject' : 'abort', invokeId, reason: reader.number() };
  if (type === PDU.segmentAck || (type === PDU.confirmed && first & FLAG.segmented)) return OTHER;
  if (type === PDU.complexAck && first & FLAG.segmented) {
    const [sequence = 0] = reader.bytes(2);
    return {
      type: 'segment',
      invokeId,
      sequence,
      isLast: !(first & FLAG.more),
      service: reader.number(),
      body: reader.rest(),
    };
  }
  return {
    type: type === PDU.confirmed ? 'confirmed' : type === PDU.error ? 'error' : 'ack',
    invokeId,
    service: reader.number(),
    body: reader.rest(),
  };
}

/** Throws `Malformed`. `source` is set if a router has passed it on. */
export function readDatagram(datagram: Buffer): { source: DeviceRoute | undefined; apdu: Apdu } {
  const reader = new ByteReader(datagram);
  const [protocol, purpose, length] = [reader.number(), reader.number(), reader.number(2)];
  if (protocol !== BACNET_IP || length !== datagram.length) throw new Malformed('it is not BACnet/IP');
  // What a broadcast manager forwards comes from another device.
  if (purpose !== FUNCTION.unicast && purpose !== FUNCTION.broadcast) return { source: undefined, apdu: OTHER };
  if (reader.number() !== 1) throw new Malformed('its version is unknown');
  const control = reader.number();
  const route = (): DeviceRoute => ({ net: reader.number(2), adr: [...reader.bytes(reader.number())] });
  if (control & CONTROL.destination) route();
  const source = control & CONTROL.source ? route() : undefined;
  if (control & CONTROL.destination) reader.number();
  if (!(control & CONTROL.networkMessage)) return { source, apdu: readApdu(reader) };
  if (reader.number() !== REJECT_TO_NETWORK) return { source, apdu: OTHER };
  reader.number();
  return { source, apdu: { type: 'unreachable', network: reader.number(2) } };
}
