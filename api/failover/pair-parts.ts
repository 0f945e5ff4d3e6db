import { randomUUID } from 'node:crypto';
import type { Log } from '../../actors/log.js';
import { scrub } from '../../actors/runtime/deployment.js';
import { ReconnectingClient } from '../../drivers/nats/reconnecting-client.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import type { FailoverSettings } from '../../machines/site/sections/failover.js';
import { ChangeStream } from '../../storage/failover/change-stream.js';
import { EditStore } from '../../storage/failover/edit-store.js';
import { Follower } from '../../storage/failover/follower.js';
import { PairSpace } from '../../storage/failover/pair-space.js';
import { Replica } from '../../storage/failover/replica.js';
import { SnapshotStore } from '../../storage/failover/snapshot-store.js';
import { Snapshotter } from '../../storage/failover/snapshotter.js';
import type { Controller } from '../controller/controller.js';
import { EditSync } from './edit-sync.js';
import { Peer } from './peer.js';
import { digestOf, type SiteDigest } from './site-digest.js';
import { StandbyLinks } from './standby-links.js';
import { offerTakeBack } from './take-back.js';

const LONGEST_REQUEST_MS = 2 * SECOND_MS;

/** The components of one controller of a pair. The constructor starts none of them. */
export class PairParts {
  readonly node = randomUUID();
  readonly stopping = new AbortController();
  readonly leaseMs: number;
  readonly nats: ReconnectingClient;
  readonly space: PairSpace;
  readonly stream: ChangeStream;
  readonly replica: Replica;
  readonly follower: Follower;
  readonly snapshotter: Snapshotter;
  readonly edits: EditSync;
  readonly peer: Peer;
  readonly links: StandbyLinks;
  /** The digest of this controller's site files. */
  site: SiteDigest;
  private readonly secrets: readonly string[];

  constructor(
    readonly controller: Controller,
    readonly settings: FailoverSettings,
  ) {
    const { log } = this;
    const { name, role } = settings;
    this.leaseMs = settings.leaseSeconds * SECOND_MS;
    this.secrets = controller.site.secrets;
    this.site = digestOf(controller.site.site.source);
    // A request that is lost must leave time for another before the lease ends.
    const timeoutMs = Math.round(Math.min(this.leaseMs / 3, LONGEST_REQUEST_MS));
    this.nats = new ReconnectingClient({
      connect: { access: settings, siteFolder: controller.site.folder, name: `castellan ${name} ${role}`, timeoutMs },
      longestPauseMs: timeoutMs / 2,
      opened: (connection) => {
        this.peer.listen(connection, this.space.subject('presence'));
        if (role === 'slave') offerTakeBack(controller, connection, this.space);
      },
    });
    this.space = new PairSpace(settings, this.nats.require, timeoutMs);
    const stream = (this.stream = new ChangeStream(this.space));
    const snapshots = new SnapshotStore(this.space);
    this.replica = new Replica(controller.data);
    this.follower = new Follower(this.replica, stream, snapshots, log, this.stopping.signal);
    this.snapshotter = new Snapshotter(controller.data, stream, snapshots, log);
    this.edits = new EditSync(controller, new EditStore(this.space), log);
    this.peer = new Peer(this);
    this.links = new StandbyLinks(controller);
  }

  readonly log: Log = (level, message) => this.controller.log(level, `failover: ${this.scrub(message)}`);

  scrub(text: string): string {
    return scrub(text, this.secrets);
  }
}
