import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { MqttClient } from 'mqtt';
import type { ProbeLink, ProbeRow } from '../../actors/probe.js';
import { parseAddress } from './address.js';
import { decode, parsePayload } from './payloads.js';
import { plainFilters, type MqttPoint, type MqttSettings } from './settings.js';
import { covers, withoutOverlap } from './topics.js';
import { openSocket, socketFault, SUBSCRIPTION_REFUSED } from './transport.js';

/** The client library would gather a message of any size. */
const MOST_BYTES = 32 * 1024 * 1024;

function valueIn(point: MqttPoint, payload: string): Pick<ProbeRow, 'value' | 'failure'> {
  const data = point.field === undefined ? null : parsePayload(payload);
  if (data === undefined) return { failure: 'the payload is not JSON' };
  try {
    const value = decode(point, payload, data);
    return value === undefined ? { failure: `the payload has no field ${point.field}` } : { value: value ?? 'null' };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { failure: 'the JSON is nested too deeply' };
  }
}

/** Shows each topic once, and each named point as soon as a message gives it a value. */
class Listing {
  /** The named points without a value, each with what came instead. */
  private readonly awaited = new Map<string, ProbeRow>();
  private readonly byTopic = new Map<string, [name: string, point: MqttPoint][]>();
  private readonly shownTopics = new Set<string>();
  private readonly plain: readonly string[];

  constructor(
    settings: MqttSettings,
    private readonly link: ProbeLink,
  ) {
    this.plain = plainFilters(settings);
    for (const [name, point] of Object.entries(settings.points)) {
      const { topic } = point;
      if (topic === undefined) continue;
      this.byTopic.set(topic, [...(this.byTopic.get(topic) ?? []), [name, point]]);
      this.awaited.set(name, { point: name, source: topic, failure: 'no message came, and none is retained' });
    }
  }

  get filters(): string[] {
    return withoutOverlap([...this.plain, ...this.byTopic.keys()]);
  }

  get isComplete(): boolean {
    return this.plain.length === 0 && this.awaited.size === 0;
  }

  hear(topic: string, bytes: Buffer, isRetained: boolean): void {
    const raw = isUtf8(bytes) ? bytes.toString() : undefined;
    const binary = { failure: `its ${bytes.length} bytes are not UTF-8 text` };
    const kind = isRetained ? 'retained' : 'live';
    for (const [name, point] of this.byTopic.get(topic) ?? []) {
      if (!this.awaited.has(name)) continue;
      const reading = raw === undefined ? binary : valueIn(point, raw);
      const row: ProbeRow = { point: name, source: `${topic}, ${kind}`, raw, ...reading };
      this.awaited.set(name, row);
      if (row.value !== undefined && this.awaited.delete(name)) this.link.show(row);
    }
    if (this.shownTopics.has(topic) || !this.plain.some((filter) => covers(filter, topic))) return;
    this.shownTopics.add(topic);
    this.link.show({ point: topic, source: kind, ...(raw === undefined ? binary : { raw }) });
  }

  refused(filter: string): void {
    const failure = 'the broker refused the subscription';
    if (this.plain.includes(filter)) this.link.show({ point: filter, failure });
    for (const [topic, points] of this.byTopic)
      for (const [name] of covers(filter, topic) ? points : [])
        if (this.awaited.delete(name)) this.link.show({ point: name, source: topic, failure });
  }

  end(): void {
    for (const row of this.awaited.values()) this.link.show(row);
  }
}

/** Listens as a stranger: with the site's client id, session or will, it would disturb the running controller. */
export async function probeMqtt(settings: MqttSettings, link: ProbeLink): Promise<void> {
  const address = parseAddress(settings.url);
  if (!address) throw new Error('its url is not the address of a broker');
  const listing = new Listing(settings, link);
  const discovered = settings.homeAssistant?.discover
    ? new (await import('./discovery/probe.js')).DiscoveryListing(settings, link)
    : undefined;
  const socket = openSocket(address, settings);
  const client = new MqttClient(() => socket, {
    protocolVersion: 4,
    clean: true,
    clientId: `probe${randomUUID().replaceAll('-', '').slice(0, 18)}`,
    username: settings.username ?? address.username,
    password: settings.password ?? address.password,
    reconnectPeriod: 0,
    writeCache: false,
    // The debug log would print the password.
    log: () => undefined,
  });
  let isAccepted = false;
  try {
    await new Promise<void>((resolve, reject) => {
      const endIfComplete = (): void => void (!discovered && listing.isComplete && resolve());
      link.signal.addEventListener('abort', () => (isAccepted ? resolve() : reject(link.signal.reason as Error)));
      socket
        .on('error', (error) => reject(new Error(socketFault(error))))
        .on('data', () => socket.bytesRead > MOST_BYTES && reject(new Error('the broker sends too much to list')));
      client.on('error', reject).on('close', () => reject(new Error('the broker closed the connection')));
      client.on('message', (topic, payload, { retain }) => {
        listing.hear(topic, payload, retain);
        for (const more of discovered?.hear(topic, payload.toString()) ?? [])
          client.subscribe(more, { qos: 0 }, () => undefined);
        endIfComplete();
      });
      client.on('connect', () => {
        isAccepted = true;
        for (const filter of [...listing.filters, ...(discovered?.filters ?? [])])
          client.subscribe(filter, { qos: 0 }, (_error, _granted, answer) => {
            if (answer?.granted[0] === SUBSCRIPTION_REFUSED) listing.refused(filter);
            endIfComplete();
          });
        endIfComplete();
      });
    });
    listing.end();
    discovered?.end();
  } finally {
    client.end(true);
    socket.destroy();
  }
}
