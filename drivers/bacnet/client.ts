import { randomInt } from 'node:crypto';
import { AbortReason, RejectReason } from '@bacnet-js/client';
import type { Log } from '../../actors/log.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import type { LinkTimers } from '../link-timers.js';
import {
  abortion,
  confirmedRequest,
  rejection,
  segmentAck,
  simpleAck,
  unconfirmedRequest,
  type Apdu,
} from './datagrams.js';
import { DeviceSocket } from './device-socket.js';
import { ANY_INSTANCE, DEVICE_TYPE, PROPERTY } from './objects.js';
import {
  errorIn,
  readIAm,
  readNotification,
  readOne,
  Refusal,
  SERVICE,
  UNCONFIRMED,
  type CovNotification,
  type PropertyRef,
  type ServiceRequest,
} from './services.js';
import type { BacnetSettings } from './settings.js';
import { readTags } from './tags.js';

/** Of a request, and then of the plain read that tells a deaf device from a dead one. */
const TRIES = 2;
export const MOST_SEGMENTS = 200;
const INVOKE_IDS = 256;

export interface ClientHost {
  readonly timers: LinkTimers;
  readonly log: Log;
  readonly preferredPort?: number | undefined;
  ready(localPort: number): void;
  lost(reason: string): void;
  notified?(notification: CovNotification): void;
  /** The device has said who it is, as it does after a restart. */
  announced?(device: number): void;
  /** The device has missed a request, and so may have restarted. */
  missed?(): void;
}

interface Waiting {
  readonly request: ServiceRequest<unknown>;
  resolve(this: void, answer: unknown): void;
}

interface Transaction extends Waiting {
  readonly invokeId: number;
  /** Set on the read that checks for life: the request that has had no answer. */
  readonly unanswered?: Waiting | undefined;
  tries: number;
  segments: Buffer[];
  cancel?: Cancel;
}

/**
 * Talks to one device, one request at a time. The library's own client is not used for this: it takes an answer by its
 * number alone, mixes the segments of several, and has no retries. Once the link has ended, no promise settles.
 */
export class BacnetClient {
  /** When the device last answered. */
  heardAtMs: number;
  /** Something that the device is likely to answer, if only with an error. */
  vitalSign: PropertyRef = { object: { type: DEVICE_TYPE, instance: ANY_INSTANCE }, property: PROPERTY.objectId };
  private readonly socket: DeviceSocket;
  private readonly urgent: Waiting[] = [];
  private readonly others: Waiting[] = [];
  private current: Transaction | undefined;
  private lastInvokeId = randomInt(INVOKE_IDS);
  private rubbishCount = 0;
  private refusals = 0;

  constructor(
    private readonly settings: BacnetSettings,
    private readonly host: ClientHost,
  ) {
    this.heardAtMs = host.timers.nowMs;
    this.socket = new DeviceSocket(
      settings,
      {
        ready: (localPort) => host.ready(localPort),
        take: (apdu) => this.take(apdu),
        rubbish: (reason) => this.rubbish(reason),
        refused: () =>
          ++this.refusals < TRIES ? host.missed?.() : host.lost(`nothing listens on UDP port ${settings.port}`),
        lost: (reason) => host.lost(reason),
      },
      host.preferredPort,
    );
  }

  get isIdle(): boolean {
    return this.current === undefined;
  }

  /** An urgent request waits only for the one in flight, and for earlier urgent ones. */
  request<Answer>(request: ServiceRequest<Answer>, { isUrgent = false } = {}): Promise<Answer | Refusal> {
    return new Promise((resolve) => {
      (isUrgent ? this.urgent : this.others).push({ request, resolve });
      this.next();
    });
  }

  /** By unicast. The answer goes to `announced`. */
  askWhoItIs(): void {
    this.socket.send(unconfirmedRequest(UNCONFIRMED.whoIs));
  }

  /** `lastRequests` are sent, and not waited for. */
  close(lastRequests: readonly ServiceRequest<unknown>[] = []): void {
    for (const { service, body } of lastRequests) this.socket.send(confirmedRequest(this.newInvokeId(), service, body));
    this.socket.close();
  }

  private newInvokeId(): number {
    return (this.lastInvokeId = (this.lastInvokeId + 1) % INVOKE_IDS);
  }

