import {
  type Command,
  type CommandRequest,
  isServiceChannel,
  OUTBOX,
  storedCommand,
} from '../../../machines/commands.js';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { quote } from '../../../machines/common/text.js';
import { writeRefusal } from '../../../machines/datapoints.js';
import type { CommandRefusal } from '../../../machines/inputs.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { pointSubject } from '../../../machines/rules/subjects.js';
import { PING_CHANNEL } from '../../../machines/services/channels.js';
import type { Site } from '../../../machines/site/site.js';
import type { Core } from '../../core/core.js';
import { Rank } from '../../core/deadlines.js';
import { MAY_REPEAT, mayRepeat } from '../../core/repeats.js';
import { StoredTable } from '../../core/stored-table.js';
import type { LoadReason, Subsystem } from '../../core/subsystem.js';
import { type TimeJump, UNKNOWN_DOWNTIME } from '../../core/timeline.js';
import { CommitPriority } from '../../core/turn.js';
import { CommandQueue } from './command-queue.js';

export const COMMAND_KIND = 'command';
const REPLACED = 'a later write replaced it';

function describe({ to, target, value }: CommandRequest): string {
  return isServiceChannel(to)
    ? `${to.slice(1).toUpperCase()} ${quote(target)}`
    : `IO ${to}.${target.toLowerCase()} = ${quote(value)}`;
}

/** Switching something off, or giving it back to its device, is still right hours later. */
export const staysRight = ({ points }: Site, server: string, point: string, value: string): boolean =>
  toNumber(value) === 0 || points.get(server)?.(point.toLowerCase())?.isRelease?.(value) === true;

const neverExpires = (site: Site, { to, target, value, owner }: CommandRequest): boolean =>
  owner !== undefined || staysRight(site, to, target, value);

/** Whether it may be sent though it may have been already. A body or a line that reads 0 switches nothing off. */
const isSafeToRepeat = (site: Site, request: CommandRequest): boolean =>
  isServiceChannel(request.to)
    ? request.owner !== undefined || request.to === PING_CHANNEL
    : neverExpires(site, request);

export const pointOfCommand = ({ to, target }: CommandRequest): string => `${to}.${target.toLowerCase()}`;

const keysOf = (command: Command): string[] => [
  ...(isServiceChannel(command.to) ? [] : [pointSubject(pointOfCommand(command))]),
  ...(command.owner === undefined ? [] : [command.owner]),
];

/** Holds every command from its commit until it is settled, replaced or expired. */
export class Outbox implements Subsystem {
  private readonly queues = new Map<string, CommandQueue>();
  /** By id. */
  private readonly table: StoredTable<Command>;
  private readonly online = new Set<string>();
  /** Servers whose last connection attempt has failed. Only writes to these replace each other. */
  private readonly failing = new Set<string>();

  /** The ids of the commands, by owner and by datapoint. Most sites never ask, so it is built on first use. */
  private index: SetMap<string, number> | undefined;
  private readonly withdrawn = new Set<number>();
  /** The ids of the queries that ticks have made. They decide only when a commit comes, so they are not stored. */
  private readonly polls = new Set<number>();
  private hasPolled = false;

  constructor(private readonly core: Core) {
    this.table = new StoredTable(core.rows, { name: COMMAND_KIND, version: 1, schema: storedCommand });
    for (const command of this.oldestFirst()) this.queueOf(command.to).commands.set(command.id, command);
    for (const channel of this.queues.keys()) this.armExpiry(channel);
    core.listen(
      OUTBOX,
      ({ request, line }) => this.accept(request, line),
      ({ request }) => (this.replacesWrites(request.to) ? undefined : this.queueRefusal(request)),
    );
  }

  depth(channel: string): number {
    return this.queues.get(channel)?.commands.size ?? 0;
  }

  has(id: number): boolean {
    return this.table.get(String(id)) !== undefined;
  }

  /** The unsettled commands of an owner, oldest first. */
  ownedBy(owner: string): Command[] {
    if (!this.index) {
      this.index = new SetMap();
      for (const command of this.table.all.values()) for (const key of keysOf(command)) this.index.add(key, command.id);
    }
    return [...this.index.get(owner)].sort((a, b) => a - b).flatMap((id) => this.table.get(String(id)) ?? []);
  }

  writesTo(point: string): Command[] {
    return this.ownedBy(pointSubject(point));
  }

