import type { DriverLink } from '../../../actors/driver.js';
import type { Cancel } from '../../../actors/runtime/clock.js';
import { counted, messageOf, quote } from '../../../machines/common/text.js';
import type { DroppedMessages } from '../dropped-messages.js';
import { payloadFault, type BrokerMessage } from '../framer.js';
import type { MessageBuffer } from '../message-buffer.js';
import type { FieldReading } from '../messages.js';
import { withoutPadding } from '../payloads.js';
import type { MqttSettings } from '../settings.js';
import type { Subscriber } from '../subscriber.js';
import { covers, isWild } from '../topics.js';
import { Announcements } from './announcements.js';
import { HOLDS_PIN, type DiscoveredPoint, type DiscoveredEntity } from './entity.js';
import type { Publication } from './fields.js';
import { accepts, describeTakes, whyHidden } from './known-points.js';
import type { LiveEntity } from './live-entity.js';
import { holdsPin, namesPin } from './pins.js';
import { EntityRegistry } from './registry.js';
import { EntityStates, topicsOf } from './states.js';

/** Announcements come in bursts, and those of one share a commit. */
const GATHER_MS = 100;
const MOST_CHARACTERS_WAITING = 16 * 1024 * 1024;
const MOST_FAULTS_LOGGED = 10;
const OFFLINE_KEY = 'offline ';

export interface DiscoveryParts {
  readonly settings: MqttSettings;
  readonly link: DriverLink;
  readonly buffer: MessageBuffer;
  readonly dropped: DroppedMessages;
  readonly subscriber: Subscriber;
  /** What the server subscribes to for its other points. */
  readonly filters: readonly string[];
}

/** Reads Home Assistant's discovery during one connection. */
export class MqttDiscovery {
  private readonly announcements: Announcements;
  private readonly registry: EntityRegistry;
  private readonly states: EntityStates;
  private readonly points = new Map<string, [DiscoveredEntity, DiscoveredPoint]>();
  private readonly pinTopics = new Set<unknown>();
  private readonly wildFilters: readonly string[];
  private readonly announced = new Map<string, string>();
  /** Until online. A device's retained state counts only once it is known whether the device is there. */
  private retained: Map<string, string> | undefined = new Map();
  private readonly returned = new Set<LiveEntity>();
  private characters = 0;
  /** The topics to subscribe to, until the first round has. */
  private wanted: Set<string> | undefined = new Set();
  private cancelGather: Cancel | undefined;

  constructor(private readonly parts: DiscoveryParts) {
    const { settings, link, buffer, dropped, filters } = parts;
    this.announcements = new Announcements(settings);
    this.wildFilters = [...filters, ...this.announcements.filters].filter(isWild);
    this.registry = new EntityRegistry(settings, link, (text) => link.holdsSecret(text));
    this.states = new EntityStates({
      link,
      report: (readings) => buffer.whole({ readings, isRetained: false }),
      stale: (points, reason) => this.stale(points, reason),
      complain: ({ id }, reason) => dropped.add(reason, id),
      hasReturned: (topic, isThere) => {
        const wasOffline = link.recall(OFFLINE_KEY + topic) !== undefined;
        if (!link.holdsSecret(topic)) link.remember(OFFLINE_KEY + topic, isThere ? undefined : '1');
        return wasOffline && isThere;
      },
    });
    for (const entity of this.registry.entities.values()) this.add(entity);
  }

  /** Reads the announcements, then the states and the server's other topics, and calls back when all retained ones are in. */
  synchronise(done: () => void): void {
    const { subscriber, filters } = this.parts;
    const own = this.announcements.filters;
    subscriber.subscribe(own, () => {
      this.takeAnnouncements();
      const topics = [...(this.wanted ?? [])].filter((topic) => this.states.reads(topic) && !this.isCovered(topic));
      this.wanted = undefined;
      subscriber.subscribe([...filters, ...topics], () => {
        this.takeAnnouncements();
        this.takeRetained();
        this.markRefused(topics);
        this.retained = undefined;
        done();
        this.confirmReturned();
      });
    });
  }

