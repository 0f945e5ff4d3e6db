import type { SnapshotFrom } from 'xstate';
import { z } from 'zod';
import { counted } from '../../machines/common/text.js';
import {
  attemptSubject,
  connectionSubject,
  IO_START_SUBJECT,
  IO_STARTS,
  ioStartValue,
} from '../../machines/connections/addresses.js';
import { type ConnectionEvent, connectionMachine } from '../../machines/connections/connection-machine.js';
import { numberedServers } from '../../machines/connections/servers.js';
import type { LinkStatus, PresentState } from '../../machines/inputs.js';
import { ActorSet } from '../core/actor-set.js';
import type { Core } from '../core/core.js';
import { Rank } from '../core/deadlines.js';
import { StoredTable } from '../core/stored-table.js';
import type { LoadReason, Subsystem } from '../core/subsystem.js';
import { CommitPriority } from '../core/turn.js';
import type { Datapoints } from './datapoints/datapoints.js';
import type { Outbox } from './outbox/outbox.js';

export type ConnectionSnapshot = SnapshotFrom<typeof connectionMachine>;

const takesCommands = (snapshot: ConnectionSnapshot | undefined): boolean =>
  snapshot?.value === 'online' || snapshot?.value === 'detached';

const hasFailed = (snapshot: ConnectionSnapshot | undefined): boolean => (snapshot?.context.failures ?? 0) > 0;

