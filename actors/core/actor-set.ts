import {
  createActor,
  type Actor,
  type AnyMachineSnapshot,
  type AnyStateMachine,
  type EventFromLogic,
  type SnapshotFrom,
} from 'xstate';
import { backOff } from '../../machines/common/back-off.js';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { storedSnapshot, type ActorView, type StoredSnapshot } from './actor-view.js';
import type { Core } from './core.js';
import type { WakeTime } from './deadlines.js';
import { StoredTable, type RowKind } from './stored-table.js';
import { CommitPriority } from './turn.js';

export interface ActorKind<Machine extends AnyStateMachine> extends Omit<
  RowKind<StoredSnapshot>,
  'schema' | 'isOwned'
> {
  readonly machine: Machine;
  /** How soon a changed snapshot is committed; at once by default. */
  readonly priority?: CommitPriority;
  deadline(snapshot: SnapshotFrom<Machine>, name: string): WakeTime | undefined;
  wake(name: string, snapshot: SnapshotFrom<Machine>): void;
}

interface Member<Machine extends AnyStateMachine> {
  readonly id: string;
  readonly name: string;
  readonly fire: () => void;
  actor: Actor<Machine>;
  crash: StoredSnapshot['crash'];
}

const LONGEST_BACK_OFF_MS = MINUTE_MS;
const ACTIVE = { status: 'active', output: undefined, error: undefined, children: {}, historyValue: {} } as const;
const ignore = { error: (): void => undefined };

/** The root actors of one kind: it restores them, stores the changed ones, keeps their deadlines and restarts them. */
export class ActorSet<Machine extends AnyStateMachine> {
  /** Rises whenever a member comes, changes or goes. */
  revision = 0;
  private readonly members = new Map<string, Member<Machine>>();
  private readonly table: StoredTable<StoredSnapshot>;

  constructor(
    private readonly core: Core,
    private readonly kind: ActorKind<Machine>,
  ) {
    core.actorSets.push(this);
    this.table = new StoredTable(core.rows, { ...kind, schema: storedSnapshot });
    for (const [name, snapshot] of this.table.all) this.restore(name, snapshot);
  }

  get name(): string {
    return this.kind.name;
  }

  get size(): number {
    return this.members.size;
  }

  /** In a fixed order, whatever the order in which they came or were restored. */
  names(): string[] {
    return [...this.members.keys()].sort();
  }

  get(name: string): SnapshotFrom<Machine> | undefined {
    return this.members.get(name)?.actor.getSnapshot();
  }

  *views(): Iterable<ActorView> {
    for (const member of this.members.values()) yield this.view(member);
  }

  /** Starts the actor if need be. Returns its new snapshot, or undefined if the event crashed it. */
  send(name: string, event: EventFromLogic<Machine>): SnapshotFrom<Machine> | undefined {
    const existing = this.members.get(name);
    const member = existing ?? this.add(name, undefined);
    if (!existing) this.core.watcher?.created(this.view(member));
    const before = this.stored(member);
    member.actor.send(event);
    const after = member.actor.getSnapshot() as StoredSnapshot & { status: string; error: unknown };
    if (after.status === 'error') {
      this.restart(member, before, after.error);
      return undefined;
    }
    member.crash = undefined;
    if (!existing || after.context !== before.context || after.value !== before.value || before.crash)
      this.save(member);
    this.core.watcher?.received(this.view(member), event);
    return member.actor.getSnapshot();
  }

  /** As `send`, for a machine without eventless transitions. An event that it would ignore costs less. */
  offer(name: string, event: EventFromLogic<Machine>): SnapshotFrom<Machine> | undefined {
    const member = this.members.get(name);
    if (!member || member.crash || this.core.watcher || this.takes(member, event)) return this.send(name, event);
    return member.actor.getSnapshot();
  }

  /** After a load that has changed the settings by which deadlines are worked out. */
  rearm(): void {
    for (const member of this.members.values()) this.arm(member);
  }