  receive({ topic, payload: padded, isRetained, isOversize }: BrokerMessage): void {
    const isAnnouncement = this.announcements.takes(topic);
    if (!isAnnouncement && !this.states.reads(topic)) return;
    if (padded === undefined) return this.parts.dropped.add(payloadFault(isOversize), topic);
    const payload = withoutPadding(padded);
    if (isAnnouncement) this.announced.set(topic, payload);
    else if (payload === '') return;
    else if (isRetained && this.retained && !this.states.isAvailability(topic)) this.retained.set(topic, payload);
    else return this.hear(topic, payload, isRetained);
    this.characters += topic.length + payload.length;
    if (this.characters > MOST_CHARACTERS_WAITING) {
      this.takeAnnouncements();
      this.takeRetained();
    } else if (isAnnouncement && !this.wanted)
      this.cancelGather ??= this.parts.link.clock.after(GATHER_MS, () => this.takeAnnouncements());
  }

  /** Whether a topic's payload, or a part of it, must stay out of the journal. */
  isPin(topic: string, value: string): boolean {
    return holdsPin(value) || namesPin(topic) || this.pinTopics.has(topic);
  }

  has(point: string): boolean {
    return this.points.has(point);
  }

  /** The messages for a write, or why there are none. */
  command(point: string, value: string): { messages: readonly Publication[]; retain: boolean } | string {
    const [entity, { control } = { control: undefined }] = this.points.get(point) ?? [];
    if (!entity || !control) return 'the datapoint is read-only';
    if (!accepts(control.takes, value)) return `the datapoint takes ${describeTakes(control.takes)}`;
    try {
      return { messages: control.encode(value), retain: entity.retains };
    } catch (error) {
      return messageOf(error);
    }
  }

  close(): void {
    this.cancelGather?.();
    this.states.close();
  }

  private hear(topic: string, payload: string, isRetained: boolean): void {
    const { readings, returned } = this.states.hear(topic, payload, isRetained);
    if (readings.length > 0) this.parts.buffer.whole({ readings, isRetained });
    for (const live of returned) this.returned.add(live);
    if (!this.retained) this.confirmReturned();
  }

  private confirmReturned(): void {
    const readings = [...this.returned].flatMap((live) => (live.isAvailable ? live.lastReadings() : []));
    this.returned.clear();
    if (readings.length > 0) this.parts.buffer.whole({ readings, isRetained: false });
  }

  private takeRetained(): void {
    for (const [topic, payload] of this.retained ?? []) this.hear(topic, payload, true);
    this.retained?.clear();
  }

  /** It waits behind the readings that came before it, which would otherwise undo it. */
  private stale(points: readonly string[], reason: string): void {
    if (points.length === 0) return;
    const readings = points.map((point): FieldReading => [point, null, true]);
    if (this.retained) this.parts.link.unreadable(points, reason);
    this.parts.buffer.whole({ readings, isRetained: false, whyStale: reason });
  }

  private takeAnnouncements(): void {
    const { link, settings } = this.parts;
    this.cancelGather?.();
    this.cancelGather = undefined;
    const heard = [...this.announced].flatMap(([topic, payload]) => this.announcements.read(topic, payload));
    this.announced.clear();
    this.characters = 0;
    const { removed, added, refused, renamed } = this.registry.apply(heard);
    const inputs = link.inputCount();
    link.rememberAll(this.registry.takeUnsaved());
    // An announcement that was not retained does not come again.
    if (link.inputCount() > inputs) link.whenCommitted(() => undefined);

    for (const entity of removed) this.remove(entity);
    const shown = added.filter((entity) => this.add(entity));
    const successors = new Map(shown.map((entity) => [entity.name, entity]));
    const lost = removed.flatMap(({ id, name, points }) =>
      points.filter((point) => !this.points.has(point.name) || successors.get(name)?.id !== id),
    );
    const valued = lost.map(({ name }) => name).filter((name) => link.lastValue(name) !== undefined);
    this.stale(valued, 'its entity was removed');
    this.follow(shown, removed);

    const isWanted = ({ name, isMinor }: DiscoveredEntity): boolean => whyHidden(settings, name, isMinor) === undefined;
    const faulty = added.filter(
      (entity) => entity.fault !== undefined && entity.fault !== HOLDS_PIN && isWanted(entity),
    );
    this.warn([
      ...refused.map(([id, reason]) => `${quote(id)} is not read: ${reason}`),
      ...faulty.map(({ name, fault }) => `${name} is not read: ${fault}`),
      ...renamed.filter(isWanted).map(({ id, name }) => `${quote(id)} is named ${name}, since its own name is taken`),
    ]);
    const before = new Set(removed.map(({ id }) => id));
    const count = shown.flatMap(({ id, points }) => (before.has(id) ? [] : points)).length;
    if (count > 0) link.log('info', `discovered ${counted(count, 'datapoint')}`);
  }

