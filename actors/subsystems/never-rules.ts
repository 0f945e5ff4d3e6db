import { z } from 'zod';
import { SECOND_MS } from '../../machines/common/durations.js';
import { SetMap } from '../../machines/common/set-map.js';
import { attemptSubject, connectionSubject } from '../../machines/connections/addresses.js';
import { holds, subjectsOf } from '../../machines/rules/condition.js';
import type { NeverRule } from '../../machines/rules/rule.js';
import type { Core } from '../core/core.js';
import { Rank } from '../core/deadlines.js';
import { type Change, inOrder, noteCause, type StateFollower, triggersOf } from '../core/follower.js';
import { StoredTable } from '../core/stored-table.js';
import type { Subsystem } from '../core/subsystem.js';
import { type Cause, CommitPriority } from '../core/turn.js';
import type { Alarms } from './alarms/alarms.js';
import type { Connections } from './connections.js';
import type { DerivedStates } from './formulas/derived-states.js';
import type { Outbox } from './outbox/outbox.js';

const OWNER = 'never';
/** Real devices answer one by one, so a state that passes sooner is no breach. */
const GRACE_MS = 5 * SECOND_MS;

const schema = z.object({
  /** The elapsed time since which the condition has held. */
  sinceMs: z.number(),
  /** It began as a server came back, and the writes that had waited for that are not all answered. */
  awaitsWrites: z.boolean(),
});

export const neverAlarmName = ({ id }: NeverRule): string => `never.${id.toLowerCase().replace(/\s/g, '_')}`;

interface Parts {
  readonly alarms: Alarms;
  readonly connections: Connections;
  readonly derived: DerivedStates;
  readonly outbox: Outbox;
}

/** Judges the NEVER lines, and raises an alarm for one that has held for five seconds. */
export class NeverRules implements Subsystem, StateFollower {
  /** By the rule's id. */
  private readonly breaches: StoredTable<z.output<typeof schema>>;
  private lines = new Map<string, { readonly rule: NeverRule; readonly servers: readonly string[] }>();
  private byTrigger = new SetMap<string, string>();
  private dirty = new Map<string, Cause>();

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {
    this.breaches = new StoredTable(core.rows, {
      name: 'neverBreach',
      version: 1,
      schema,
      isOwned: ({ ruleSet }, id) => ruleSet.byId(id)?.kind === 'NEVER',
    });
    this.follow();
    for (const id of this.breaches.all.keys()) this.arm(id);
  }

  /** Those that hold now, with no write to their servers unanswered. A simulation asks, since its devices need no grace. */
  get broken(): NeverRule[] {
    if (this.breaches.all.size === 0) return [];
    return [...this.lines].flatMap(([id, { rule, servers }]) =>
      this.breaches.get(id) && !this.isWriting(servers) ? rule : [],
    );
  }

  beforeInit(): void {
    // Until the load has ended, a line's number may stand for another line.
    for (const id of this.breaches.all.keys()) this.core.deadlines.clear(dueSubject(id));
  }

  afterStart(): void {
    const { core, parts } = this;
    this.breaches.dropUnowned(core.site);
    this.follow();
    for (const id of this.lines.keys()) this.dirty.set(id, core.turn.cause);
    const names = new Set([...this.lines.values()].map(({ rule }) => neverAlarmName(rule)));
    for (const name of parts.alarms.ownedBy(OWNER)) if (!names.has(name)) parts.alarms.clear(name, OWNER);
  }

  touch(change: Change): boolean {
    const concerned = this.byTrigger.get(change.subject);
    for (const id of concerned) noteCause(this.dirty, id, change);
    return concerned.size > 0;
  }

  settle(): boolean {
    if (this.dirty.size === 0) return false;
    const batch = inOrder(this.dirty);
    this.dirty = new Map();
    for (const [id, cause] of batch) {
      this.core.turn.cause = cause;
      this.judge(id);
    }
    return true;
  }

  private follow(): void {
    const { site, rules } = this.core;
    [this.lines, this.byTrigger] = [new Map<string, never>(), new SetMap()];
    for (const rule of site.ruleSet.neverRules) {
      const named = subjectsOf(rule.condition);
      const servers = [...this.parts.derived.index.serversOf(named)].filter((server) => site.points.has(server));
      this.lines.set(rule.id, { rule, servers });
      const links = servers.flatMap((server) => [attemptSubject(server), connectionSubject(server)]);
      for (const trigger of [...triggersOf(named), ...links, dueSubject(rule.id)]) this.byTrigger.add(trigger, rule.id);
    }
    if (this.lines.size > 0) rules.follow(this);
  }

  private judge(id: string): void {
    const { rules, timeline, turn } = this.core;
    const { alarms, connections } = this.parts;
    const { rule, servers = [] } = this.lines.get(id) ?? {};
    if (!rule) return;
    const name = neverAlarmName(rule);
    // What is not known neither raises the alarm nor ends it.
    if (!servers.every((server) => connections.takesCommands(server))) return this.save(id, undefined);
    if (!holds(rule.condition, rules)) return (this.save(id, undefined), alarms.clear(name, OWNER));

    const before = this.breaches.get(id);
    const isBack = turn.input.type === 'link' || turn.input.type === 'start';
    if (!before || before.awaitsWrites)
      return this.save(id, {
        sinceMs: timeline.elapsedMs,
        awaitsWrites: (isBack || !!before) && this.isWriting(servers),
      });
    if (before.sinceMs + GRACE_MS > timeline.elapsedMs) return this.arm(id);
    if (alarms.hasCause(name, OWNER)) return;
    turn.cause = { ...turn.cause, step: turn.record(['rule', turn.cause.step, id]), rule: id };
    rules.decisionProbe?.(rule, rules, turn.cause.step);
    const text = `What ${id} says must never be has come about`;
    if (alarms.raise({ name, text, isCritical: true }, OWNER)) turn.note('warn', `alarm ${name}: ${text}`);
  }

  private isWriting(servers: readonly string[]): boolean {
    return servers.some((server) => this.parts.outbox.depth(server) > 0);
  }

  private save(id: string, breach: z.output<typeof schema> | undefined): void {
    if (!breach && !this.breaches.get(id)) return;
    this.breaches.set(id, breach);
    this.core.turn.commitBy(CommitPriority.lazy);
    this.arm(id);
  }

  private arm(id: string): void {
    const { deadlines, rules, timeline } = this.core;
    const breach = this.breaches.get(id);
    const at = breach ? breach.sinceMs + (breach.awaitsWrites ? SECOND_MS : GRACE_MS) : -Infinity;
    if (at <= timeline.elapsedMs) return deadlines.clear(dueSubject(id));
    deadlines.set(dueSubject(id), { at, timeline: 'elapsed', rank: Rank.upkeep }, () => rules.touch(dueSubject(id)));
  }
}

/** No state. A line hears of it when its grace may be over. */
const dueSubject = (id: string): string => `DUE NEVER ${id}`;
