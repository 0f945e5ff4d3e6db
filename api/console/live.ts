import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import { z } from 'zod';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import type { Controller } from '../controller/controller.js';
import type { Caller } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { rawQuery } from '../http/read-request.js';
import { HEARTBEAT_MS, type TopicAnswer, type Following, type Topic } from '../web/protocol.js';
import type { Viewer, Pages } from './pages.js';
import { isPersonal, TopicReader } from './topics.js';
import { sessionOf } from './visits.js';

const MOST_CONSOLES = 64;
const MOST_TOPICS = 8;
/** A page that answers no ping for this long is gone. */
const LONGEST_SILENCE_MS = 60 * SECOND_MS;
const ROUND_MS = 80;
/** However large the site and however many consoles are open, the rules keep nine tenths of the thread. */
const REST_PER_WORK = 9;

const following = z
  .record(z.string().max(600), z.tuple([z.string(), z.unknown()]))
  .refine((topics) => Object.keys(topics).length <= MOST_TOPICS);

interface Client extends Viewer {
  readonly socket: WebSocket;
  following: Following;
  /** The last answer sent for each topic, as JSON. */
  has: Map<string, string>;
  /** The controller's revision when it was last brought up to date. */
  revision: string;
  isSending: boolean;
  sentAt: number;
  heardAt: number;
}

/**
 * Keeps open consoles up to date. Nothing is queued: a page gets the present answer to each topic once it has taken the
 * last, so a slow one only skips states. It puts nothing in the way of an input, and with no page open it does nothing.
 */
export class Live {
  private readonly server = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: 16 * 1024 });
  private readonly clients = new Set<Client>();
  private readonly reader: TopicReader;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly controller: Controller,
    private readonly pages: Pages,
    startedAt: number,
  ) {
    this.reader = new TopicReader(controller, pages, startedAt);
  }

  accept(request: IncomingMessage, stream: Duplex, head: Buffer, caller: Caller): void {
    if (this.clients.size >= MOST_CONSOLES) throw new HttpError(503, `${MOST_CONSOLES} consoles are open already`);
    const session = sessionOf(caller, new URLSearchParams(rawQuery(request)).get('tab') ?? '');
    this.server.handleUpgrade(request, stream, head, (socket) => {
      const fresh = { following: {}, has: new Map(), revision: '', isSending: false, sentAt: -Infinity };
      const client: Client = { caller, session, socket, heardAt: performance.now(), ...fresh };
      this.clients.add(client);
      socket
        .on('message', (message: Buffer) => this.hear(client, message.toString()))
        .on('pong', () => (client.heardAt = performance.now()))
        .on('error', () => socket.terminate())
        .on('close', () => this.clients.delete(client));
      this.timer ??= setTimeout(this.round, 0).unref();
    });
  }

  private hear(client: Client, message: string): void {
    try {
      client.following = following.parse(JSON.parse(message)) as Following;
    } catch {
      return client.socket.close(1008, `send at most ${MOST_TOPICS} topics, as JSON`);
    }
    client.has = new Map([...client.has].filter(([key]) => Object.hasOwn(client.following, key)));
    client.revision = '';
  }

  private readonly round = (): void => {
    const began = performance.now();
    const revision = this.revision(began);
    const shared = new Map<string, string>();
    for (const client of this.clients) {
      if (began - client.heardAt > LONGEST_SILENCE_MS) client.socket.terminate();
      else if (!client.isSending && client.revision !== revision) this.update(client, revision, shared);
    }
    const restMs = Math.min(Math.max(ROUND_MS, (performance.now() - began) * REST_PER_WORK), HEARTBEAT_MS);
    this.timer = this.clients.size > 0 ? setTimeout(this.round, restMs).unref() : undefined;
  };

  /** Changes whenever an answer may have. It includes the time, for the sun, systemtopo.txt and the heartbeat. */
  private revision(now: number): string {
    const { runtime, health, site } = this.controller;
    const seq = runtime?.state.lastInput.seq;
    const beat = Math.floor(now / (HEARTBEAT_MS / 2));
    return [seq, health.state, site.site.source.id, this.pages.revision, this.reader.revision, beat].join();
  }

  private update(client: Client, revision: string, shared: Map<string, string>): void {
    const changed: string[] = [];
    for (const [key, [topic, argument]] of Object.entries(client.following)) {
      const answer = this.answer(client, topic, argument, shared);
      if (client.has.get(key) !== answer) changed.push(`${JSON.stringify(key)}:${answer}`);
      client.has.set(key, answer);
    }
    client.revision = revision;
    const now = performance.now();
    const isBeatDue = now - client.sentAt >= HEARTBEAT_MS * 0.9;
    if (changed.length === 0 && !isBeatDue) return;
    if (now - client.heardAt > HEARTBEAT_MS) client.socket.ping();
    [client.isSending, client.sentAt] = [true, now];
    client.socket.send(`{"now":${Date.now()},"answers":{${changed.join()}}}`, () => (client.isSending = false));
  }

  private answer(client: Client, topic: Topic, argument: unknown, shared: Map<string, string>): string {
    const work = (): string => {
      try {
        return JSON.stringify({ data: this.reader.read(topic, argument, client) } satisfies TopicAnswer);
      } catch (error) {
        return JSON.stringify({ error: messageOf(error) } satisfies TopicAnswer);
      }
    };
    if (isPersonal(topic)) return work();
    if (client.caller.pages)
      return JSON.stringify({ error: 'this account is kept to its pages' } satisfies TopicAnswer);
    const question = JSON.stringify([topic, argument]);
    const answer = shared.get(question) ?? work();
    shared.set(question, answer);
    return answer;
  }
}
