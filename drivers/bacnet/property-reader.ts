import { ErrorCode, RejectReason } from '@bacnet-js/client';
import type { Log } from '../../actors/log.js';
import { HOUR_MS } from '../../machines/common/durations.js';
import type { LinkTimers } from '../link-timers.js';
import type { BacnetClient } from './client.js';
import { readMany, readOne, Refusal, type PropertyRef, type PropertyResult } from './services.js';

/** Properties in one request. Their values then fit one datagram, or one frame of MS/TP. */
const LARGEST_BATCH = { ip: 100, routed: 32 };
/** A batch may have failed because the device was busy or a datagram was lost. */
const RETRY_LARGER_MS = HOUR_MS;

export const lacksService = (refusal: Refusal): boolean =>
  refusal.is('reject', RejectReason.UNRECOGNIZED_SERVICE) ||
  refusal.is('error', ErrorCode.SERVICE_REQUEST_DENIED, ErrorCode.REJECT_UNRECOGNIZED_SERVICE);

/** Reads properties in as few requests as the device takes, down to one at a time. */
export class PropertyReader {
  private size: number;
  private shrunkAtMs = -Infinity;
  private hasSaidSo = false;

  constructor(
    private readonly client: BacnetClient,
    private readonly host: { readonly timers: LinkTimers; readonly log: Log },
    private readonly largest: keyof typeof LARGEST_BATCH,
  ) {
    this.size = LARGEST_BATCH[largest];
  }

  /** How many properties go into the next request. */
  get batchSize(): number {
    if (this.host.timers.nowMs - this.shrunkAtMs > RETRY_LARGER_MS) this.size = LARGEST_BATCH[this.largest];
    return this.size;
  }

  /** With a result for each. */
  async read(refs: readonly PropertyRef[], options = { isUrgent: false }): Promise<PropertyResult[]> {
    const results: PropertyResult[] = [];
    while (results.length < refs.length)
      results.push(...(await this.readBatch(refs.slice(results.length, results.length + this.batchSize), options)));
    return results;
  }

  /** An array, whole or else element by element, as a device that cannot segment needs it. At most `most` elements. */
  async readArray(ref: PropertyRef, most: number): Promise<PropertyResult> {
    const whole = await this.client.request(readOne(ref));
    if (!(whole instanceof Refusal)) return whole.slice(0, most);
    if (whole.is('error', ErrorCode.UNKNOWN_OBJECT, ErrorCode.UNKNOWN_PROPERTY)) return whole;
    const counted = await this.client.request(readOne({ ...ref, index: 0 }));
    if (counted instanceof Refusal) return counted;
    const length = Math.min(Number(counted[0]) || 0, most);
    const results = await this.read(Array.from({ length }, (_, index) => ({ ...ref, index: index + 1 })));
    return (
      results.find((result) => result instanceof Refusal) ??
      results.map((result) => (result instanceof Refusal ? undefined : result[0]))
    );
  }

  /** Empty if the batch has to be made smaller. */
  private async readBatch(refs: readonly PropertyRef[], options: { isUrgent: boolean }): Promise<PropertyResult[]> {
    const one = (ref: PropertyRef): Promise<PropertyResult> => this.client.request(readOne(ref), options);
    const [first] = refs;
    if (first && refs.length === 1) return [await one(first)];
    const answer = await this.client.request(readMany(refs), options);
    if (!(answer instanceof Refusal)) {
      const results: PropertyResult[] = [];
      for (const [index, ref] of refs.entries()) results.push(answer[index] ?? (await one(ref)));
      return results;
    }
    // Some devices refuse a whole request for one object that they lack. That says nothing of its size.
    if (answer.is('error', ErrorCode.UNKNOWN_OBJECT, ErrorCode.UNKNOWN_PROPERTY, ErrorCode.READ_ACCESS_DENIED)) {
      const half = Math.ceil(refs.length / 2);
      return [...(await this.read(refs.slice(0, half), options)), ...(await this.read(refs.slice(half), options))];
    }
    // Silence costs seconds, so after it the batch shrinks faster.
    this.size = lacksService(answer) ? 1 : Math.max(1, Math.floor(refs.length / (answer.kind === 'silence' ? 8 : 2)));
    this.shrunkAtMs = this.host.timers.nowMs;
    if (this.size === 1 && !this.hasSaidSo)
      this.host.log('info', `properties are read one at a time, since to several ${answer.reason}`);
    this.hasSaidSo ||= this.size === 1;
    return [];
  }
}
