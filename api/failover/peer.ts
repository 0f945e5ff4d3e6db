import type { NatsConnection } from '@nats-io/transport-node';
import { z } from 'zod';
import { QuietLog, type Log } from '../../actors/log.js';
import { parseJson } from '../../machines/common/parse-json.js';
import type { FailoverRole } from '../../machines/site/sections/failover.js';
import { differences, type SiteDigest } from './site-digest.js';

const presenceShape = z.object({
  node: z.string(),
  role: z.enum(['master', 'slave']),
  isActive: z.boolean(),
  isReady: z.boolean(),
  seq: z.number(),
  site: z.record(z.string(), z.string()),
  /** The files whose edit it could not send or save. */
  failing: z.array(z.string()).default([]),
  /** The line of the stream that its replica is on. */
  line: z.string().optional(),
  /** How long this status is valid. A controller that stops sends 0. */
  forMs: z.number(),
});
export type PeerStatus = z.output<typeof presenceShape>;

/** What the peer is compared with. `site` changes at a reload. */
interface OwnController {
  readonly node: string;
  readonly settings: { readonly role: FailoverRole };
  readonly log: Log;
  readonly site: SiteDigest;
  readonly edits: { readonly failing: readonly string[] };
}

/** An edit in the console is in force on one controller a moment before the other. */
const PASSING_DIFFERENCE_MS = 3000;

/** The other controller, as it last described itself. */
export class Peer {
  /** The files in which the two sites differed when it was last heard. */
  differences: readonly string[] = [];
  private heard: { readonly presence: PeerStatus; readonly untilMs: number } | undefined;
  private readonly roleClash: QuietLog;
  private differsSinceMs = 0;
  private hasAgreed = false;
  private logged = '';

  constructor(private readonly parts: OwnController) {
    this.roleClash = new QuietLog(parts.log);
  }

  /** Undefined once it has fallen silent. */
  get presence(): PeerStatus | undefined {
    return this.heard && performance.now() < this.heard.untilMs ? this.heard.presence : undefined;
  }

  listen(connection: NatsConnection, subject: string): void {
    connection.subscribe(subject, {
      callback: (error, message) => {
        const presence = error ? undefined : parseJson(presenceShape, message.string());
        if (presence && presence.node !== this.parts.node) this.hear(presence);
      },
    });
  }

  private hear(presence: PeerStatus): void {
    const { settings, site, log, edits } = this.parts;
    const { role } = settings;
    this.heard = { presence, untilMs: performance.now() + presence.forMs };
    if (presence.role !== role) this.roleClash.clear();
    else
      this.roleClash.write(
        'error',
        `both controllers have the role ${role}; make one the master and the other the slave`,
      );
    const found = [...new Set([...differences(site, presence.site), ...edits.failing, ...presence.failing])];
    if (found.join() !== this.differences.join()) this.differsSinceMs = performance.now();
    this.differences = found;
    const mayPass =
      this.hasAgreed && found.length > 0 && performance.now() - this.differsSinceMs < PASSING_DIFFERENCE_MS;
    this.hasAgreed ||= found.length === 0;
    if (mayPass || found.join() === this.logged) return;
    this.logged = found.join();
    if (found.length === 0) log('info', 'the site files of the two controllers agree again');
    else log('warn', `the site files differ from those of the ${presence.role}: ${found.join(', ')}`);
  }
}
