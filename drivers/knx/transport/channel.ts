import type { UdpEndpoint } from '../frames/knxnet.js';

/** None is called from inside the call that opens the channel, or after `close`. */
export interface ChannelListener {
  opened(): void;
  /** One whole KNXnet/IP frame, not yet checked. */
  received(frame: Buffer): void;
  failed(reason: string): void;
}

/** Carries whole KNXnet/IP frames to a gateway or a multicast group, and back. */
export interface FrameChannel {
  /** It loses nothing, so a tunnel through it has no acknowledgements. */
  readonly isReliable: boolean;
  /** The encoded endpoint at which a gateway is asked to answer. Valid once the channel has opened. */
  readonly endpoint: Buffer;
  /** `data` is for a tunnel's telegrams and their acknowledgements. */
  send(frame: Buffer, to?: 'control' | 'data'): void;
  /** Where the gateway wants a tunnel's telegrams. */
  useDataEndpoint?(endpoint: UdpEndpoint): void;
  /** What has been sent still leaves. */
  close(): void;
}

export type OpenChannel = (listener: ChannelListener) => FrameChannel;
