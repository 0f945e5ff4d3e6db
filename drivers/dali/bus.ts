import type { Cancel } from '../../actors/runtime/clock.js';
import { backOff } from '../../machines/common/back-off.js';
import { ALL_GEAR, GEAR, gearFrame, type Frame } from './frames.js';
import type { LinkTimers } from '../link-timers.js';
import type { NotSent, BusReply } from './transport.js';

/** After this many failures in a row, a line counts as unusable. Its frames are still tried. */
const FAILURES_OF_A_DEAD_LINE = 8;
const FIRST_RETRY_MS = 20;
const LONGEST_RETRY_MS = 1000;
/** Another master's frames often belong together, and a poll between two of them would spoil its work. */
const COURTESY_MS = 150;
const LONGEST_COURTESY_MS = 1000;
/** How often a sequence starts over because another master's frame came into it. */
const MOST_RESTARTS = 3;
/** After a time-out the answer may still come, and must not be taken for the next frame's. */
const AFTER_TIMEOUT_MS = 300;
/** While a line is dead, only this is sent. A gateway that kept commands for later would upset their order. */
const TRIAL = gearFrame(ALL_GEAR, GEAR.isPresent);

/** Frames that go out together, with none of ours between them. */
export interface BusJob {
  /** Asked when its turn comes. */
  frames(): readonly Frame[];
  /** With a reply for each frame, or with the reason why it will never be sent. */
  finish(outcome: BusReply[] | string): void;
}

/** In the order in which they are served. */
export type Urgency = 'command' | 'news' | 'poll';

export interface BusHost {
  readonly timers: LinkTimers;
  readonly timeoutMs: number;
  send(frame: Frame): void;
  /** The line cannot be used, for this reason. Undefined once it can again. */
  changed(fault: string | undefined): void;
  lost(reason: string): void;
}

interface Running {
  readonly job: BusJob;
  readonly urgency: Urgency;
  readonly frames: readonly Frame[];
  replies: BusReply[];
  restarts: number;
  isDisturbed: boolean;
}

/** Sends one line's frames, one at a time: commands in their order, and polls when no command waits. */
export class Bus {
  fault: string | undefined;
  /** When the gateway last said what came of a frame. */
  private answeredAtMs: number;
  private readonly queues: Record<Urgency, Set<BusJob>> = { command: new Set(), news: new Set(), poll: new Set() };
  private running: Running | undefined;
  private inFlight: { readonly isTrial: boolean; readonly cancel: Cancel } | undefined;
  private cancelPause: Cancel | undefined;
  private pausedUntilMs = -Infinity;
  private heardAtMs = -Infinity;
  private failures = 0;
  private hasTimedOut = false;

  constructor(private readonly host: BusHost) {
    this.answeredAtMs = host.timers.nowMs;
  }

  add(urgency: Urgency, job: BusJob): void {
    this.queues[urgency].add(job);
    this.next();
  }

  /** Takes a command back, unless it has begun. */
  withdraw(job: BusJob): boolean {
    return this.running?.job !== job && this.queues.command.delete(job);
  }

  /** Resolves with a reply for each frame, however long the line is dead. A refusal counts as silence. */
  ask(urgency: Urgency, frames: readonly Frame[]): Promise<BusReply[]> {
    return new Promise((resolve) =>
      this.add(urgency, {
        frames: () => frames,
        finish: (outcome) => resolve(typeof outcome === 'string' ? frames.map(() => 'silence') : outcome),
      }),
    );
  }

  /** Another master has sent a frame to the gear. It may have overwritten what a sequence of ours had prepared. */
  disturbed(): void {
    this.heardAtMs = this.host.timers.nowMs;
    if (this.running) this.running.isDisturbed = true;
  }

  power(fault: string | undefined): void {
    if (fault === undefined) this.pausedUntilMs = -Infinity;
    else this.setFault(fault);
    this.next();
  }

