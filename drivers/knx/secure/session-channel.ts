import { randomBytes } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { messageOf } from '../../../machines/common/text.js';
import { encodeFrame, HEADER_LENGTH } from '../frames/knxnet.js';
import type { ChannelListener, FrameChannel } from '../transport/channel.js';
import { NO_BYTES } from './ccm.js';
import { Handshake, TCP_ENDPOINT, X25519_BYTES, type AgreedSession, type TunnelLogin } from './handshake.js';
import { randomSerial, SecureService, serviceOf, unwrap, wrap } from './wrapper.js';

/** The longest telegram, in its wrapper, has less than 600 bytes. */
export const LARGEST_FRAME_BYTES = 1024;

const STATUS = { authenticated: 0, keepAlive: 4, close: 5 };
const ENDINGS: Readonly<Record<number, string>> = {
  1: "the gateway refuses the tunnel's password: export the keyring again",
  2: 'the gateway says that the secure session is not authenticated',
  3: 'the secure session has timed out',
};

/**
 * A secure session over TCP. TCP neither damages nor repeats, so a frame that fails a check means tampering. It ends
 * the link, since only a new link reads the state again. The tunnel's heartbeat keeps the session alive.
 */
export class SessionChannel implements FrameChannel {
  readonly isReliable = true;
  readonly endpoint = TCP_ENDPOINT;
  private readonly socket: Socket;
  private readonly handshake: Handshake;
  private readonly serial = randomSerial();
  private session: AgreedSession | undefined;
  private isAuthenticated = false;
  private isClosed = false;
  private sendSequence = 0;
  private lastReceived = -1;
  private unread = NO_BYTES;

  constructor(
    { host, port }: { readonly host: string; readonly port: number },
    login: TunnelLogin,
    private readonly listener: ChannelListener,
  ) {
    this.handshake = new Handshake(login, randomBytes(X25519_BYTES));
    this.socket = connect({ host, port, family: 4, noDelay: true }, () => this.socket.write(this.handshake.request()))
      .on('data', (chunk: Buffer) => this.read(chunk))
      .on('error', (error) => this.fail(messageOf(error)))
      .on('close', () => this.fail('the gateway closed the connection'));
  }

  send(frame: Buffer): void {
    if (!this.session || this.isClosed) return;
    const nonce = { sequence: this.sendSequence++, serial: this.serial, tag: 0 };
    this.socket.write(wrap(this.session.key, this.session.id, nonce, frame));
  }

  close(): void {
    this.send(encodeFrame(SecureService.sessionStatus, Buffer.of(STATUS.close, 0)));
    this.isClosed = true;
    this.socket.destroy();
  }

  private fail(reason: string): void {
    if (this.isClosed) return;
    // The listener goes first, so that it can still hand its tunnel back.
    this.listener.failed(reason);
    this.close();
  }

  private read(chunk: Buffer): void {
    this.unread = Buffer.concat([this.unread, chunk]);
    try {
      while (!this.isClosed && this.unread.length >= HEADER_LENGTH) {
        const length = this.unread.readUInt16BE(4);
        if (this.unread[0] !== HEADER_LENGTH || length < HEADER_LENGTH || length > LARGEST_FRAME_BYTES)
          return this.fail('the peer does not speak KNXnet/IP');
        if (this.unread.length < length) return;
        const frame = this.unread.subarray(0, length);
        this.unread = this.unread.subarray(length);
        if (this.session) this.receive(this.session, frame);
        else this.authenticate(frame);
      }
    } catch (error) {
      this.fail(messageOf(error));
    }
  }

  private authenticate(response: Buffer): void {
    const session = this.handshake.accept(response);
    if (typeof session === 'string') return this.fail(session);
    this.session = session;
    this.send(session.authenticate);
  }

  private receive({ key, id }: AgreedSession, frame: Buffer): void {
    if (serviceOf(frame) !== SecureService.wrapper) return this.fail('a plain frame came inside the secure session');
    const opened = unwrap(key, id, frame);
    if (!opened) return this.fail('a frame from the gateway has a wrong MAC');
    const { nonce, plain } = opened;
    // Both directions share the key, so a frame of our own would pass the MAC too.
    if (nonce.sequence <= this.lastReceived || nonce.serial.equals(this.serial))
      return this.fail('a frame from the gateway is a replay');
    this.lastReceived = nonce.sequence;
    if (serviceOf(plain) === SecureService.sessionStatus) this.takeStatus(plain[HEADER_LENGTH] ?? STATUS.close);
    else if (this.isAuthenticated) this.listener.received(plain);
  }

  private takeStatus(status: number): void {
    if (status === STATUS.keepAlive) return;
    if (status !== STATUS.authenticated) return this.fail(ENDINGS[status] ?? 'the gateway closed the secure session');
    if (this.isAuthenticated) return;
    this.isAuthenticated = true;
    this.listener.opened();
  }
}
