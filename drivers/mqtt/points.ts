import { REDACTED } from '../../actors/runtime/deployment.js';
import type { PointSpec, PointTable } from '../../machines/datapoints.js';
import { withDiscovered } from './discovery/known-points.js';
import { decodedAway } from './payloads.js';
import { plainFilters, type MqttSettings } from './settings.js';
import { covers, publishFault, topicFault } from './topics.js';

/** The core looks a topic up for each write, and only `check` asks whether it is subscribed to. */
class Topic implements PointSpec {
  constructor(
    private readonly topic: string,
    private readonly filters: readonly string[],
  ) {}

  get readable(): boolean {
    const { topic, filters } = this;
    // A filter from the environment is hidden from the core, and may match anything.
    return !topicFault(topic) && filters.some((filter) => filter.includes(REDACTED) || covers(filter, topic));
  }

  get writable(): boolean {
    return this.whyNotWritable === undefined;
  }

  get whyNotWritable(): string | undefined {
    return publishFault(this.topic);
  }
}

export function mqttPoints(settings: MqttSettings): PointTable {
  const filters = plainFilters(settings).map((filter) => filter.toLowerCase());
  const named = new Map<string, PointSpec>();
  for (const [name, point] of Object.entries(settings.points)) {
    const { topic, commandTopic, repeating } = point;
    const neverReads = (word: string): string | undefined => decodedAway(point, word);
    named.set(name, { readable: topic !== undefined, writable: commandTopic !== undefined, repeating, neverReads });
  }
  const declared: PointTable = (point) => named.get(point) ?? new Topic(point, filters);
  return settings.homeAssistant?.discover ? withDiscovered(settings, declared) : declared;
}
