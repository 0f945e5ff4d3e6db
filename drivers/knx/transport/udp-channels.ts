// Channels over UDP: to one gateway, or to a multicast group.
import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { messageOf } from '../../../machines/common/text.js';
import { encodeEndpoint, ROUTE_BACK, type UdpEndpoint } from '../frames/knxnet.js';
import type { ChannelListener, FrameChannel } from './channel.js';

const MULTICAST_HOPS = 16;

export interface UdpOptions {
  readonly host: string;
  readonly port: number;
  readonly localPort?: number | undefined;
  readonly routeBack?: boolean | undefined;
  readonly interface?: string | undefined;
}

abstract class UdpChannel implements FrameChannel {
  readonly isReliable = false;
  endpoint = encodeEndpoint(ROUTE_BACK);
  protected readonly socket: Socket;
  protected isClosed = false;
  private unsent = 0;

  constructor(
    protected readonly listener: ChannelListener,
    reuseAddr: boolean,
  ) {
    // It only ever gets IP addresses. Without the wait for a look-up, a goodbye leaves before the process ends.
    this.socket = createSocket({ type: 'udp4', reuseAddr, lookup: (address, _, found) => found(null, address, 4) })
      .on('error', (error) => this.fail(error))
      .on('message', (frame, sender) => this.guard(() => this.accepts(sender) && listener.received(frame)));
  }

  send(frame: Buffer, to: 'control' | 'data' = 'control'): void {
    const { address, port } = this.destination(to);
    this.guard(() => {
      this.socket.send(frame, port, address, (error) => {
        if (--this.unsent === 0 && this.isClosed) this.socket.close();
        if (error) this.fail(error);
      });
      this.unsent++;
    });
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    if (this.unsent === 0) this.socket.close();
  }

  protected abstract destination(to: 'control' | 'data'): UdpEndpoint;
  protected abstract accepts(sender: RemoteInfo): boolean;

  protected fail(error: unknown): void {
    if (!this.isClosed) this.listener.failed(messageOf(error));
  }

  protected guard(call: () => unknown): void {
    try {
      if (!this.isClosed) call();
    } catch (error) {
      this.fail(error);
    }
  }
}

export class GatewayChannel extends UdpChannel {
  private control = ROUTE_BACK;
  private data: UdpEndpoint | undefined;
  /** Connecting it sends nothing, and finds the gateway's address and ours on the way to it. */
  private route: Socket | undefined = createSocket('udp4');

  constructor(
    private readonly options: UdpOptions,
    listener: ChannelListener,
  ) {
    super(listener, false);
    this.route
      ?.on('error', (error) => this.fail(error))
      .on('connect', () => this.guard(() => this.bind()))
      .connect(options.port, options.host);
  }

  useDataEndpoint({ address, port }: UdpEndpoint): void {
    // Behind NAT, the address that a gateway knows for itself leads nowhere.
    if (this.options.routeBack) return;
    this.data = {
      address: address === ROUTE_BACK.address ? this.control.address : address,
      port: port || this.control.port,
    };
  }

  override close(): void {
    this.route?.close();
    this.route = undefined;
    super.close();
  }

  protected destination(to: 'control' | 'data'): UdpEndpoint {
    return (to === 'data' && this.data) || this.control;
  }

  protected accepts({ address }: RemoteInfo): boolean {
    return address === this.control.address || address === this.data?.address;
  }

  private bind(): void {
    const { route, socket, options } = this;
    if (!route) return;
    const { address } = route.address();
    this.control = route.remoteAddress();
    this.route = undefined;
    route.close();
    socket.bind(options.localPort ?? 0, address, () =>
      this.guard(() => {
        if (!options.routeBack) this.endpoint = encodeEndpoint(socket.address());
        this.listener.opened();
      }),
    );
  }
}

export class MulticastChannel extends UdpChannel {
  constructor(
    private readonly options: UdpOptions,
    listener: ChannelListener,
  ) {
    super(listener, true);
    // Bound to the group, it takes nothing that is meant for another program on this port.
    queueMicrotask(() => this.guard(() => this.socket.bind(options.port, options.host, () => this.join())));
  }

  protected destination(): UdpEndpoint {
    return { address: this.options.host, port: this.options.port };
  }

  protected accepts(): boolean {
    return true;
  }

  private join(): void {
    const { host, interface: local } = this.options;
    try {
      this.socket.addMembership(host, local);
      if (local) this.socket.setMulticastInterface(local);
      this.socket.setMulticastTTL(MULTICAST_HOPS);
    } catch (error) {
      return this.fail(`cannot join ${host}; set interface to one of this machine's addresses: ${messageOf(error)}`);
    }
    this.guard(() => this.listener.opened());
  }
}
