import { QuietLog, type Log } from '../../../actors/log.js';
import type { Cancel, Clock } from '../../../actors/runtime/clock.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { messageOf } from '../../../machines/common/text.js';
import type { BrokerMessage } from '../framer.js';
import { configTopic, discoveryConfig, entityId, entityTopic, OFFLINE, ONLINE } from './discovery-config.js';
import type { Namespace } from './discovery-config.js';
import type { Entity } from './entity.js';
import type { RetainedTopics } from './retained-topics.js';

/** Changes are gathered for this long, and only the last is published. */
export const GATHER_MS = 100;
export const MOST_COMMANDS_WAITING = 1000;

/** Keeps the retained topics of a site's entities up to date, and passes their commands on. */
export class PublishedEntities {
  private entities = new Map<string, Entity>();
  private bySubject = new SetMap<string, string>();
  private readonly changed = new Set<string>();
  private readonly refused = new Set<string>();
  private readonly quiet: QuietLog;
  private cancelGathering: Cancel | undefined;
  private commandsWaiting = 0;

  constructor(
    private readonly namespace: Namespace,
    private readonly topics: RetainedTopics,
    private readonly clock: Clock,
    log: Log,
  ) {
    this.quiet = new QuietLog(log);
  }

  /** Only what differs from before is sent. */
  replace(entities: readonly Entity[]): void {
    const { namespace, topics } = this;
    const next = new Map(entities.map((entity) => [entityId(entity), entity]));
    for (const [id, entity] of this.entities) {
      if (next.get(id)?.component !== entity.component) topics.delete(configTopic(namespace, entity));
      if (next.has(id)) continue;
      topics.delete(entityTopic(namespace.site, id, 'state'));
      topics.delete(entityTopic(namespace.site, id, 'available'));
    }
    this.entities = next;
    this.bySubject = new SetMap();
    for (const [id, entity] of next) {
      this.bySubject.add(entity.subject, id);
      this.publishState(id);
      topics.set(configTopic(namespace, entity), discoveryConfig(namespace.site, entity));
    }
  }

  touch(subject: string): void {
    for (const id of this.bySubject.get(subject)) this.gather(id);
  }

  touchAll(): void {
    for (const id of this.entities.keys()) this.gather(id);
  }

  /** Takes a message on an entity's command topic. */
  command({ topic, payload, isRetained }: BrokerMessage): void {
    const id = topic.split('/').at(-2) ?? '';
    const entity = this.entities.get(id);
    // An empty message only clears a retained one.
    if (payload === '') return;
    if (isRetained) return void this.quiet.write('warn', `the retained command on ${topic} is ignored`);
    if (!entity) return void this.quiet.write('warn', `the command on ${topic} is for no entity`, 'no entity');
    if (!entity.command) return this.refuse(id, entity, 'it is not listed under writable');
    if (payload === undefined) return this.refuse(id, entity, 'the payload is too long, or not text');
    if (this.commandsWaiting >= MOST_COMMANDS_WAITING) return this.refuse(id, entity, 'too many commands are waiting');
    this.commandsWaiting++;
    entity
      .command(payload)
      .then(
        () => this.quiet.forget(id),
        (error: unknown) => this.refuse(id, entity, messageOf(error)),
      )
      .finally(() => this.commandsWaiting--);
  }

  close(): void {
    this.cancelGathering?.();
    this.entities.clear();
  }

  /** The state is sent again, so that a control which has moved ahead falls back. */
  private refuse(id: string, { subject }: Entity, reason: string): void {
    this.quiet.write('warn', `a command for ${subject} was refused: ${reason}`, id);
    if (!this.entities.has(id)) return;
    this.refused.add(id);
    this.gather(id);
  }

  private gather(id: string): void {
    this.changed.add(id);
    this.cancelGathering ??= this.clock.after(GATHER_MS, () => {
      this.cancelGathering = undefined;
      for (const each of this.changed) this.publishState(each);
      for (const each of this.refused) this.topics.sendAgain(entityTopic(this.namespace.site, each, 'state'));
      this.changed.clear();
      this.refused.clear();
    });
  }

  private publishState(id: string): void {
    const state = this.entities.get(id)?.read();
    if (!state) return;
    const { site } = this.namespace;
    this.topics.set(entityTopic(site, id, 'state'), state.payload);
    this.topics.set(entityTopic(site, id, 'available'), state.isAvailable ? ONLINE : OFFLINE);
  }
}
