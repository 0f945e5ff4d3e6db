import type { Log } from '../../actors/log.js';
import type { Cancel } from '../../actors/runtime/clock.js';
import { HOUR_MS, SECOND_MS } from '../../machines/common/durations.js';
import { counted } from '../../machines/common/text.js';
import type { LinkTimers } from '../link-timers.js';
import type { BacnetClient } from './client.js';
import type { WatchedObject } from './points.js';
import { lacksService } from './property-reader.js';
import { Refusal, subscription, type ServiceRequest } from './services.js';

/** What a crash leaves on the device ends after this. */
const LIFETIME_SECONDS = 300;
const RENEW_MS = (LIFETIME_SECONDS / 2) * SECOND_MS;
/** The notification of a change that a poll has found may still be on its way. */
const NOTIFICATION_MS = SECOND_MS;
/** A device that forgets its subscriptions, or never notifies, is asked again ever more rarely. */
const FIRST_PAUSE_MS = 2 * SECOND_MS;
/** The same on every link, so that a new subscription replaces the old. */
export const PROCESS_ID = 1;

export interface SubscriptionsHost {
  readonly timers: LinkTimers;
  readonly log: Log;
  spawn(work: Promise<unknown>): void;
}

/** Keeps a device's change-of-value subscriptions alive. The polls go on beside them. */
export class Subscriptions {
  /** Also one whose request is still in flight, so that closing cancels it. */
  private readonly subscribed = new Set<WatchedObject>();
  /** The value that each has last notified, or had when a doubt was raised. */
  private readonly told = new Map<WatchedObject, string>();
  private renewal: { readonly atMs: number; readonly cancel: Cancel } | undefined;
  private renewedAtMs = -Infinity;
  private pauseMs = FIRST_PAUSE_MS;
  private isRenewing = false;
  private isAgainDue = false;
  private lastRemark = '';

  constructor(
    private readonly client: BacnetClient,
    private readonly objects: readonly WatchedObject[],
    private readonly host: SubscriptionsHost,
  ) {}

  get cancellations(): ServiceRequest<true>[] {
    return [...this.subscribed].map(({ id }) => subscription(PROCESS_ID, id));
  }

  start(): void {
    this.renewAt(0);
  }

  notified(object: WatchedObject, value: string): void {
    this.told.set(object, value);
  }

  /** A change that no notification has told of shows that the device has restarted, and forgotten its subscribers. */
  polled(object: WatchedObject, value: string, covIncrement = 0): void {
    const isUntold = (): boolean => {
      const told = this.told.get(object);
      return told !== undefined && told !== value && !(Math.abs(Number(value) - Number(told)) < covIncrement);
    };
    if (!this.subscribed.has(object) || !isUntold()) return;
    const before = this.told.get(object);
    this.host.timers.after(NOTIFICATION_MS, () => {
      if (this.told.get(object) !== before) return;
      this.told.set(object, value);
      this.doubt();
    });
  }

  /** The device may have restarted. */
  doubt(): void {
    if (this.subscribed.size === 0) return;
    if (this.isRenewing) this.isAgainDue = true;
    else this.renewAt(this.renewedAtMs + this.pauseMs);
  }

  private renewAt(atMs: number): void {
    const { timers } = this.host;
    if (this.renewal && this.renewal.atMs <= atMs) return;
    this.renewal?.cancel();
    this.renewal = {
      atMs,
      cancel: timers.after(Math.max(0, atMs - timers.nowMs), () => this.host.spawn(this.renew())),
    };
  }

  private async renew(): Promise<void> {
    const { timers } = this.host;
    const beganMs = timers.nowMs;
    this.pauseMs = beganMs - this.renewedAtMs >= RENEW_MS ? FIRST_PAUSE_MS : Math.min(2 * this.pauseMs, RENEW_MS / 2);
    [this.renewal, this.isRenewing, this.isAgainDue] = [undefined, true, false];
    let refusal: Refusal | undefined;
    let isOffered = true;
    for (const object of this.objects) {
      const wasSubscribed = this.subscribed.size > 0;
      this.subscribed.add(object);
      const answer = await this.client.request(subscription(PROCESS_ID, object.id, LIFETIME_SECONDS));
      if (!(answer instanceof Refusal)) continue;
      refusal ??= answer;
      this.subscribed.delete(object);
      isOffered = wasSubscribed || !(lacksService(answer) || answer.kind === 'silence');
      if (!isOffered) break;
    }
    const remark =
      refusal &&
      `${counted(this.objects.length - this.subscribed.size, 'object')} can only be polled, since to a subscription ${refusal.reason}`;
    if (remark !== undefined && remark !== this.lastRemark) this.host.log('info', remark);
    [this.lastRemark, this.isRenewing, this.renewedAtMs] = [remark ?? '', false, timers.nowMs];
    this.renewAt(beganMs + (isOffered ? RENEW_MS : HOUR_MS));
    if (this.isAgainDue) this.doubt();
  }
}
