import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { MqttClient, type IClientOptions } from 'mqtt';
import type { Log } from '../../../actors/log.js';
import type { Cancel, Clock } from '../../../actors/runtime/clock.js';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { messageOf } from '../../../machines/common/text.js';
import { AcknowledgedSender } from '../acknowledged-sender.js';
import { Framer, type BrokerMessage } from '../framer.js';
import { Heartbeat } from '../heartbeat.js';
import { MqttPublisher } from '../publisher.js';
import { Subscriber } from '../subscriber.js';
import { clientStream, DISCONNECT, socketFault } from '../transport.js';
import type { SendRetained } from './retained-topics.js';

const CONNECT_TIMEOUT_MS = 10 * SECOND_MS;

export interface PublishingListener {
  readonly clock: Clock;
  readonly log: Log;
  connected(): void;
  message(message: BrokerMessage): void;
  lost(reason: string): void;
}

/** One connection of the publisher. It is apart from the server's own, since a connection has only one last will. */
export class PublishingConnection {
  readonly subscriber: Subscriber;
  private readonly stream: Duplex;
  private readonly heartbeat: Heartbeat;
  private readonly sender: AcknowledgedSender;
  private readonly publisher: MqttPublisher;
  private readonly cancelTimeout: Cancel;
  private isClosed = false;

  constructor(
    private readonly socket: Socket,
    options: IClientOptions,
    private readonly listener: PublishingListener,
  ) {
    const lose = (reason: string): void => this.lose(reason);
    this.cancelTimeout = listener.clock.after(CONNECT_TIMEOUT_MS, () => lose('the broker does not answer'));
    this.stream = clientStream(socket);
    this.listenToSocket();
    const client = new MqttClient(() => this.stream, options);
    const heartbeat = (this.heartbeat = new Heartbeat(listener.clock, {
      ping: () => client.sendPing(),
      beat: () => void (this.publisher.isStuck() && lose('the broker acknowledges no message')),
      silent: lose,
    }));
    this.sender = new AcknowledgedSender(socket, () => client.messageIdProvider.allocate() ?? 1);
    this.publisher = new MqttPublisher(client, this.sender, heartbeat, 1);
    this.subscriber = new Subscriber({
      ...{ client, heartbeat, link: listener, plan: new Map(), isPersistent: false },
      fallingBack: () => undefined,
      failed: lose,
    });
    client.on('error', (error) => lose(error.message));
    client.on('connect', () => {
      if (this.isClosed) return;
      this.cancelTimeout();
      heartbeat.start();
      listener.connected();
    });
  }

  readonly send: SendRetained = (topic, payload, done) => this.publisher.publish(topic, payload, true, () => done());

  /** Says no goodbye, so that the broker publishes the will. */
  close(): void {
    this.isClosed = true;
    this.cancelTimeout();
    this.subscriber.close();
    this.heartbeat.stop();
    this.socket.destroy();
    this.stream.destroy();
  }

  /** Closes with a goodbye, which cancels the will. */
  leave(): void {
    if (this.socket.writable) this.socket.write(DISCONNECT);
    this.close();
  }

  private listenToSocket(): void {
    const framer = new Framer({
      accepted: () => undefined,
      message: (message) => {
        if (this.isClosed) return;
        if (message.isRetained) this.subscriber.heardRetained();
        if (message.delivery) this.stream.write(message.delivery.answer);
        this.listener.message(message);
      },
      pong: () => this.heartbeat.pong(),
      published: (id) => this.sender.acknowledged(id),
      control: (packet) => this.stream.push(packet),
    });
    this.socket.on('data', (chunk: Buffer) => {
      try {
        if (framer.feed(chunk)) this.heartbeat.heard();
      } catch (error) {
        this.lose(messageOf(error));
      }
    });
    this.socket.on('error', (error) => this.lose(socketFault(error)));
    this.socket.on('close', () => this.lose('the broker closed the connection'));
  }

  private lose(reason: string): void {
    if (this.isClosed) return;
    this.close();
    this.listener.lost(reason);
  }
}
