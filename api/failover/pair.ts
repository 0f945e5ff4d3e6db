import { setTimeout as sleep } from 'node:timers/promises';
import { LeaseClient, pollIntervalMs, type LeaseSnapshot } from '../../actors/failover/lease-client.js';
import { realClock } from '../../actors/runtime/clock.js';
import { messageOf } from '../../machines/common/text.js';
import { seqOf } from '../../machines/failover/lineage.js';
import { shouldHandOver, wantsLease, type Contender } from '../../machines/failover/precedence.js';
import type { Takeover } from '../../machines/inputs.js';
import type { FailoverRole } from '../../machines/site/sections/failover.js';
import type { ChangeWriter, Extent } from '../../storage/failover/change-stream.js';
import { leaseBucket } from '../../storage/failover/lease-bucket.js';
import { ReplicatedStore } from '../../storage/failover/replicated-store.js';
import { ActivePeriod, type RedundancyStatus } from './active-period.js';
import type { PairParts } from './pair-parts.js';
import type { PeerStatus } from './peer.js';
import { differences, digestOf } from './site-digest.js';

/** After a failure of its own, a controller leaves the lease to the other for this many times its length. */
const HOLD_OFF_LEASES = 2;
/** A reason for standing by that passes sooner is not logged. */
const QUIET_MS = 1000;
const HANDING_OVER = 'it hands over to the other controller';

/** One controller of a pair. The lease machine decides whether it is active; this class acts on that. */
export class Pair {
  readonly lease: LeaseClient;
  /** Why the replica lacks some of the stream, if it does. */
  private whyBehind: string | undefined = 'it is reading the stream';
  private period: ActivePeriod | undefined;
  private hasBeenActive = false;
  private holdOffUntilMs = 0;
  private logAtMs = Infinity;
  private pause = new AbortController();
  private running: Promise<void> | undefined;
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(readonly parts: PairParts) {
    const { node, leaseMs, settings, space, peer } = parts;
    this.lease = new LeaseClient({
      terms: { node, leaseMs, mayRunAlone: settings.masterRunsAlone && settings.role === 'master' },
      store: leaseBucket(space),
      clock: realClock,
      wantsLease: () => wantsLease(this.contender, peer.presence, this.preferred),
    });
  }

  get preferred(): FailoverRole {
    return this.parts.replica.position.pair?.preferred ?? 'master';
  }

  get contender(): Contender {
    const { settings, replica, controller } = this.parts;
    const isFit =
      this.whyBehind === undefined && this.lease.fault === undefined && performance.now() >= this.holdOffUntilMs;
    return {
      role: settings.role,
      isActive: controller.runtime !== undefined,
      isReady: isFit && controller.health.state === 'standby',
      seq: seqOf(replica.point),
    };
  }

  /** Why it is not active. */
  get reason(): string {
    const { fault } = this.lease;
    const other = this.parts.peer.presence;
    if (fault !== undefined) return this.parts.scrub(`NATS cannot be used: ${fault}`);
    return this.parts.scrub(
      this.whyBehind ?? (other?.isActive ? `the ${other.role} is active` : 'it waits for the lease'),
    );
  }

  start(): void {
    const { controller, nats, leaseMs, edits } = this.parts;
    // `released` comes just before commands are sent. Checking the lease here halts the rules if it has expired.
    controller.on('released', () => this.lease.mayCommand());
    controller.onEdit((edit) => edits.share(edit, this.lease.now.context));
    controller.on('deposed', (reason) => this.giveUp(reason));
    this.lease.actor.subscribe((lease) => this.onLeaseChange(lease));
    this.standBy();
    nats.start();
    this.lease.start();
    this.heartbeat = setInterval(() => this.announce(), pollIntervalMs(leaseMs));
    this.running = this.run();
  }

  /** After the runtime's last commit. */
  async stop(): Promise<void> {
    const { stopping, links, nats, snapshotter, edits } = this.parts;
    stopping.abort();
    this.pause.abort();
    clearInterval(this.heartbeat);
    this.period?.end();
    links.close();
    this.announce();
    await this.lease.stop();
    await nats.stop();
    await Promise.all([this.running, snapshotter.idle(), edits.idle()]);
  }

  /** Runs synchronously on each lease change, so that no command is sent between an expiry and the halt. */
  private onLeaseChange(lease: LeaseSnapshot): void {
    if (lease.matches({ holding: 'preparing' })) this.pause.abort();
    if (lease.hasTag('commands') || !this.period || this.period.signal.aborted) return;
    const { reason } = lease.context;
    this.period.end();
    this.whyBehind = 'it is reading the stream';
    this.parts.log(reason === HANDING_OVER ? 'info' : 'warn', `standing down: ${reason}`);
    this.standBy();
    this.announce();
  }

  private get isStopping(): boolean {
    return this.parts.controller.health.state === 'stopping';
  }

  private async run(): Promise<void> {
    const { stopping, leaseMs } = this.parts;
    while (!stopping.signal.aborted) {
      this.pause = new AbortController();
      if (!this.isStopping) await this.step().catch((error: unknown) => this.giveUp(messageOf(error)));
      await sleep(pollIntervalMs(leaseMs), undefined, { signal: this.pause.signal }).catch(() => undefined);
    }
  }