  remove(name: string): void {
    const member = this.members.get(name);
    if (!member) return;
    this.core.deadlines.clear(member.id);
    this.core.watcher?.removed(this.view(member));
    this.members.delete(name);
    this.revision++;
    member.actor.stop();
    this.table.set(name, undefined);
    this.core.turn.commitBy(this.kind.priority ?? CommitPriority.now);
  }

  private takes({ actor }: Member<Machine>, event: EventFromLogic<Machine>): boolean {
    try {
      return (actor.getSnapshot() as AnyMachineSnapshot).can(event);
    } catch {
      // Sending it reports the fault, and restarts the actor.
      return true;
    }
  }

  private restore(name: string, snapshot: StoredSnapshot): void {
    try {
      this.arm(this.add(name, snapshot));
    } catch (error) {
      this.members.delete(name);
      this.table.reject(name, messageOf(error));
    }
  }

  private add(name: string, snapshot: StoredSnapshot | undefined): Member<Machine> {
    const fire = (): void => this.wake(member);
    const member: Member<Machine> = {
      id: `${this.kind.name} ${name}`,
      name,
      fire,
      actor: this.spawn(snapshot),
      crash: snapshot?.crash,
    };
    this.members.set(name, member);
    return member;
  }

  private spawn(stored: StoredSnapshot | undefined): Actor<Machine> {
    const snapshot = stored && { ...ACTIVE, value: stored.value, context: stored.context };
    const actor = createActor<AnyStateMachine>(this.kind.machine, snapshot && { snapshot });
    // With no error listener, XState would throw the error again outside any handler.
    actor.subscribe(ignore);
    const { status, error } = actor.start().getSnapshot() as { status: string; error: unknown };
    if (status === 'error') throw error;
    return actor as unknown as Actor<Machine>;
  }

  private wake(member: Member<Machine>): void {
    const before = this.stored(member);
    try {
      this.kind.wake(member.name, member.actor.getSnapshot());
    } catch (error) {
      if (this.members.get(member.name) !== member) throw error;
      this.restart(member, before, error);
    }
  }

  /** It takes events again at once. Only its deadline backs off, since only that could make it spin. */
  private restart(member: Member<Machine>, last: StoredSnapshot, error: unknown): void {
    const count = (last.crash?.count ?? 0) + 1;
    const pauseMs = backOff(count - 1, SECOND_MS, LONGEST_BACK_OFF_MS);
    member.actor.stop();
    member.actor = this.spawn(last);
    member.crash = { count, notBeforeMs: this.core.timeline.elapsedMs + pauseMs };
    this.core.turn.note('error', `${member.id} crashed, and was restarted from its last snapshot: ${messageOf(error)}`);
    this.save(member);
  }

  private save(member: Member<Machine>): void {
    this.table.set(member.name, this.stored(member));
    this.core.turn.commitBy(this.kind.priority ?? CommitPriority.now);
    this.arm(member);
  }

  private arm({ id, name, actor, crash, fire }: Member<Machine>): void {
    const { deadlines, timeline } = this.core;
    this.revision++;
    const wake = this.kind.deadline(actor.getSnapshot(), name);
    if (!wake) return deadlines.clear(id);
    const isHeldBack = crash && wake.at - (wake.timeline === 'wall' ? timeline.now.offsetMs : 0) < crash.notBeforeMs;
    deadlines.set(id, isHeldBack ? { ...wake, timeline: 'elapsed', at: crash.notBeforeMs } : wake, fire);
  }

  private stored({ actor, crash }: Member<Machine>): StoredSnapshot {
    const { value, context } = actor.getSnapshot() as StoredSnapshot;
    return crash ? { value, context, crash } : { value, context };
  }

  private view(member: Member<Machine>): ActorView {
    const { id, name } = member;
    return {
      id,
      name,
      kind: this.kind.name,
      machine: this.kind.machine,
      snapshot: this.stored(member),
      deadline: this.core.deadlines.timeOf(id),
    };
  }
}
