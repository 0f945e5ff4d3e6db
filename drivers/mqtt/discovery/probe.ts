import type { ProbeLink, ProbeRow } from '../../../actors/probe.js';
import { withoutPadding } from '../payloads.js';
import type { MqttSettings } from '../settings.js';
import { Announcements } from './announcements.js';
import { HOLDS_PIN, type DiscoveredEntity } from './entity.js';
import { describeTakes, whyHidden } from './known-points.js';
import { EntityRegistry } from './registry.js';
import { EntityStates, topicsOf } from './states.js';

const nothing = (): undefined => undefined;

/** Lists every entity for `castellan probe`, under the name that the controller has given it, or would. */
export class DiscoveryListing {
  private readonly announcements: Announcements;
  private readonly registry: EntityRegistry;
  private readonly announced = new Map<string, string>();
  private readonly messages: [topic: string, payload: string][] = [];
  private readonly asked = new Set<string>();

  constructor(
    private readonly settings: MqttSettings,
    private readonly link: ProbeLink,
  ) {
    this.announcements = new Announcements(settings);
    this.registry = new EntityRegistry(settings, link.memory);
  }

  /** The announcements' filters, and the topics of the stored entities. */
  get filters(): string[] {
    return [...this.announcements.filters, ...this.unasked(this.registry.entities.values())];
  }

  /** Returns further topics to subscribe to. Names are given only at the end, so that the order of messages does not count. */
  hear(topic: string, padded: string): string[] {
    const payload = withoutPadding(padded);
    if (!this.announcements.takes(topic)) {
      if (this.asked.has(topic) && payload !== '') this.messages.push([topic, payload]);
      return [];
    }
    this.announced.set(topic, payload);
    const trial = new EntityRegistry(this.settings, { recall: nothing, memories: () => [] });
    return this.unasked(trial.apply(this.announcements.read(topic, payload)).added);
  }

  end(): void {
    const { link, registry, announcements } = this;
    const { refused } = registry.apply([...this.announced].flatMap((message) => announcements.read(...message)));
    const values = new Map<string, string>();
    const failures = new Map<string, string>();
    const states = new EntityStates({
      link: { clock: link.clock, lastValue: nothing },
      report: nothing,
      hasReturned: () => false,
      stale: (points, reason) => points.forEach((point) => failures.set(point, failures.get(point) ?? reason)),
      complain: ({ name }, reason) => failures.set(name, reason),
    });
    const entities = [...registry.entities.values()].sort((a, b) => a.name.localeCompare(b.name));
    for (const entity of entities) states.add(entity);
    for (const [topic, payload] of this.messages)
      for (const [point, value] of states.hear(topic, payload, false).readings) values.set(point, value ?? 'null');
    states.close();
    const rows = entities.flatMap((entity) => this.rowsOf(entity, values, failures));
    // Only the first rows are printed, so faults go first.
    rows.sort((a, b) => +(a.failure === undefined) - +(b.failure === undefined));
    for (const row of [...refused.map(([point, failure]) => ({ point, failure })), ...rows]) link.show(row);
  }

  private rowsOf(entity: DiscoveredEntity, values: Map<string, string>, failures: Map<string, string>): ProbeRow[] {
    const { id, name, fault, points, isMinor } = entity;
    if (fault === HOLDS_PIN) return [{ point: name, source: id, notes: [fault] }];
    if (fault !== undefined) return [{ point: name, source: id, failure: fault }];
    return points.map(({ name: point, sources, control }) => {
      const [value, failure] = [values.get(point), failures.get(point)];
      const takes = control && `takes ${describeTakes(control.takes) || 'any text'}`;
      const silent = sources.length > 0 && (value ?? failure) === undefined ? 'no state came' : undefined;
      const notes = [whyHidden(this.settings, name, isMinor), takes, silent].filter((note) => note !== undefined);
      return { point, source: id, notes, ...(failure === undefined ? value !== undefined && { value } : { failure }) };
    });
  }

  private unasked(entities: Iterable<DiscoveredEntity>): string[] {
    const topics = [...entities].flatMap((entity) => [...topicsOf(entity)]);
    return topics.filter((topic) => !this.asked.has(topic) && this.asked.add(topic));
  }
}
