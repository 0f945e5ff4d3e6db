import {
  JetStreamApiCodes,
  JetStreamApiError,
  jetstreamManager,
  type JetStreamManager,
  type StreamConfig,
} from '@nats-io/jetstream';
import { Kvm, type KV } from '@nats-io/kv';
import type { NatsConnection } from '@nats-io/transport-node';
import { BYTES_IN_MEGABYTE } from '../../machines/common/limits.js';
import type { FailoverSettings } from '../../machines/site/sections/failover.js';

const LARGEST_PART_BYTES = 256 * 1024;
const ROOM_FOR_HEADERS = 1024;
const REPLICAS_IN_A_CLUSTER = 3;
/** JetStream's code for "replicas > 1 not supported in non-clustered mode". */
const NOT_A_CLUSTER = 10_074;

export interface Handles {
  readonly manager: JetStreamManager;
  readonly bucket: KV;
  /** The most that one message may carry. */
  readonly partBytes: number;
}

const hasCode = (error: unknown, ...codes: number[]): boolean =>
  error instanceof JetStreamApiError && codes.includes(error.code);

/** Whether a write was refused because someone else has written first. */
export const isConflict = (error: unknown): boolean =>
  hasCode(error, JetStreamApiCodes.StreamWrongLastSequence, JetStreamApiCodes.StreamWrongLastSequenceUnknown);

/** One pair's bucket and two streams. They are made when first needed, and again if NATS has lost them. */
export class PairSpace {
  readonly bucketName: string;
  readonly changesStream: string;
  readonly snapshotsStream: string;
  readonly mostChangeBytes: number;
  private prepared: { readonly connection: NatsConnection; readonly handles: Promise<Handles> } | undefined;

  /** `connection` throws while there is none. */
  constructor(
    private readonly settings: Pick<FailoverSettings, 'name' | 'domain' | 'replicas' | 'streamMegabytes'>,
    private readonly connection: () => NatsConnection,
    private readonly timeoutMs: number,
  ) {
    this.bucketName = `castellan-lease-${settings.name}`;
    this.changesStream = `castellan-changes-${settings.name}`;
    this.snapshotsStream = `castellan-snapshots-${settings.name}`;
    this.mostChangeBytes = settings.streamMegabytes * BYTES_IN_MEGABYTE;
  }

  subject(topic: string): string {
    return `castellan.pair.${this.settings.name}.${topic}`;
  }

  async use<Result>(work: (handles: Handles) => Promise<Result>): Promise<Result> {
    const connection = this.connection();
    if (this.prepared?.connection !== connection) this.prepared = { connection, handles: this.prepare(connection) };
    const { prepared } = this;
    let handles: Handles | undefined;
    try {
      handles = await prepared.handles;
      return await work(handles);
    } catch (error) {
      const isGone = !handles || hasCode(error, JetStreamApiCodes.StreamNotFound);
      if (isGone && this.prepared === prepared) this.prepared = undefined;
      if (error instanceof Error && error.name === 'JetStreamNotEnabled')
        throw new Error(this.whyNoJetStream(connection), { cause: error });
      throw error;
    }
  }

  private whyNoJetStream({ info }: NatsConnection): string {
    const { domain } = this.settings;
    if (domain !== undefined) return `JetStream of the domain ${domain} is out of reach, or has no leader`;
    const hint = info?.jetstream ? '' : "; behind a leaf node, set failover.domain to the hub's JetStream domain";
    return `JetStream is not enabled, or has no leader${hint}`;
  }

  private async prepare(connection: NatsConnection): Promise<Handles> {
    const { domain } = this.settings;
    const manager = await jetstreamManager(connection, { domain, timeout: this.timeoutMs, checkAPI: false });
    const ensureStream = async (config: Partial<StreamConfig> & { name: string }): Promise<void> => {
      try {
        await manager.streams.info(config.name);
      } catch (error) {
        if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error;
        await this.withReplicas((replicas) => manager.streams.add({ ...config, num_replicas: replicas }));
      }
    };
    const [bucket] = await Promise.all([
      // A direct read could come from a replica that lags.
      this.withReplicas((replicas) =>
        new Kvm(manager.jetstream()).create(this.bucketName, { history: 1, replicas, allow_direct: false }),
      ),
      ensureStream({ name: this.changesStream, subjects: [this.subject('changes')], max_bytes: this.mostChangeBytes }),
      ensureStream({ name: this.snapshotsStream, subjects: [this.subject('snapshot.*')] }),
    ]);
    const partBytes = Math.min(LARGEST_PART_BYTES, (connection.info?.max_payload ?? Infinity) - ROOM_FOR_HEADERS);
    return { manager, bucket, partBytes };
  }

  /** Only JetStream knows whether it is a cluster: the server that we are connected to may be a leaf node. */
  private async withReplicas<Made>(make: (replicas: number) => Promise<Made>): Promise<Made> {
    const { replicas } = this.settings;
    try {
      return await make(replicas ?? REPLICAS_IN_A_CLUSTER);
    } catch (error) {
      if (replicas !== undefined || !hasCode(error, NOT_A_CLUSTER)) throw error;
      return make(1);
    }
  }
}
