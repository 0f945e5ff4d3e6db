import { isIPv6 } from 'node:net';
import { WebSocket } from 'ws';
import type { Cancel } from '../../actors/runtime/clock.js';
import { messageOf } from '../../machines/common/text.js';
import { isQuery, isSameFrame, isSentTwice, type Frame } from './frames.js';
import {
  ANSWER,
  LONGEST_MESSAGE_BYTES,
  lunatoneRequest,
  readLunatone,
  SENT,
  STATUS,
  type LunatoneMessage,
} from './lunatone-messages.js';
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

const DEFAULT_PORT = 80;
/** A frame that is sent twice may be confirmed once or twice. */
const SECOND_CONFIRMATION_MS = 150;
/** The gateway reports our own frames as the bus's traffic, this soon at the latest. */
const ECHO_MS = 1000;
const MOST_ECHOES_AWAITED = 16;

const NO_WEBSOCKET = /^(Parse Error|Unexpected server response)/;
const NOT_A_LUNATONE = 'what answers there is no Lunatone; check gateway and port';

const FAULTS: Readonly<Record<number, NotSent>> = {
  [SENT.noVoltage]: { fault: 'unpowered', reason: NO_POWER },
  2: { fault: 'busy', reason: 'the gateway is giving addresses' },
  3: { fault: 'busy', reason: 'the bus is in quiescent mode' },
  [SENT.bufferFull]: BUFFER_FULL,
  [SENT.noLine]: { fault: 'refused', reason: 'the gateway has no such line' },
  [SENT.syntax]: NOT_UNDERSTOOD,
  7: { fault: 'busy', reason: 'the gateway is running a macro' },
  [SENT.collision]: { fault: 'busy', reason: 'frames collide on the bus' },
  62: { fault: 'busy', reason: 'the gateway reports a bus error' },
  63: { fault: 'busy', reason: 'the gateway finds no gap on the bus' },
};

interface InFlight {
  readonly frame: Frame;
  isConfirmed: boolean;
  cancel?: Cancel;
}

export class Lunatone implements GatewayTransport {
  private readonly socket: WebSocket;
  private readonly inFlight = new Map<number, InFlight>();
  private readonly echoes = new Map<number, { frame: Frame; untilMs: number }[]>();
  private isReady = false;
  private cancelWait: Cancel | undefined;

  constructor(
    private readonly options: GatewayTransportOptions,
    private readonly listener: TransportListener,
  ) {
    const { host, port = DEFAULT_PORT, clock, timeoutMs } = options;
    const limits = { maxPayload: LONGEST_MESSAGE_BYTES, perMessageDeflate: false };
    this.socket = new WebSocket(`ws://${isIPv6(host) ? `[${host}]` : host}:${port}/`, limits)
      .on('open', () => (this.cancelWait = clock.after(timeoutMs, () => this.begin(1))))
      .on('error', (error) => listener.lost(NO_WEBSOCKET.test(error.message) ? NOT_A_LUNATONE : messageOf(error)))
      .on('close', () => listener.lost('the gateway closed the connection'))
      .on('message', (data) => {
        try {
          const message = readLunatone((data as Buffer).toString());
          if (!message) listener.rubbish();
          else if (message !== 'other') this.take(message);
        } catch (error) {
          listener.lost(`its driver failed: ${messageOf(error)}`);
        }
      });
  }

  send(line: number, frame: Frame): void {
    this.inFlight.get(line)?.cancel?.();
    this.inFlight.set(line, { frame, isConfirmed: false });
    const echo = { frame, untilMs: this.options.clock.monotonicMs() + ECHO_MS };
    const awaited = [...(this.echoes.get(line) ?? []), echo, ...(isSentTwice(frame) ? [echo] : [])];
    this.echoes.set(line, awaited.slice(-MOST_ECHOES_AWAITED));
    this.socket.send(lunatoneRequest(line, frame));
  }

  close(): void {
    this.cancelWait?.();
    for (const { cancel } of this.inFlight.values()) cancel?.();
    this.socket.removeAllListeners().on('error', () => undefined);
    this.socket.terminate();
  }

  private begin(lines: number): void {
    this.cancelWait?.();
    if (this.isReady) return;
    this.isReady = true;
    this.listener.ready(Math.min(lines, this.options.lines));
  }

  private take({ type, data }: LunatoneMessage): void {
    if (type === 'info') return this.begin(data.descriptor?.lines ?? 1);
    const { line } = data;
    if (type === 'daliFrame') return this.confirmed(line, data.result);
    if (type === 'daliMonitor') {
      const isWhole = !data.framingError && data.bits === 8 * data.data.length && data.data.length > 1;
      return void (isWhole && !this.isEcho(line, data.data) && this.listener.heard(line, data.data));
    }
    if (type === 'daliStatus') {
      if (data.status === STATUS.powered) this.listener.power(line, undefined);
      else if (data.status === STATUS.noPower || data.status === STATUS.systemFailure)
        this.listener.power(line, NO_POWER);
      return;
    }
    // An answer that comes before the confirmation belongs to an earlier frame, or to another client's.
    const sent = this.inFlight.get(line);
    if (!sent?.isConfirmed || !isQuery(sent.frame)) return;
    const byte = data.result === ANSWER.byte ? data.daliData : undefined;
    this.finish(line, byte ?? (data.result === ANSWER.silence ? 'silence' : 'garbled'));
  }

  private confirmed(line: number, result: number): void {
    const sent = this.inFlight.get(line);
    if (!sent) return;
    if (result === SENT.noAnswer) return this.finish(line, 'silence');
    if (result !== SENT.ok) {
      this.echoes.set(line, this.echoes.get(line)?.filter(({ frame }) => frame !== sent.frame) ?? []);
      return this.finish(line, FAULTS[result] ?? { fault: 'busy', reason: `the gateway answers with code ${result}` });
    }
    const isFirst = !sent.isConfirmed;
    sent.isConfirmed = true;
    if (isQuery(sent.frame)) return;
    if (!isFirst || !isSentTwice(sent.frame)) return this.finish(line, 'silence');
    sent.cancel = this.options.clock.after(SECOND_CONFIRMATION_MS, () => this.finish(line, 'silence'));
  }

  private finish(line: number, outcome: BusReply | NotSent): void {
    this.inFlight.get(line)?.cancel?.();
    this.inFlight.delete(line);
    this.listener.done(line, outcome);
  }

  /** Echoes come in order, so one that has come also ends the wait for those before it. */
  private isEcho(line: number, heard: Frame): boolean {
    const nowMs = this.options.clock.monotonicMs();
    const awaited = this.echoes.get(line) ?? [];
    const index = awaited.findIndex(({ frame, untilMs }) => untilMs > nowMs && isSameFrame(frame, heard));
    awaited.splice(0, index + 1);
    return index >= 0;
  }
}