  private next(): void {
    const waiting = this.current ? undefined : (this.urgent.shift() ?? this.others.shift());
    if (waiting) this.begin(waiting);
  }

  private begin(waiting: Waiting, unanswered?: Waiting): void {
    this.current = {
      request: waiting.request,
      resolve: waiting.resolve,
      unanswered,
      invokeId: this.newInvokeId(),
      tries: 0,
      segments: [],
    };
    this.transmit(this.current);
  }

  /** A repeat has the same number, so that a late answer to the first try still counts. */
  private transmit(transaction: Transaction): void {
    const { invokeId, request } = transaction;
    if (transaction.segments.length > 0) this.socket.send(abortion(invokeId, AbortReason.OTHER));
    transaction.tries++;
    transaction.segments = [];
    this.await(transaction);
    this.socket.send(confirmedRequest(invokeId, request.service, request.body));
  }

  private await(transaction: Transaction): void {
    transaction.cancel?.();
    transaction.cancel = this.host.timers.after(this.settings.timeoutSeconds * SECOND_MS, () => {
      if (transaction.tries < TRIES) return this.transmit(transaction);
      if (transaction.unanswered) return this.host.lost('the device does not answer');
      this.host.missed?.();
      this.begin(
        { request: readOne(this.vitalSign), resolve: () => transaction.resolve(new Refusal('silence')) },
        transaction,
      );
    });
  }

  private finish({ cancel, resolve }: Transaction, answer: unknown): void {
    cancel?.();
    this.current = undefined;
    this.heardAtMs = this.host.timers.nowMs;
    this.refusals = 0;
    resolve(answer);
    this.next();
  }

  private take(apdu: Apdu): void {
    const { current, host } = this;
    if (apdu.type === 'other') return;
    if (apdu.type === 'unreachable') return host.lost(`the router cannot reach network ${apdu.network}`);
    if (apdu.type === 'unconfirmed') {
      if (apdu.service === UNCONFIRMED.notification) host.notified?.(readNotification(apdu.body));
      else if (apdu.service === UNCONFIRMED.iAm) host.announced?.(readIAm(apdu.body));
    } else if (apdu.type === 'confirmed') {
      if (apdu.service !== SERVICE.notification)
        return this.socket.send(rejection(apdu.invokeId, RejectReason.UNRECOGNIZED_SERVICE));
      const notification = readNotification(apdu.body);
      this.socket.send(simpleAck(apdu.invokeId, apdu.service));
      host.notified?.(notification);
    } else if (current?.invokeId !== apdu.invokeId) return;
    else if ('reason' in apdu) this.finish(current, new Refusal(apdu.type, apdu.reason));
    else if (apdu.service !== current.request.service) return;
    else if (apdu.type === 'error') this.finish(current, errorIn(readTags(apdu.body)));
    else if (apdu.type === 'segment') this.gather(current, apdu);
    else this.answered(current, apdu.body);
  }

  private gather(transaction: Transaction, { sequence, body, isLast }: Apdu & { type: 'segment' }): void {
    const { segments, invokeId } = transaction;
    if (sequence !== segments.length) {
      if (segments.length > 0) this.socket.send(segmentAck(invokeId, segments.length - 1, sequence > segments.length));
      return;
    }
    if (segments.push(body) > MOST_SEGMENTS) {
      this.socket.send(abortion(invokeId, AbortReason.BUFFER_OVERFLOW));
      return this.finish(transaction, new Refusal('abort', AbortReason.BUFFER_OVERFLOW));
    }
    this.socket.send(segmentAck(invokeId, sequence, false));
    if (isLast) this.answered(transaction, Buffer.concat(segments));
    else this.await(transaction);
  }

  private answered(transaction: Transaction, body: Buffer): void {
    const answer = transaction.request.read(body);
    if (answer !== undefined) this.finish(transaction, answer);
  }

  /** The first is logged, then the tenth, the hundredth and so on. */
  private rubbish(reason: string): void {
    if (!Number.isInteger(Math.log10(++this.rubbishCount))) return;
    this.host.log(
      'warn',
      `datagrams that cannot be read are ignored: ${this.rubbishCount} so far; of the last, ${reason}`,
    );
  }
}
