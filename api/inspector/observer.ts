import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { SECOND_MS } from '../../machines/common/durations.js';
import { encode, type InspectorFrame, type Replacer } from './frames.js';

const MIB = 1024 * 1024;
/** A client with more than this waiting is dropped once it has taken nothing for `STALL_MS`. */
const STALLED_BACKLOG_BYTES = 2 * MIB;
const STALL_MS = 2 * SECOND_MS;
/** Any client is dropped at this. It leaves room for one input that touches 10,000 actors. */
const MOST_BACKLOG_BYTES = 32 * MIB;
/** A client that neither takes data nor answers a ping for this long is gone. */
const SILENCE_MS = 60 * SECOND_MS;
const PING_MS = 20 * SECOND_MS;
const BYTES_IN_WRITE = 128 * 1024;

/** A frame's text, or frames that are made only when the client is ready for them. */
type Item = string | Iterator<InspectorFrame, unknown>;

export interface ObserverOptions {
  /** In lower case. With none, everything passes. */
  readonly filters: readonly string[];
  readonly replacer: Replacer;
  readonly dropped: (reason: string) => void;
}

/** One client of the inspector. Frames wait here, and go out only as fast as it reads. */
export class Observer {
  /** Two stacks make a queue. */
  private arriving: Item[] = [];
  private leaving: Item[] = [];
  private backlogBytes = 0;
  private isBusy = false;
  /** Set while a write waits for the client. */
  private writingSince: number | undefined;
  private heardAt = performance.now();
  private pingedAt = performance.now();

  constructor(
    private readonly websocket: WebSocket,
    private readonly socket: Duplex,
    private readonly options: ObserverOptions,
  ) {
    const watchdog = setInterval(() => this.checkHealth(), SECOND_MS).unref();
    websocket
      .on('pong', () => (this.heardAt = performance.now()))
      .on('error', () => websocket.terminate())
      .on('close', () => clearInterval(watchdog));
  }

  get replacer(): Replacer {
    return this.options.replacer;
  }

  /** A filter sees a name as its client would, or it could find what is withheld letter by letter. */
  wants(name: string): boolean {
    const { filters, replacer } = this.options;
    if (filters.length === 0) return true;
    const shown = String(replacer ? replacer.call({}, 'name', name) : name).toLowerCase();
    return filters.some((filter) => shown.includes(filter));
  }

  send(item: Item): void {
    if (this.websocket.readyState !== this.websocket.OPEN) return;
    if (typeof item === 'string') this.backlogBytes += Buffer.byteLength(item);
    if (this.backlogBytes > MOST_BACKLOG_BYTES) return this.drop('it reads too slowly');
    this.arriving.push(item);
    if (this.isBusy) return;
    this.isBusy = true;
    setImmediate(this.write);
  }

  private readonly write = (): void => {
    const texts: string[] = [];
    for (let length = 0; length < BYTES_IN_WRITE;) {
      const text = this.take();
      if (text === undefined) break;
      texts.push(text);
      length += text.length;
    }
    const last = texts.pop();
    this.isBusy = last !== undefined;
    if (last === undefined) return;
    this.writingSince = performance.now();
    this.socket.cork();
    for (const text of texts) this.websocket.send(text);
    this.websocket.send(last, (error) => {
      if (error) return;
      this.writingSince = undefined;
      this.heardAt = performance.now();
      setImmediate(this.write);
    });
    this.socket.uncork();
  };

  private take(): string | undefined {
    for (;;) {
      if (this.leaving.length === 0) [this.leaving, this.arriving] = [this.arriving.reverse(), []];
      const item = this.leaving.pop();
      if (typeof item === 'string') this.backlogBytes -= Buffer.byteLength(item);
      if (typeof item !== 'object') return item;
      const next = item.next();
      if (next.done) continue;
      this.leaving.push(item);
      return encode(next.value, this.replacer);
    }
  }

  /** Waits for pending I/O first, so that a client is not dropped because the controller was busy. */
  private checkHealth(): void {
    setImmediate(() => {
      const now = performance.now();
      const isStalled = now - (this.writingSince ?? now) > STALL_MS;
      if (isStalled && this.backlogBytes > STALLED_BACKLOG_BYTES) return this.drop('it has stopped reading');
      if (now - this.heardAt > SILENCE_MS) return this.drop('it does not answer');
      if (now - this.pingedAt < PING_MS) return;
      this.pingedAt = now;
      this.websocket.ping();
    });
  }

  private drop(reason: string): void {
    if (this.websocket.readyState === this.websocket.OPEN) this.options.dropped(reason);
    [this.arriving, this.leaving, this.backlogBytes] = [[], [], 0];
    this.websocket.terminate();
  }
}
