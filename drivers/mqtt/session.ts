import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { MqttClient } from 'mqtt';
import type { DriverLink, DriverSession, Settle } from '../../actors/driver.js';
import type { Command } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { AcknowledgedSender } from './acknowledged-sender.js';
import type { BrokerAddress } from './address.js';
import type { MqttDiscovery } from './discovery/index.js';
import { isTopic, UNDISCOVERED } from './discovery/known-points.js';
import { Framer, type BrokerMessage } from './framer.js';
import { Heartbeat } from './heartbeat.js';
import { MessageBuffer } from './message-buffer.js';
import { DroppedMessages } from './dropped-messages.js';
import { encode } from './payloads.js';
import { PersistentSession } from './persistent/persistent-session.js';
import { forgetSession } from './persistent/session-record.js';
import { MqttPublisher, type Qos } from './publisher.js';
import { Router } from './router.js';
import type { MqttSettings, MqttPoint } from './settings.js';
import { Subscriber } from './subscriber.js';
import { planSubscriptions } from './subscription-plan.js';
import { clientOptions, clientStream, DISCONNECT, openSocket, sessionIdentity, socketFault } from './transport.js';

/** With this many commands unsettled, messages wait, so that those they cause still fit into the command queue. */
const MOST_UNSETTLED = 5000;
/** Less than this, and no whole packet, is no sign of life: it may be rubbish that swallows the answers to pings. */
const LIVELY_CHUNK_BYTES = 500;

/** One connection to a broker. */
export class MqttSession implements DriverSession {
  private readonly socket: Socket;
  private readonly stream: Duplex;
  private readonly client: MqttClient;
  private readonly heartbeat: Heartbeat;
  private readonly sender: AcknowledgedSender;
  private readonly publisher: MqttPublisher;
  private readonly dropped: DroppedMessages;
  private readonly buffer: MessageBuffer;
  private readonly router: Router;
  private readonly named: ReadonlyMap<string, MqttPoint>;
  private readonly filters: readonly string[];
  private readonly subscriber: Subscriber;
  private readonly persistent: PersistentSession | undefined;
  private discovery: MqttDiscovery | undefined;
  private isClosed = false;

  constructor(
    address: BrokerAddress,
    private readonly settings: MqttSettings,
    private readonly link: DriverLink,
  ) {
    this.named = new Map(Object.entries(settings.points));
    this.dropped = new DroppedMessages(link);
    this.buffer = new MessageBuffer(
      link,
      this.dropped,
      () => this.publisher.unsettled >= MOST_UNSETTLED || link.congested(),
      () => this.persistent?.settle(),
    );
    const plan = planSubscriptions(settings);
    const isWidened = [...plan.values()].some((parts) => parts.length > 0);
    this.filters = [...plan.keys()];
    const getsMore = isWidened || settings.persistentSession || settings.homeAssistant?.discover === true;
    const isPin = (topic: string, value: string): boolean => this.discovery?.isPin(topic, value) === true;
    this.router = new Router(settings, this.buffer, this.dropped, getsMore, isPin);
    this.heartbeat = new Heartbeat(link.clock, {
      ping: () => this.client.sendPing(),
      beat: () => void (this.publisher.isStuck() && this.lose('the broker acknowledges no message')),
      silent: (reason) => this.lose(reason),
    });
    this.socket = openSocket(address, settings);
    this.stream = clientStream(this.socket);
    this.listenToSocket();
    this.client = new MqttClient(() => this.stream, clientOptions(address, settings, link));
    this.sender = new AcknowledgedSender(this.socket, () => this.client.messageIdProvider.allocate() ?? 1);
    this.publisher = new MqttPublisher(this.client, this.sender, this.heartbeat, settings.qos as Qos);
    this.subscriber = new Subscriber({
      client: this.client,
      heartbeat: this.heartbeat,
      link,
      plan,
      isPersistent: settings.persistentSession,
      fallingBack: (parts) => this.persistent?.noteFilters(parts),
      failed: (reason) => this.lose(reason),
    });
    this.persistent = settings.persistentSession ? this.persistentSession() : undefined;
    this.client.on('error', (error) => this.lose(error.message));
    this.client.on('connect', () => this.synchronise());
  }

