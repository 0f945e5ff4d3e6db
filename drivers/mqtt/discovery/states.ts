import { SetMap } from '../../../machines/common/set-map.js';
import type { FieldReading } from '../messages.js';
import type { DiscoveredEntity } from './entity.js';
import { LiveEntity, type EntityHost } from './live-entity.js';
import { Payload } from './templates.js';

export interface StatesHost extends EntityHost {
  /** Notes what an availability topic says. Returns whether it has just come back, perhaps since before a restart. */
  hasReturned(topic: string, isThere: boolean): boolean;
}

export const topicsOf = ({ points, availability }: DiscoveredEntity): Set<string> =>
  new Set([...availability, ...points.flatMap(({ sources }) => sources)].map(({ topic }) => topic));

/** Passes each message to the entities that read its topic. */
export class EntityStates {
  private readonly all = new Map<DiscoveredEntity, LiveEntity>();
  private readonly byTopic = new SetMap<string, LiveEntity>();

  constructor(private readonly host: StatesHost) {}

  reads(topic: string): boolean {
    return this.byTopic.get(topic).size > 0;
  }

  isAvailability(topic: string): boolean {
    const [first] = this.byTopic.get(topic);
    return first?.entity.availability.some((source) => source.topic === topic) === true;
  }

  pointsOn(topic: string): string[] {
    return [...this.byTopic.get(topic)].flatMap(({ statePoints }) => statePoints);
  }

  add(entity: DiscoveredEntity): void {
    const live = new LiveEntity(entity, this.host);
    this.all.set(entity, live);
    for (const topic of topicsOf(entity)) this.byTopic.add(topic, live);
    live.start();
  }

  remove(entity: DiscoveredEntity): void {
    const live = this.all.get(entity);
    if (!live) return;
    live.stop();
    this.all.delete(entity);
    for (const topic of topicsOf(entity)) this.byTopic.delete(topic, live);
  }

  close(): void {
    for (const live of this.all.values()) live.stop();
  }

  /** Returns the readings of the message, and apart from them those of entities that it has made available again. */
  hear(topic: string, text: string, isRetained: boolean): { readings: FieldReading[]; returned: LiveEntity[] } {
    const payload = new Payload(text);
    const readers = [...this.byTopic.get(topic)];
    const before = readers.map(({ isAvailable }) => isAvailable);
    const verdicts = readers.map((live) => live.hearAvailability(topic, payload));
    const isBack =
      verdicts.some((each) => each !== undefined) && this.host.hasReturned(topic, !verdicts.includes(false));
    const lost = readers.filter((live, index) => before[index] && !live.isAvailable);
    this.host.stale(
      lost.flatMap(({ statePoints }) => statePoints),
      'its device is unavailable',
    );
    return {
      readings: readers.flatMap((live) => live.hearState(topic, payload, isRetained)),
      returned: readers.filter((live, index) => live.isAvailable && verdicts[index] && (isBack || !before[index])),
    };
  }
}