  /** Takes commands back that have not left yet. One that this input has just sent to an open link still goes. */
  withdraw(commands: readonly Command[], reason: string): void {
    for (const command of commands) {
      if (command.origin[0] === this.core.turn.seq && this.isOnline(command.to)) continue;
      this.withdrawn.add(command.id);
      this.drop(command, 'debug', reason);
    }
  }

  /** A reconnection releases the waiting writes before the rules have seen its readings, and may then withdraw some. */
  endTurn(): void {
    const { turn } = this.core;
    if (turn.priority > CommitPriority.idle || (turn.hasTick && !this.hasPolled)) turn.commitBy(turn.waived);
    this.hasPolled = false;
    if (this.withdrawn.size === 0) return;
    const { commands } = turn;
    for (const command of commands.splice(0)) if (!this.withdrawn.has(command.id)) commands.push(command);
    this.withdrawn.clear();
  }

  beforeInit(reason: LoadReason): void {
    for (const command of this.oldestFirst()) {
      if (this.core.timeline.isStartFromBackup && !isSafeToRepeat(this.core.site, command)) {
        this.drop(command, 'warn', MAY_REPEAT);
      } else if (isServiceChannel(command.to)) {
        if (reason === 'start') this.core.turn.commands.push(command);
      } else if (!this.core.site.points.has(command.to)) {
        this.drop(command, 'warn', 'its server is no longer in site.yaml');
      } else if (!neverExpires(this.core.site, command) && this.core.timeline.isAgeUnknown(command.origin[0])) {
        this.drop(command, 'warn', `it expired, since ${UNKNOWN_DOWNTIME}`);
      } else {
        const refusal = this.refusal(command);
        if (refusal !== undefined) this.drop(command, 'error', refusal);
      }
    }
    for (const channel of this.queues.keys()) this.armExpiry(channel);
  }

  afterTimeJump({ downtimeMs }: TimeJump): void {
    if (downtimeMs === 0) return;
    for (const command of this.oldestFirst()) {
      if (command.origin[0] < this.core.timeline.now.startSeq)
        this.save({ ...command, madeAtMs: command.madeAtMs - downtimeMs });
    }
    for (const channel of this.queues.keys()) this.armExpiry(channel);
  }

  /** Tells the outbox of a restored connection's state, sending nothing. */
  restoreOnline(server: string): void {
    this.online.add(server);
    this.armExpiry(server);
  }

  wentOnline(server: string): void {
    const queue = this.queues.get(server);
    this.restoreOnline(server);
    queue?.wentOnline();
    for (const command of queue?.commands.values() ?? []) this.core.turn.commands.push(command);
    if (this.depth(server) > 0) this.core.turn.commitBy(CommitPriority.now);
  }

  wentOffline(server: string): void {
    if (this.online.delete(server)) this.armExpiry(server);
  }

  setFailing(server: string, isFailing: boolean): void {
    if (isFailing) this.failing.add(server);
    else this.failing.delete(server);
  }

  /** The writes that waited for this attempt now replace each other, like later ones. */
  firstAttemptFailed(server: string): void {
    if (!this.core.has('earlyWrites')) return;
    for (const command of this.queues.get(server)?.replaced() ?? []) this.drop(command, 'debug', REPLACED);
  }

  settle(done: readonly number[], refused: readonly CommandRefusal[] = []): void {
    for (const id of done) this.forget(id);
    for (const [id, reason] of refused) {
      const command = this.table.get(String(id));
      if (command) this.drop(command, 'error', reason);
    }
  }

  private accept(request: CommandRequest, line: string): void {
    const { turn, timeline } = this.core;
    const { to, target, value, details, owner } = request;
    const refusal =
      this.refusal(request) ??
      (mayRepeat(turn.cause) && !isSafeToRepeat(this.core.site, request) ? MAY_REPEAT : undefined);
    const { step: by, rule = '', depth, suspects } = turn.cause;
    const id = refusal === undefined ? timeline.nextId() : null;
    const step = turn.record([
      'command',
      by,
      value.length > LIMITS.valueLength ? line.slice(0, LIMITS.valueLength) : line,
      id,
    ]);
    if (id !== null && turn.hasTick && this.isQuery(request)) {
      this.polls.add(id);
      this.hasPolled = true;
    } else turn.commitBy(CommitPriority.now);
    if (id === null) return turn.note('error', `${describe(request)} was not sent: ${refusal}`);
    const command: Command = {
      id,
      to,
      target,
      value,
      details,
      rule,
      origin: [turn.seq, step],
      madeAtMs: timeline.elapsedMs,
      depth,
      suspects,
      ...(owner !== undefined && { owner }),
    };
    const isOnline = this.isOnline(to);
    if (this.replacesWrites(to))
      for (const earlier of this.queueOf(to).replacedBy(command)) this.drop(earlier, 'debug', REPLACED);
    const noRoom = this.queueRefusal(request);
    if (noRoom !== undefined) {
      this.polls.delete(id);
      return turn.refuse(noRoom);
    }
    this.save(command);
    if (isOnline) turn.commands.push(command);
    else if (!neverExpires(this.core.site, command) && this.core.deadlines.timeOf(`expiry ${to}`) === undefined)
      this.armExpiry(to);
  }

