import type { MqttClient } from 'mqtt';
import type { DriverLink } from '../../actors/driver.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import { listed, messageOf, quote } from '../../machines/common/text.js';
import type { Heartbeat } from './heartbeat.js';
import type { SubscriptionPlan } from './subscription-plan.js';
import { SUBSCRIPTION_REFUSED } from './transport.js';

/** How long a broker that looks messages up in the background gets to send the next. */
export const LOOK_UP_MS = 100;
const FILTERS_IN_A_PACKET = 100;

export interface SubscriberParts {
  readonly client: MqttClient;
  readonly heartbeat: Heartbeat;
  readonly link: Pick<DriverLink, 'clock' | 'log'>;
  readonly plan: SubscriptionPlan;
  readonly isPersistent: boolean;
  /** Called before the broker is asked for filters that are not in the plan. */
  fallingBack(parts: readonly string[]): void;
  failed(reason: string): void;
}

/** Subscribes, and waits for the retained messages that follow. */
export class Subscriber {
  /** The filters that the broker has answered for, and whether it granted each. */
  readonly answers = new Map<string, boolean>();
  private retainedCount = 0;
  private cancelPause: Cancel | undefined;
  private isClosed = false;

  constructor(private readonly parts: SubscriberParts) {}

  /** Calls back once their retained messages are in. */
  subscribe(filters: readonly string[], done: () => void): void {
    if (filters.length === 0) done();
    else this.ask(filters, done);
  }

  /** The broker takes packets in order, so nothing waits for its answer. */
  unsubscribe(filters: readonly string[]): void {
    for (let from = 0; from < filters.length; from += FILTERS_IN_A_PACKET)
      this.parts.client.unsubscribe(filters.slice(from, from + FILTERS_IN_A_PACKET));
  }

  heardRetained(): void {
    this.retainedCount++;
  }

  close(): void {
    this.isClosed = true;
    this.cancelPause?.();
  }

  private ask(waiting: readonly string[], done: () => void): void {
    const { client, isPersistent } = this.parts;
    const filters = waiting.slice(0, FILTERS_IN_A_PACKET);
    if (filters.length === 0) return this.awaitRetained(done);
    // Brokers ration messages that need an answer: at QoS 1, Mosquitto drops the retained ones beyond about a thousand.
    // So those are always fetched at QoS 0, and a persistent session raises the QoS with the next packet.
    if (isPersistent) client.subscribe(filters, { qos: 0 }, () => undefined);
    client.subscribe(filters, { qos: isPersistent ? 1 : 0 }, (error, _granted, answer) => {
      if (this.isClosed) return;
      if (!answer) return this.parts.failed(messageOf(error));
      const instead = filters.flatMap((filter, index) => this.note(filter, answer.granted[index]));
      this.ask([...waiting.slice(FILTERS_IN_A_PACKET), ...instead], done);
    });
  }

  /** Returns the filters to ask for in its place. */
  private note(filter: string, granted: unknown): readonly string[] {
    const { link, plan, isPersistent } = this.parts;
    const parts = plan.get(filter) ?? [];
    if (granted === SUBSCRIPTION_REFUSED && parts.length > 0) {
      const overlap = `${listed(parts.map(quote))} overlap, and the broker refused ${quote(filter)} in their place`;
      link.log('warn', `${overlap}: a message that matches two of them may count twice`);
      this.parts.fallingBack(parts);
      return parts;
    }
    this.answers.set(filter, granted !== SUBSCRIPTION_REFUSED);
    if (granted === SUBSCRIPTION_REFUSED) link.log('error', `the broker refused the subscription to ${quote(filter)}`);
    else if (granted === 0 && isPersistent)
      link.log('warn', `the broker grants ${quote(filter)} only QoS 0, and so keeps none of its messages for us`);
    return [];
  }

  /** MQTT marks no end of the retained messages. They are over once a pause and a ping after it have brought none. */
  private awaitRetained(done: () => void): void {
    const before = this.retainedCount;
    this.cancelPause = this.parts.link.clock.after(LOOK_UP_MS, () =>
      this.parts.heartbeat.roundTrip(() => (this.retainedCount === before ? done() : this.awaitRetained(done))),
    );
  }
}
