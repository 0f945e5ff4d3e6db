// KNXnet/IP frames: a header of six bytes, and a body that depends on the service.

export const SERVICE = {
  connectRequest: 0x0205,
  connectResponse: 0x0206,
  stateRequest: 0x0207,
  stateResponse: 0x0208,
  disconnectRequest: 0x0209,
  disconnectResponse: 0x020a,
  tunnellingRequest: 0x0420,
  tunnellingAck: 0x0421,
  routingIndication: 0x0530,
  routingLostMessage: 0x0531,
  routingBusy: 0x0532,
} as const;

export const HEADER_LENGTH = 6;
const VERSION = 0x10;

export interface KnxnetFrame {
  readonly service: number;
  readonly body: Buffer;
}

export interface UdpEndpoint {
  readonly address: string;
  readonly port: number;
}

/** Asks the gateway to answer to wherever a request came from. */
export const ROUTE_BACK: UdpEndpoint = { address: '0.0.0.0', port: 0 };

export function encodeFrame(service: number, ...parts: readonly Uint8Array[]): Buffer {
  const frame = Buffer.concat([Buffer.of(HEADER_LENGTH, VERSION, 0, 0, 0, 0), ...parts]);
  frame.writeUInt16BE(service, 2);
  frame.writeUInt16BE(frame.length, 4);
  return frame;
}

export function decodeFrame(bytes: Buffer): KnxnetFrame | undefined {
  if (bytes.length < HEADER_LENGTH || bytes[0] !== HEADER_LENGTH || bytes[1] !== VERSION) return undefined;
  const length = bytes.readUInt16BE(4);
  if (length < HEADER_LENGTH || length > bytes.length) return undefined;
  return { service: bytes.readUInt16BE(2), body: bytes.subarray(HEADER_LENGTH, length) };
}

/** The standard's "host protocol address information". */
export const encodeEndpoint = ({ address, port }: UdpEndpoint, protocol: 'udp' | 'tcp' = 'udp'): Buffer =>
  Buffer.of(8, protocol === 'udp' ? 1 : 2, ...address.split('.').map(Number), port >> 8, port & 0xff);

export const decodeEndpoint = (bytes: Buffer): UdpEndpoint | undefined =>
  bytes.length >= 8 && bytes[0] === 8
    ? { address: bytes.subarray(2, 6).join('.'), port: bytes.readUInt16BE(6) }
    : undefined;

const STATUS_TEXTS: Readonly<Record<number, string>> = {
  0x21: 'it does not know this tunnel, as after a restart',
  0x22: 'it offers no plain tunnel; it may be set to KNX Secure',
  0x23: 'it does not offer this kind of tunnel',
  0x24: 'all its tunnels are in use; close ETS or another client, or wait two minutes for an abandoned tunnel to end',
  0x25: 'its free tunnels have no individual address of their own; give them one in ETS',
  0x26: 'it has a fault in the tunnel',
  0x27: 'it has lost the KNX bus; check the bus cable and the power supply',
  0x28: 'this user may not use the tunnel',
  0x29: 'it does not offer link-layer tunnels',
};

export const describeStatus = (status: number): string =>
  `${STATUS_TEXTS[status] ?? 'it reports an error'} (status 0x${status.toString(16).padStart(2, '0')})`;
