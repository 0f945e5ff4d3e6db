import { LIMITS } from '../../machines/common/limits.js';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import type { MessageBuffer } from './message-buffer.js';
import type { DroppedMessages } from './dropped-messages.js';
import { payloadFault, type BrokerMessage } from './framer.js';
import type { FieldReading } from './messages.js';
import { decode, failureIn, parsePayload, withoutPadding } from './payloads.js';
import { plainFilters, type MqttSettings, type MqttPoint } from './settings.js';
import { covers } from './topics.js';

interface Route {
  readonly points: [name: string, point: MqttPoint][];
  /** Whether the topic is also a datapoint of its own. */
  readonly isPlain: boolean;
}

/** Turns messages into readings of datapoints. */
export class Router {
  private readonly plain: readonly string[];
  private readonly routes = new Map<string, Route>();
  /** Names that no topic may report under. */
  private readonly taken: ReadonlySet<string>;

  constructor(
    settings: MqttSettings,
    private readonly buffer: MessageBuffer,
    private readonly dropped: DroppedMessages,
    /** Whether the broker may send more than the settings ask for. */
    private readonly getsMore: boolean,
    private readonly isPin: (topic: string, value: string) => boolean = () => false,
  ) {
    const plain = (this.plain = plainFilters(settings));
    for (const [name, point] of Object.entries(settings.points)) {
      const { topic } = point;
      if (topic === undefined || this.routes.get(topic)?.points.push([name, point])) continue;
      this.routes.set(topic, { points: [[name, point]], isPlain: plain.some((filter) => covers(filter, topic)) });
    }
    this.taken = new Set([CONNECTION_POINT, ...Object.keys(settings.points)]);
  }

  route({ topic, payload: padded, isOversize }: BrokerMessage, isRetained: boolean): void {
    const route = this.routes.size === 0 ? undefined : this.routes.get(topic);
    if (!route && this.getsMore && !this.plain.some((filter) => covers(filter, topic))) return;
    if (padded === undefined) return this.dropped.add(payloadFault(isOversize), topic);
    const payload = withoutPadding(padded);
    if (route) {
      const readings = this.readPoints(route, topic, payload);
      if (route.isPlain && this.isDatapoint(topic, payload)) readings.push([topic, payload]);
      if (readings.length > 0) this.buffer.whole({ readings, isRetained });
    } else if (this.isDatapoint(topic, payload)) {
      if (isRetained) this.buffer.whole({ readings: [[topic, payload]], isRetained });
      else this.buffer.live(topic, payload);
    }
  }

  /** The datapoints that only refused filters lead to: the named ones, and those among `known`. */
  cutOff(isGranted: ReadonlyMap<string, boolean>, known: readonly string[]): string[] {
    const needsRefused = (takes: (filter: string) => boolean): boolean => {
      const filters = [...isGranted.keys()].filter(takes);
      return filters.length > 0 && filters.every((filter) => !isGranted.get(filter));
    };
    const named = [...this.routes].flatMap(([topic, { points }]) =>
      needsRefused((filter) => covers(filter, topic)) ? points.map(([name]) => name) : [],
    );
    const topics = known.filter((point) => !this.taken.has(point));
    return [...named, ...topics.filter((topic) => needsRefused((filter) => covers(filter.toLowerCase(), topic)))];
  }

  private readPoints({ points }: Route, topic: string, payload: string): FieldReading[] {
    // An empty message only clears a retained one.
    const needsJson = payload !== '' && points.some(([, { field }]) => field !== undefined);
    const failure = needsJson ? failureIn(payload) : undefined;
    const data = needsJson && failure === undefined ? parsePayload(payload) : null;
    if (data === undefined) this.dropped.add('the payload is not JSON', topic);
    const readings: FieldReading[] = [];
    try {
      for (const [name, point] of points) {
        const value = decode(point, payload, data);
        if (failure !== undefined && point.field !== undefined) readings.push([name, failure, true]);
        else if (value === null || (value !== undefined && this.fits(topic, value))) readings.push([name, value]);
      }
      return readings;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.dropped.add('the JSON is nested too deeply', topic);
      return [];
    }
  }

  /** Whether the topic can report this payload under its own name. */
  private isDatapoint(topic: string, payload: string): boolean {
    if (topic.length > LIMITS.nameLength) {
      this.dropped.add(`a name has at most ${LIMITS.nameLength} characters`, topic);
      return false;
    }
    // The names that are taken have no slash, and most topics do.
    return (topic.includes('/') || !this.taken.has(topic.toLowerCase())) && this.fits(topic, payload);
  }

  private fits(topic: string, value: string): boolean {
    if (this.isPin(topic, value)) {
      this.dropped.add('it may hold a PIN, which must stay out of the journal', topic);
      return false;
    }
    if (value.length <= LIMITS.valueLength) return true;
    this.dropped.add(`a value has at most ${LIMITS.valueLength} characters`, topic);
    return false;
  }
}
