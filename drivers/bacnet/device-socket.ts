import { createSocket, type Socket } from 'node:dgram';
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../machines/common/text.js';
import { readDatagram, wrapApdu, type Apdu, type DeviceRoute } from './datagrams.js';
import { macBytes, type BacnetSettings } from './settings.js';
import { Malformed } from './tags.js';

export interface SocketListener {
  ready(localPort: number): void;
  /** May throw `Malformed`. */
  take(apdu: Apdu): void;
  rubbish(reason: string): void;
  /** The device's host says that nothing listens. That may pass, as while the device restarts. */
  refused(): void;
  lost(reason: string): void;
}

export type DeviceAddress = Pick<BacnetSettings, 'host' | 'port' | 'network' | 'mac' | 'localAddress' | 'localPort'>;

/** A UDP socket of its own for one device. It is connected, so the kernel lets no other host's datagram in. */
export class DeviceSocket {
  private socket: Socket;
  private readonly route: DeviceRoute | undefined;
  private isConnected = false;
  private isClosed = false;

  /** `preferredPort` is taken if it is free. */
  constructor(
    private readonly address: DeviceAddress,
    private readonly listener: SocketListener,
    preferredPort = 0,
  ) {
    const { network, mac = '', localPort } = address;
    this.route = network === undefined ? undefined : { net: network, adr: macBytes(mac) ?? [] };
    this.socket = this.open(localPort ?? preferredPort);
  }

  send(apdu: Buffer): void {
    if (this.isConnected && !this.isClosed) this.socket.send(wrapApdu(apdu, this.route));
  }

  close(): void {
    if (!this.isClosed) this.socket.close();
    this.isClosed = true;
  }

  private open(localPort: number): Socket {
    const { host, port, localAddress } = this.address;
    const socket = createSocket('udp4');
    const connected = (error?: Error): void => {
      if (this.isClosed) return;
      if (error) return this.listener.lost(messageOf(error));
      this.isConnected = true;
      this.guarded(() => this.listener.ready(socket.address().port));
    };
    socket.on('message', (datagram) => this.guarded(() => this.take(datagram)));
    socket.on('error', (error: NodeJS.ErrnoException) => this.guarded(() => this.failed(error, localPort)));
    return socket.bind(
      { port: localPort, address: localAddress, exclusive: true },
      () => this.isClosed || socket.connect(port, host, connected),
    );
  }

  private failed(error: NodeJS.ErrnoException, localPort: number): void {
    const { listener, address } = this;
    if (error.code === 'ECONNREFUSED') listener.refused();
    else if (error.code === 'EADDRNOTAVAIL')
      listener.lost(`localAddress ${address.localAddress} is no address of this machine`);
    else if (error.code !== 'EADDRINUSE') listener.lost(messageOf(error));
    else if (address.localPort !== undefined || localPort === 0)
      listener.lost(`localPort ${localPort} is in use; each server needs its own`);
    else {
      this.socket.close();
      this.socket = this.open(0);
    }
  }

  private take(datagram: Buffer): void {
    const { source, apdu } = readDatagram(datagram);
    // A router answers for all the devices behind it, from one address.
    if (apdu.type === 'unreachable' ? apdu.network === this.route?.net : isDeepStrictEqual(source, this.route))
      this.listener.take(apdu);
  }

  private guarded(work: () => void): void {
    try {
      if (!this.isClosed) work();
    } catch (error) {
      if (error instanceof Malformed) this.listener.rubbish(error.message);
      else this.listener.lost(`its driver failed: ${messageOf(error)}`);
    }
  }
}