  done(outcome: BusReply | NotSent): void {
    const { inFlight, running, host } = this;
    if (!inFlight) return;
    inFlight.cancel();
    this.inFlight = undefined;
    this.answeredAtMs = host.timers.nowMs;
    if (this.hasTimedOut) this.pausedUntilMs = host.timers.nowMs + AFTER_TIMEOUT_MS;
    this.hasTimedOut = false;
    if (typeof outcome === 'object') this.failed(outcome);
    else {
      this.failures = 0;
      this.setFault(undefined);
      if (running && !inFlight.isTrial) this.advance(running, outcome);
    }
    this.next();
  }

  private advance(running: Running, reply: BusReply): void {
    if (running.replies.push(reply) < running.frames.length) return;
    if (running.isDisturbed && running.frames.length > 1 && running.restarts++ < MOST_RESTARTS) running.replies = [];
    else this.finish(running, running.replies);
  }

  private finish({ job, urgency }: Running, outcome: BusReply[] | string): void {
    this.queues[urgency].delete(job);
    this.running = undefined;
    job.finish(outcome);
  }

  private failed({ fault, reason }: NotSent): void {
    const { running, host } = this;
    if (fault === 'refused' && running?.urgency === 'command') return this.finish(running, reason);
    this.running = undefined;
    const isDead = ++this.failures >= FAILURES_OF_A_DEAD_LINE || fault === 'unpowered';
    this.pausedUntilMs =
      host.timers.nowMs + (isDead ? LONGEST_RETRY_MS : backOff(this.failures - 1, FIRST_RETRY_MS, LONGEST_RETRY_MS));
    if (isDead) this.setFault(this.fault ?? reason);
  }

  private setFault(fault: string | undefined): void {
    if (fault === this.fault) return;
    this.fault = fault;
    if (fault !== undefined) this.running = undefined;
    this.host.changed(fault);
  }

  private timedOut(): void {
    if (this.hasTimedOut) return this.host.lost('the gateway does not answer');
    this.hasTimedOut = true;
    const frame = this.inFlight?.isTrial || !this.running ? TRIAL : this.running.frames[this.running.replies.length];
    // The same frame again, so that a late answer is still the right one. Its sequence then starts over.
    if (this.running) this.running.isDisturbed = true;
    this.transmit(frame ?? TRIAL, frame === TRIAL);
  }

  private next(): void {
    const { timers } = this.host;
    if (this.inFlight) return;
    this.cancelPause?.();
    const waitUntil = (atMs: number): void =>
      void (this.cancelPause = timers.after(atMs - timers.nowMs, () => this.next()));
    if (timers.nowMs < this.pausedUntilMs) return waitUntil(this.pausedUntilMs);
    if (this.fault !== undefined) return this.transmit(TRIAL, true);
    // A command waits for one frame at most: a question of several starts over afterwards.
    if (this.running?.urgency !== 'command' && this.queues.command.size > 0) this.running = undefined;
    if (!this.running) {
      const urgency = (['command', 'news', 'poll'] as const).find((each) => this.queues[each].size > 0);
      const [job] = urgency ? this.queues[urgency] : [];
      if (!urgency || !job) return;
      const quietAtMs = Math.min(this.heardAtMs + COURTESY_MS, this.answeredAtMs + LONGEST_COURTESY_MS);
      if (urgency !== 'command' && timers.nowMs < quietAtMs) return waitUntil(quietAtMs);
      this.running = { job, urgency, frames: job.frames(), replies: [], restarts: 0, isDisturbed: false };
    }
    const { frames, replies } = this.running;
    if (replies.length === 0) this.running.isDisturbed = false;
    this.transmit(frames[replies.length] ?? TRIAL, false);
  }

  private transmit(frame: Frame, isTrial: boolean): void {
    const { host } = this;
    this.inFlight = { isTrial, cancel: host.timers.after(host.timeoutMs, () => this.timedOut()) };
    host.send(frame);
  }
}