  private async step(): Promise<void> {
    if (this.period?.signal.aborted) {
      await Promise.all([this.period.store.idle(), this.parts.snapshotter.idle()]);
      this.period = undefined;
    }
    const lease = this.lease.now;
    if (this.period) return this.serve(this.period);
    if (lease.matches('alone')) return this.activate(undefined);
    if (lease.matches('holding')) return this.takeOver();
    await this.catchUp();
    this.standBy();
    if (!this.isStopping) this.parts.links.open();
  }

  private async catchUp(): Promise<Extent | undefined> {
    try {
      await this.parts.edits.sync();
      const extent = await this.parts.follower.catchUp();
      this.whyBehind = extent ? undefined : 'it waits for a snapshot from the other controller';
      return extent;
    } catch (error) {
      this.whyBehind = `it cannot follow the stream: ${messageOf(error)}`;
      return undefined;
    }
  }

  private async takeOver(): Promise<void> {
    const extent = await this.catchUp();
    if (!extent) return this.lease.send({ type: 'GIVE_UP', reason: this.reason });
    const writer = await this.claim(extent);
    this.lease.send({ type: 'PREPARED' });
    this.activate(writer);
    this.parts.stream
      .resize()
      .catch((error: unknown) => this.parts.log('warn', `streamMegabytes is not in force: ${messageOf(error)}`));
  }

  private claim(extent: Extent): Promise<ChangeWriter> {
    const { stream, replica, leaseMs } = this.parts;
    const mayRetry = (sinceMs: number): boolean =>
      this.lease.now.matches('holding') && performance.now() - sinceMs < leaseMs;
    return stream.claim(extent, replica.point, mayRetry);
  }

  private activate(writer: ChangeWriter | undefined): void {
    const { lease } = this;
    const { controller, replica, stream, peer, links, settings, log } = this.parts;
    if (!lease.mayCommand() || this.isStopping) return;
    const store = new ReplicatedStore(
      replica,
      {
        mayCommand: () => lease.mayCommand(),
        isAlone: () => lease.now.matches('alone'),
        mayRunAlone: lease.now.context.mayRunAlone,
        isPeerReady: () => peer.presence?.isReady ?? false,
        claim: async () => this.claim(await stream.extent()),
      },
      writer,
    );
    const takeover = this.takeover();
    links.close();
    log('info', `the ${settings.role} is active, from input ${seqOf(replica.point)}`);
    this.period = new ActivePeriod(controller, store);
    this.period.begin(lease, takeover);
    this.hasBeenActive = true;
    this.announce();
  }

  /** Undefined for a plain start: a new process, in the role that was active last. */
  private takeover(): Takeover | undefined {
    const { replica, settings, site } = this.parts;
    const lastRole = replica.position.pair?.role ?? settings.role;
    if (!this.hasBeenActive && lastRole === settings.role) return undefined;
    const last = replica.siteInForce();
    return last && differences(site, digestOf(last)).length === 0 ? 'sameSite' : 'changedSite';
  }

  private async serve(period: ActivePeriod): Promise<void> {
    const { peer, snapshotter, controller, leaseMs } = this.parts;
    const { store } = period;
    period.reportRedundancy(this.redundancy(store), leaseMs);
    if (!this.lease.now.matches({ holding: 'active' })) return;
    this.parts.edits.syncInBackground();
    // Only a master that may run alone gets here with commits that the stream lacks, and it tries again.
    if (!store.line) return store.rejoin().catch(() => undefined);
    snapshotter.renewIfDue(store.line, period.signal);
    if (!shouldHandOver(this.contender, peer.presence, this.preferred) || peer.presence?.line !== store.line.id) return;
    this.lease.send({ type: 'HAND_OVER' });
    await controller.runtime?.stop();
    this.lease.send({ type: 'GIVE_UP', reason: HANDING_OVER });
  }

  private redundancy(store: ReplicatedStore): RedundancyStatus {
    const { peer } = this.parts;
    if (!store.line) return 'alone';
    // A peer that uses another JetStream, such as its own leaf node's, is ready with none of this one's changes.
    if (!peer.presence?.isReady || peer.presence.line !== store.line.id) return 'unprotected';
    return peer.differences.length > 0 ? 'different' : 'ok';
  }

  private giveUp(reason: string): void {
    const { peer, leaseMs, log } = this.parts;
    if (!this.period && !this.isStopping) log('warn', `it could not take over: ${reason}`);
    if (peer.presence?.isReady) this.holdOffUntilMs = performance.now() + HOLD_OFF_LEASES * leaseMs;
    this.lease.send({ type: 'GIVE_UP', reason });
  }

  private standBy(): void {
    const { controller, log } = this.parts;
    const { reason } = this;
    if (this.isStopping) return;
    if (controller.health.reason !== reason) {
      controller.lifecycle.send({ type: 'STAND_BY', reason });
      this.logAtMs = performance.now() + QUIET_MS;
    }
    if (performance.now() < this.logAtMs) return;
    this.logAtMs = Infinity;
    log(this.contender.isReady ? 'info' : 'warn', `on standby: ${reason}`);
  }

  private announce(): void {
    const { nats, space, node, site, leaseMs, stopping, follower, edits } = this.parts;
    const forMs = stopping.signal.aborted ? 0 : leaseMs / 2;
    const presence: PeerStatus = { ...this.contender, node, site, failing: edits.failing, forMs, line: follower.line };
    nats.publish(space.subject('presence'), presence);
  }
}