  private warn(lines: readonly string[]): void {
    const { link } = this.parts;
    for (const line of lines.slice(0, MOST_FAULTS_LOGGED)) link.log('warn', line);
    if (lines.length > MOST_FAULTS_LOGGED)
      link.log('warn', `${lines.length - MOST_FAULTS_LOGGED} more like these; castellan probe lists them`);
  }

  /** Returns whether it gives points. */
  private add(entity: DiscoveredEntity): boolean {
    const { settings } = this.parts;
    const { name, config, fault, isMinor } = entity;
    // A template picks the PIN from JSON, whose other fields may still be read.
    if (fault === HOLDS_PIN && !config['value_template']) this.pinTopics.add(config['state_topic']);
    if (fault !== undefined || whyHidden(settings, name, isMinor) !== undefined) return false;
    const points = entity.points.filter((point) => !Object.hasOwn(settings.points, point.name));
    for (const point of points) this.points.set(point.name, [entity, point]);
    this.states.add(points.length === entity.points.length ? entity : Object.assign(entity, { points }));
    for (const topic of topicsOf(entity)) this.wanted?.add(topic);
    return true;
  }

  private remove(entity: DiscoveredEntity): void {
    this.states.remove(entity);
    if (entity.fault === HOLDS_PIN) this.pinTopics.delete(entity.config['state_topic']);
    for (const { name } of entity.points) this.points.delete(name);
  }

  /** Subscribing anew makes the broker send a topic's retained message, which a new entity has not seen. */
  private follow(added: readonly DiscoveredEntity[], removed: readonly DiscoveredEntity[]): void {
    const { subscriber, filters, link } = this.parts;
    const topicsIn = (entities: readonly DiscoveredEntity[]): string[] => [
      ...new Set(entities.flatMap((each) => [...topicsOf(each)])),
    ];
    const idle = topicsIn(removed).filter((topic) => !this.states.reads(topic));
    link.rememberAll(new Map(idle.map((topic) => [OFFLINE_KEY + topic, undefined])));
    if (this.wanted) return;
    const leave = (topics: readonly string[]): void => {
      const own = topics.filter((topic) => !filters.includes(topic));
      subscriber.unsubscribe(own);
      for (const topic of own) subscriber.answers.delete(topic);
    };
    leave(idle);
    // Availability goes first, so that the state of a device that is away does not count.
    const all = topicsIn(added).sort((a, b) => +this.states.isAvailability(b) - +this.states.isAvailability(a));
    subscriber.subscribe(all, () => {
      this.markRefused(all);
      // Under two filters, a press could come twice.
      leave(all.filter((topic) => this.isCovered(topic)));
    });
  }

  private isCovered(topic: string): boolean {
    return this.wildFilters.some((filter) => covers(filter, topic)) || this.parts.filters.includes(topic);
  }

  private markRefused(topics: readonly string[]): void {
    const refused = topics.filter((topic) => this.parts.subscriber.answers.get(topic) === false);
    this.stale(
      refused.flatMap((topic) => this.states.pointsOn(topic)),
      'the broker refused the subscription',
    );
  }
}
