import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';

export const THRESHOLD = 25;
export const PACED_PER_SECOND = 200;

/** Messages under way in a flood: enough to keep a contender busy, and too few for the broker to drop one. */
const WINDOW = 500;
const PROBE_EVERY_MS = 10;
const LONGEST_START_MS = 180_000;
const LONGEST_SILENCE_MS = 30_000;

export const percentile = (sorted, share) => sorted[Math.ceil(sorted.length * share) - 1];

/** Sends to each rule in turn. Every value is new, and must come back once, on its rule's topic and in its order. */
export class Load {
  #client;
  #rules;
  #lastValue = THRESHOLD;
  #awaited = new Map();
  #lastReplies = new Map();
  #onReply = () => undefined;
  #fault;

  static async connect(port, rules) {
    const client = await connectAsync({ host: '127.0.0.1', port, reconnectPeriod: 0 });
    client.stream.setNoDelay(true);
    await client.subscribeAsync('out/#', { qos: 0 });
    return new Load(client, rules);
  }

  constructor(client, rules) {
    this.#client = client;
    this.#rules = rules;
    client.on('message', (topic, payload) => this.#check(topic, payload.toString()));
    client.on('error', (error) => this.fail(error.message));
  }

  fail(reason) {
    this.#fault ??= reason;
  }

  close() {
    return this.#client.endAsync(true);
  }

  /** A contender has started once its last rule answers. */
  async awaitFirstReply() {
    const giveUpAt = performance.now() + LONGEST_START_MS;
    while (this.#lastReplies.size === 0) {
      if (performance.now() > giveUpAt) this.fail('it never answered');
      this.#send(this.#rules - 1);
      await this.#pause(PROBE_EVERY_MS);
    }
    // What was sent before it subscribed gets no reply.
    const [answered] = this.#lastReplies.values();
    for (const value of this.#awaited.keys()) if (Number(value) < answered) this.#awaited.delete(value);
  }

  /** A value at the threshold must get no reply: it would come before that of the value after it. */
  async checkThreshold() {
    this.#client.publish('in/0', String(THRESHOLD));
    this.#send(0);
    await this.#awaitReplies();
  }

  async flood(messages, longestSeconds) {
    const startedAt = performance.now();
    let sent = 0;
    let endedAt = startedAt;
    const fill = () => {
      endedAt = performance.now();
      const isOver = endedAt - startedAt > longestSeconds * 1000;
      for (; !isOver && sent < messages && this.#awaited.size < WINDOW; sent++) this.#send();
    };
    this.#onReply = fill;
    fill();
    await this.#awaitReplies();
    return { replies: sent, seconds: (endedAt - startedAt) / 1000 };
  }

  /** Keeps its pace whether or not replies come, so a stall delays every message that falls into it. */
  async pace(messages) {
    const trips = [];
    this.#onReply = (sentAt) => trips.push(performance.now() - sentAt);
    const startedAt = performance.now();
    for (let sent = 0; sent < messages; sent++) {
      const earlyMs = startedAt + (sent * 1000) / PACED_PER_SECOND - performance.now();
      if (earlyMs > 0) await this.#pause(earlyMs);
      this.#send();
    }
    await this.#awaitReplies();
    trips.sort((a, b) => a - b);
    return { p50Ms: percentile(trips, 0.5), p99Ms: percentile(trips, 0.99) };
  }

  #send(rule = this.#lastValue % this.#rules) {
    const value = String(++this.#lastValue);
    this.#awaited.set(value, { topic: `out/${rule}`, sentAt: performance.now() });
    this.#client.publish(`in/${rule}`, value);
  }

  #check(topic, value) {
    const awaited = this.#awaited.get(value);
    if (awaited?.topic !== topic) return this.fail(`a wrong or repeated reply: ${topic} ${value}`);
    if (Number(value) < this.#lastReplies.get(topic)) return this.fail(`a reply out of order: ${topic} ${value}`);
    this.#awaited.delete(value);
    this.#lastReplies.set(topic, Number(value));
    this.#onReply(awaited.sentAt);
  }

  async #awaitReplies() {
    let progress;
    let progressAt;
    do {
      const replies = this.#lastValue - this.#awaited.size;
      if (replies !== progress) [progress, progressAt] = [replies, performance.now()];
      if (performance.now() - progressAt > LONGEST_SILENCE_MS) this.fail(`${this.#awaited.size} replies never came`);
      await this.#pause(20);
    } while (this.#awaited.size > 0);
    this.#onReply = () => undefined;
  }

  async #pause(ms) {
    await sleep(ms);
    if (this.#fault) throw new Error(this.#fault);
  }
}