/** One actor for each I/O server. */
export class Connections implements Subsystem {
  private readonly actors: ActorSet<typeof connectionMachine>;
  /** Servers that have left site.yaml. Their datapoints go at the next load without errors. */
  private readonly removed: StoredTable<true>;

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
    private readonly datapoints: Datapoints,
  ) {
    this.actors = new ActorSet(core, {
      name: 'connection',
      version: 1,
      machine: connectionMachine,
      // A server that stays dead for months must not wear the flash memory out with its retries.
      priority: CommitPriority.idle,
      deadline: ({ context }) =>
        context.deadlineMs === null ? undefined : { at: context.deadlineMs, timeline: 'elapsed', rank: Rank.upkeep },
      wake: (server, { value }) =>
        value === 'backingOff' ? this.open(server) : this.lose(server, `it timed out while ${value}`),
    });
    this.removed = new StoredTable(core.rows, { name: 'removedServer', version: 1, schema: z.literal(true) });
    for (const server of this.actors.names()) {
      if (takesCommands(this.actors.get(server))) outbox.restoreOnline(server);
      outbox.setFailing(server, hasFailed(this.actors.get(server)));
    }
    core.listen(IO_STARTS, (server) => this.raiseStart(numberedServers(core.site)[Number(server)] ?? server));
  }

  /** Whether the server's values are still those from before a start. */
  isInFirstAttempt(server: string): boolean {
    const snapshot = this.actors.get(server);
    return this.core.site.points.has(server) && !takesCommands(snapshot) && !hasFailed(snapshot);
  }

  /** Online, or without a driver, as in a simulation. */
  takesCommands(server: string): boolean {
    return takesCommands(this.actors.get(server));
  }

  snapshot(server: string): ConnectionSnapshot | undefined {
    return this.actors.get(server);
  }

  beforeInit(reason: LoadReason): void {
    for (const server of this.actors.names()) {
      const isRemoved = !this.core.site.points.has(server);
      if (reason === 'start' || isRemoved) this.close(server);
      if (!isRemoved) continue;
      this.actors.remove(server);
      this.core.rules.setSilently(connectionSubject(server), undefined);
      if (this.core.has('orphans')) this.removed.set(server, true);
    }
    for (const server of [...this.removed.all.keys()].sort()) this.forget(server);
  }

  afterStart(): void {
    for (const server of this.core.site.points.keys())
      if ((this.actors.get(server)?.value ?? 'closed') === 'closed') this.open(server);
  }

  hear(server: string, news: LinkStatus): void {
    if (!this.actors.get(server)) return;
    switch (news.status) {
      case 'connected':
        return this.send(server, { type: 'CONNECTED', nowMs: this.core.timeline.elapsedMs });
      case 'absent':
        return this.detach(server);
      case 'aligned':
        return this.goOnline(server, news);
      case 'realigned':
        return this.datapoints.synchronise(server, news);
      case 'lost':
        return this.lose(server, news.reason);
      case 'replaced':
        return this.close(server);
    }
  }

  private forget(server: string): void {
    const { site, turn } = this.core;
    const isBack = site.points.has(server);
    if (!isBack && site.ruleSet.faults.length > 0) return;
    this.removed.set(server, undefined);
    const count = isBack ? 0 : this.datapoints.forgetServer(server);
    if (count > 0)
      turn.note('info', `${server} is no longer in site.yaml, so its ${counted(count, 'datapoint')} went too`);
  }

  private send(server: string, event: ConnectionEvent): void {
    const [before, wasInFirstAttempt] = [this.actors.get(server), this.isInFirstAttempt(server)];
    this.actors.send(server, event);
    const after = this.actors.get(server);
    if (wasInFirstAttempt && !this.isInFirstAttempt(server)) this.core.rules.touch(attemptSubject(server));
    if (takesCommands(after) && !takesCommands(before)) this.outbox.wentOnline(server);
    if (takesCommands(before) && !takesCommands(after)) this.outbox.wentOffline(server);
    this.outbox.setFailing(server, hasFailed(after));
    if (hasFailed(after) && !hasFailed(before) && !takesCommands(before)) this.outbox.firstAttemptFailed(server);
  }

  /** A server that only has no driver, as in a simulation, is not offline. */
  private detach(server: string): void {
    const { rules, values } = this.core;
    this.send(server, { type: 'DETACH' });
    if (!this.core.has('stalePoints') || values.get(connectionSubject(server)) !== 'offline') return;
    rules.setSilently(connectionSubject(server), undefined);
    this.datapoints.connectionChanged(server);
  }

  private open(server: string): void {
    this.send(server, { type: 'OPEN', nowMs: this.core.timeline.elapsedMs });
    this.core.turn.linkOrders.push({ type: 'connect', server });
  }

  private close(server: string): void {
    const { turn, values, rules } = this.core;
    this.send(server, { type: 'CLOSE' });
    turn.linkOrders.push({ type: 'disconnect', server });
    // Closing is no failure, so no `offline` is raised. The next attempt raises `online` or `offline`.
    if (values.get(connectionSubject(server)) === 'online') rules.setSilently(connectionSubject(server), undefined);
  }

  private lose(server: string, reason: string): void {
    const { turn, timeline, rules } = this.core;
    if (this.actors.get(server)?.context.reason !== reason) turn.note('warn', `${server} is offline: ${reason}`);
    this.send(server, { type: 'LOST', nowMs: timeline.elapsedMs, reason });
    turn.linkOrders.push({ type: 'disconnect', server });
    rules.set(connectionSubject(server), 'offline');
    this.datapoints.connectionChanged(server);
  }

  private goOnline(server: string, state: PresentState): void {
    const { rules, turn } = this.core;
    const before = this.actors.get(server);
    if (before?.value !== 'connecting' && before?.value !== 'synchronising') return;
    this.send(server, { type: 'ALIGNED', nowMs: this.core.timeline.elapsedMs });
    turn.note(before.context.failures > 0 ? 'info' : 'debug', `${server} is online`);
    // Discovery and live pages follow commits, and should not wait for a lazy one.
    turn.commitBy(CommitPriority.soon);
    rules.set(connectionSubject(server), 'online');
    this.raiseStart(server);
    this.datapoints.synchronise(server, state);
  }

  private raiseStart(server: string): void {
    this.core.rules.raise(IO_START_SUBJECT, ioStartValue(numberedServers(this.core.site).indexOf(server), server));
  }
}
