import { connect, type Socket } from 'node:net';
import type { Cancel } from '../../actors/runtime/clock.js';
import { messageOf } from '../../machines/common/text.js';
import {
  ITEM,
  NOTICE,
  PayloadReader,
  readFoxtron,
  sendPayload,
  TYPE,
  wrapPayload,
  type FoxtronMessage,
} from './foxtron-messages.js';
import { isSameFrame, type Frame } from './frames.js';
import {
  BUFFER_FULL,
  NO_POWER,
  NOT_UNDERSTOOD,
  type BusReply,
  type GatewayTransport,
  type GatewayTransportOptions,
  type NotSent,
  type TransportListener,
} from './transport.js';

const DEFAULT_PORT = 23;

const POWER_FAULTS: Readonly<Record<number, string>> = {
  [NOTICE.powerLost]: NO_POWER,
  [NOTICE.mains]: 'there is mains voltage on the bus',
  [NOTICE.badSupply]: "the bus's power supply is unsuitable",
};
const FAULTS: Readonly<Record<number, NotSent>> = {
  [NOTICE.bufferFull]: BUFFER_FULL,
  [NOTICE.checksum]: { fault: 'busy', reason: 'messages reach the gateway damaged' },
  [NOTICE.badCommand]: NOT_UNDERSTOOD,
};

/** Each line has a connection of its own, on the next port. */
export class Foxtron implements GatewayTransport {
  private readonly sockets: Socket[];
  private readonly inFlight = new Map<number, { readonly frame: Frame; readonly cancel: Cancel }>();
  private isClosed = false;
  private hasSpoken = false;

  constructor(
    private readonly options: GatewayTransportOptions,
    private readonly listener: TransportListener,
  ) {
    const { host, port = DEFAULT_PORT, lines } = options;
    let connected = 0;
    const guarded = (work: () => void): void => {
      try {
        work();
      } catch (error) {
        listener.lost(`its driver failed: ${messageOf(error)}`);
      }
    };
    this.sockets = Array.from({ length: lines }, (_, line) => {
      const reader = new PayloadReader();
      return connect({ host, port: port + line, noDelay: true })
        .on('connect', () => guarded(() => ++connected === lines && listener.ready(lines)))
        .on('error', (error) => listener.lost(messageOf(error)))
        .on('close', () =>
          listener.lost(`the gateway closed the connection${this.hasSpoken ? '' : '; check gateway and port'}`),
        )
        .on('data', (chunk) => guarded(() => this.read(line, reader.read(chunk))));
    });
  }

  send(line: number, frame: Frame): void {
    const { clock, timeoutMs } = this.options;
    const write = (payload: number[]): void => void this.sockets[line]?.write(wrapPayload(payload));
    this.inFlight.get(line)?.cancel();
    // On a dead bus the gateway may say nothing of a frame, which must not look like a dead gateway.
    this.inFlight.set(line, { frame, cancel: clock.after(timeoutMs / 2, () => write([TYPE.ask, ITEM.power])) });
    write(sendPayload(frame));
  }

  close(): void {
    this.isClosed = true;
    for (const { cancel } of this.inFlight.values()) cancel();
    for (const socket of this.sockets) socket.removeAllListeners('close').destroy();
  }

  private read(line: number, payloads: Iterable<number[] | undefined>): void {
    for (const payload of payloads) {
      if (this.isClosed) return;
      const message = payload && readFoxtron(payload);
      this.hasSpoken ||= message !== undefined;
      if (message) this.take(line, message);
      else this.listener.rubbish();
    }
  }

  private take(line: number, message: FoxtronMessage): void {
    if (message.kind === 'other') this.listener.heard(line, message.frame);
    else if (message.kind === 'own') {
      if (isSameFrame(this.inFlight.get(line)?.frame ?? [-1], message.frame)) this.finish(line, message.reply);
    } else if (message.kind === 'notice') this.notice(line, message.code);
    else if (message.kind === 'item' && message.item === ITEM.power && message.value in POWER_FAULTS)
      this.notice(line, message.value);
  }

  private notice(line: number, code: number): void {
    const reason = POWER_FAULTS[code];
    if (code === NOTICE.powered || reason !== undefined) this.listener.power(line, reason);
    const fault = reason === undefined ? FAULTS[code] : ({ fault: 'unpowered', reason } as const);
    if (fault) this.finish(line, fault);
  }

  private finish(line: number, outcome: BusReply | NotSent): void {
    const sent = this.inFlight.get(line);
    if (!sent) return;
    sent.cancel();
    this.inFlight.delete(line);
    this.listener.done(line, outcome);
  }
}