  private isQuery({ to, target, value }: CommandRequest): boolean {
    return this.core.site.points.get(to)?.(target.toLowerCase())?.isQuery?.(value) === true;
  }

  private refusal({ to, target, value }: CommandRequest): string | undefined {
    if (value.length > LIMITS.valueLength) return `a value has at most ${LIMITS.valueLength} characters`;
    if (isServiceChannel(to)) return undefined;
    const table = this.core.site.points.get(to);
    return table
      ? writeRefusal(table(target.toLowerCase()), value)
      : `the server ${quote(to)} is not declared in site.yaml`;
  }

  private queueRefusal(request: CommandRequest): string | undefined {
    if (this.depth(request.to) < LIMITS.queuedCommands) return undefined;
    return `${describe(request)} was not sent: ${LIMITS.queuedCommands} commands are waiting already`;
  }

  private replacesWrites(channel: string): boolean {
    return this.core.has('earlyWrites') ? this.failing.has(channel) : !this.isOnline(channel);
  }

  private isOnline(channel: string): boolean {
    return this.online.has(channel) || isServiceChannel(channel);
  }

  private queueOf(channel: string): CommandQueue {
    let queue = this.queues.get(channel);
    if (queue) return queue;
    queue = new CommandQueue(
      (command) => `${this.isQuery(command) ? 'query' : 'write'} ${command.target.toLowerCase()}`,
    );
    this.queues.set(channel, queue);
    return queue;
  }

  private oldestFirst(): Command[] {
    return [...this.table.all.values()].sort((a, b) => a.id - b.id);
  }

  private save(command: Command): void {
    this.queueOf(command.to).commands.set(command.id, command);
    this.table.set(String(command.id), command);
    if (this.index) for (const key of keysOf(command)) this.index.add(key, command.id);
  }

  private forget(id: number): void {
    const command = this.table.get(String(id));
    if (!command) return;
    this.table.set(String(id), undefined);
    this.queues.get(command.to)?.commands.delete(id);
    if (this.index) for (const key of keysOf(command)) this.index.delete(key, id);
    if (this.polls.delete(id)) this.core.turn.waive(CommitPriority.soon);
    else this.core.turn.commitBy(CommitPriority.soon);
  }

  private drop(command: Command, level: 'debug' | 'warn' | 'error', reason: string): void {
    this.forget(command.id);
    this.core.turn.note(level, `${command.rule}: ${describe(command)} was dropped: ${reason}`);
  }

  /** The commands that can expire, oldest first. */
  private *expiring(server: string): Iterable<Command> {
    for (const command of this.queues.get(server)?.commands.values() ?? [])
      if (!neverExpires(this.core.site, command)) yield command;
  }

  private armExpiry(server: string): void {
    const { deadlines, site, timeline } = this.core;
    const id = `expiry ${server}`;
    const ttlSeconds = this.isOnline(server) ? undefined : site.config.ioServers[server]?.commandTtlSeconds;
    const [oldest] = ttlSeconds === undefined ? [] : this.expiring(server);
    if (ttlSeconds === undefined || !oldest) return deadlines.clear(id);
    const ttlMs = Math.round(ttlSeconds * SECOND_MS);
    deadlines.set(id, { at: oldest.madeAtMs + ttlMs, timeline: 'elapsed', rank: Rank.upkeep }, () => {
      for (const command of this.expiring(server)) {
        if (command.madeAtMs + ttlMs > timeline.elapsedMs) break;
        this.drop(command, 'warn', `it expired, since ${server} was offline for ${ttlSeconds} s`);
      }
      this.armExpiry(server);
    });
  }
}
