import { z } from 'zod';
import { parseJson } from '../../../machines/common/parse-json.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { CONNECTION_POINT, type DriverMemory } from '../../../machines/datapoints.js';
import type { MqttSettings } from '../settings.js';
import type { Announcement } from './announcements.js';
import type { EntityConfig } from './configs.js';
import { compileEntity, isMinor, unusable, type DiscoveredEntity } from './entity.js';
import { Fields } from './fields.js';
import { POINT_KEY } from './known-points.js';

export const MOST_ENTITIES = 10_000;
export const LONGEST_CONFIG = 12_000;
const LONGEST_ID = 300;
const LONGEST_NAME = 120;
const LONGEST_KIND = 20;
const ENTITY_KEY = 'entity ';

/** One that was removed keeps only its name, for its return. */
const storedShape = z.object({ name: z.string(), config: z.record(z.string(), z.unknown()).optional() });

const topicOf = (id: string): string => id.split('#', 1)[0] ?? id;

const slug = (wish = ''): string => (wish.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join('_');

function wishedName(id: string, config: EntityConfig, prefix: string): string {
  const fields = new Fields(config);
  const fromTopic = id.slice(prefix.length + 1).replace(/^[^/]*\/|\/config(?=#|$)/g, '');
  const wishes = [fields.text('default_entity_id')?.replace(/^[^.]*\./, ''), fields.text('object_id'), fromTopic];
  const name = (wishes.map(slug).find(Boolean) ?? 'entity').slice(0, LONGEST_NAME);
  // zigbee2mqtt gives a lamp and its firmware one name, and the firmware's message may come first.
  return config['platform'] === 'update' && !/update|firmware/.test(name) ? `${name}_update` : name;
}

export interface RegistryChanges {
  readonly removed: DiscoveredEntity[];
  readonly added: DiscoveredEntity[];
  /** Messages and entities that were not taken. */
  readonly refused: [id: string, reason: string][];
  /** Entities whose own name belongs to another. */
  readonly renamed: DiscoveredEntity[];
}

/** The entities of one server, and the names that they were given. */
export class EntityRegistry {
  readonly entities = new Map<string, DiscoveredEntity>();
  private readonly nameById = new Map<string, string>();
  private readonly idByName = new Map<string, string>();
  private readonly idsByTopic = new SetMap<string, string>();
  /** Those that have a name and no entity, oldest first. */
  private readonly gone = new Set<string>();
  private unsaved = new Map<string, string | undefined>();

  constructor(
    private readonly settings: MqttSettings,
    memory: DriverMemory,
    private readonly holdsSecret: (text: string) => boolean = () => false,
  ) {
    const keys = memory.memories();
    // This release may make other points of a stored config than the one that stored it.
    for (const key of keys) if (key.startsWith(POINT_KEY)) this.unsaved.set(key, undefined);
    for (const key of keys.filter((each) => each.startsWith(ENTITY_KEY))) {
      const [id, stored] = [key.slice(ENTITY_KEY.length), parseJson(storedShape, memory.recall(key))];
      if (!stored) continue;
      this.bind(id, stored.name);
      if (stored.config) this.add(id, stored.name, stored.config);
      else this.gone.add(id);
    }
  }

  apply(announcements: readonly Announcement[]): RegistryChanges {
    const changes: RegistryChanges = { removed: [], added: [], refused: [], renamed: [] };
    const fresh: [id: string, config: EntityConfig][] = [];
    for (const announcement of new Map(announcements.map((each) => [each.topic, each])).values()) {
      const { topic } = announcement;
      if ('fault' in announcement) {
        changes.refused.push([topic, announcement.fault]);
        continue;
      }
      const configs = new Map([...announcement.configs].map(([key, each]) => [key ? `${topic}#${key}` : topic, each]));
      for (const id of [...this.idsByTopic.get(topic)]) {
        const entity = this.entities.get(id);
        if (entity && JSON.stringify(entity.config) === jsonOf(configs.get(id))) configs.delete(id);
        else if (entity) changes.removed.push(this.remove(entity));
      }
      for (const entry of configs) fresh.push(entry);
    }
    // Those that have a name keep it. Where two wish for one, the order of their messages must not decide.
    const rank = ([id, config]: [string, EntityConfig]): string => `${+!this.nameById.has(id)}${+isMinor(config)}${id}`;
    const ranked = fresh.map((entry) => [rank(entry), ...entry] as const).sort(([a], [b]) => (a < b ? -1 : 1));
    for (const [, id, config] of ranked) {
      const refusal = this.refusal(id, config);
      if (refusal !== undefined) changes.refused.push([id, refusal]);
      else this.admit(id, config, changes);
    }
    return changes;
  }

  /** What to remember, and with undefined what to forget, since the last call. */
  takeUnsaved(): ReadonlyMap<string, string | undefined> {
    const { unsaved } = this;
    this.unsaved = new Map();
    return unsaved;
  }

  private refusal(id: string, config: EntityConfig): string | undefined {
    if (id.length > LONGEST_ID) return `its topic has more than ${LONGEST_ID} characters`;
    if ((jsonOf(config)?.length ?? Infinity) > LONGEST_CONFIG) return `it has more than ${LONGEST_CONFIG} characters`;
    return this.entities.size < MOST_ENTITIES ? undefined : `a server has at most ${MOST_ENTITIES} entities`;
  }

  private admit(id: string, config: EntityConfig, changes: RegistryChanges): void {
    const known = this.nameById.get(id);
    if (known !== undefined) return void changes.added.push(this.add(id, known, config));
    const wish = wishedName(id, config, this.settings.homeAssistant?.prefix ?? '');
    const withKind = `${wish}_${slug(new Fields(config).text('platform')).slice(0, LONGEST_KIND)}`;
    let name = this.isTaken(wish) ? withKind : wish;
    for (let count = 2; this.isTaken(name); count++) name = `${withKind}_${count}`;
    const [oldest] = this.nameById.size >= MOST_ENTITIES ? this.gone : [];
    const displaced = this.idByName.get(name) ?? oldest;
    if (displaced !== undefined) this.forget(displaced);
    this.bind(id, name);
    const entity = this.add(id, name, config);
    changes.added.push(entity);
    if (name !== wish) changes.renamed.push(entity);
  }

  /** A device that replaces a removed one may have its name. */
  private isTaken(name: string): boolean {
    const isDeclared = name === CONNECTION_POINT || Object.hasOwn(this.settings.points, name);
    return isDeclared || this.entities.has(this.idByName.get(name) ?? '');
  }

  private bind(id: string, name: string): void {
    this.nameById.set(id, name);
    this.idByName.set(name, id);
  }

  private forget(id: string): void {
    this.idByName.delete(this.nameById.get(id) ?? '');
    this.nameById.delete(id);
    this.gone.delete(id);
    this.unsaved.set(ENTITY_KEY + id, undefined);
  }

  private add(id: string, name: string, config: EntityConfig): DiscoveredEntity {
    const json = JSON.stringify({ name, config });
    let entity = compileEntity(id, name, config);
    if (this.holdsSecret(JSON.stringify([name, entity.points.map(({ record }) => record.info)])))
      entity = unusable(id, name, config, 'its name holds the text of a password of this site');
    this.entities.set(id, entity);
    this.gone.delete(id);
    this.idsByTopic.add(topicOf(id), id);
    // With a password such as `mqtt`, a topic may well hold its text. The entity then needs its announcement at each start.
    if (!this.holdsSecret(id + json)) this.unsaved.set(ENTITY_KEY + id, json);
    else if (!this.holdsSecret(id + name)) this.unsaved.set(ENTITY_KEY + id, JSON.stringify({ name }));
    for (const point of entity.points) this.unsaved.set(POINT_KEY + point.name, JSON.stringify(point.record));
    return entity;
  }

  private remove(entity: DiscoveredEntity): DiscoveredEntity {
    const { id, name, points } = entity;
    this.idsByTopic.delete(topicOf(id), id);
    this.entities.delete(id);
    this.gone.add(id);
    if (!this.holdsSecret(id + name)) this.unsaved.set(ENTITY_KEY + id, JSON.stringify({ name }));
    for (const point of points) this.unsaved.set(POINT_KEY + point.name, undefined);
    return entity;
  }
}

/** Undefined also where it is nested too deeply to write. */
function jsonOf(config: EntityConfig | undefined): string | undefined {
  try {
    return JSON.stringify(config);
  } catch {
    return undefined;
  }
}