  write(point: string, { target, value }: Command, settle: Settle): void {
    const named = this.named.get(point);
    if (!named && this.discovery?.has(point)) return this.writeDiscovered(this.discovery.command(point, value), settle);
    if (!named && this.discovery && !isTopic(this.settings, point)) return settle(UNDISCOVERED);
    if (!named) return this.publisher.publish(target, value, this.settings.retain, settle);
    if (named.commandTopic === undefined) return settle('the datapoint is read-only');
    this.publisher.publish(named.commandTopic, encode(named, value), named.retain ?? this.settings.retain, settle);
  }

  close(): void {
    this.isClosed = true;
    this.subscriber.close();
    this.persistent?.close();
    this.discovery?.close();
    this.heartbeat.stop();
    this.buffer.close();
    this.dropped.close();
    // A goodbye would cancel the will, and a controller that has stopped is offline too.
    if (this.client.connected && !this.settings.will && this.socket.writable) this.socket.write(DISCONNECT);
    this.socket.destroy();
    this.stream.destroy();
  }

  private writeDiscovered(command: ReturnType<MqttDiscovery['command']>, settle: Settle): void {
    if (typeof command === 'string') return settle(command);
    let open = command.messages.length;
    for (const [topic, payload] of command.messages)
      this.publisher.publish(topic, payload, command.retain, () => void (--open === 0 && settle()));
  }

  private async discover(): Promise<void> {
    const { MqttDiscovery } = await import('./discovery/index.js');
    if (this.isClosed) return;
    const { settings, link, buffer, dropped, subscriber, filters } = this;
    this.discovery = new MqttDiscovery({ settings, link, buffer, dropped, subscriber, filters });
    this.discovery.synchronise(() => this.align());
  }

  private persistentSession(): PersistentSession {
    const { link, heartbeat, buffer, subscriber, filters, settings } = this;
    return new PersistentSession({
      ...{ link, heartbeat, buffer, subscriber, filters },
      identity: sessionIdentity(settings, link),
      ttlMs: settings.commandTtlSeconds * SECOND_MS,
      send: (packets) => this.stream.write(packets),
      align: () => this.align(),
    });
  }

  private listenToSocket(): void {
    const framer = new Framer({
      accepted: (isSessionPresent) => this.persistent?.accepted(isSessionPresent),
      message: (message) => this.receive(message),
      pong: () => {
        // What waits for this answer must find the messages before it accounted for.
        this.persistent?.settle();
        this.heartbeat.pong();
      },
      published: (id) => this.sender.acknowledged(id),
      control: (packet) => this.stream.push(packet),
    });
    this.socket.on('data', (chunk: Buffer) => {
      try {
        if (framer.feed(chunk) || chunk.length >= LIVELY_CHUNK_BYTES) this.heartbeat.heard();
        this.persistent?.settle();
      } catch (error) {
        this.lose(messageOf(error));
      }
    });
    this.socket.on('error', (error) => this.lose(socketFault(error)));
    this.socket.on('close', () => this.lose('the broker closed the connection'));
  }

  private receive(message: BrokerMessage): void {
    if (message.isRetained) this.subscriber.heardRetained();
    if (this.persistent)
      return this.persistent.receive(message, (isRetained) => this.router.route(message, isRetained));
    if (message.delivery) this.stream.write(message.delivery.answer);
    if (!this.discovery) return this.router.route(message, message.isRetained);
    this.link.together(() => {
      this.discovery?.receive(message);
      this.router.route(message, message.isRetained);
    });
  }

  private synchronise(): void {
    if (this.isClosed) return;
    this.link.connected();
    this.heartbeat.start();
    const { will } = this.settings;
    if (will) this.sender.send(will.topic, will.onlinePayload, will.retain, () => undefined);
    if (this.persistent) return this.persistent.synchronise();
    forgetSession(this.link);
    if (this.settings.homeAssistant?.discover) this.discover().catch((error: unknown) => this.lose(messageOf(error)));
    else this.subscriber.subscribe(this.filters, () => this.align());
  }

  private align(): void {
    const { link } = this;
    const { answers } = this.subscriber;
    if ([...answers.values()].includes(false))
      link.unreadable(this.router.cutOff(answers, link.knownPoints()), 'the broker refused the subscription');
    link.aligned();
    this.buffer.aligned();
  }

  private lose(reason: string): void {
    if (this.isClosed) return;
    this.buffer.flush();
    this.persistent?.settle();
    this.link.lost(reason);
  }
}
