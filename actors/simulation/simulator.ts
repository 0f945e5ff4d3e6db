import { UserError } from '../../machines/common/user-error.js';
import { DRIVER_MEMORIES, memoryIn } from '../../machines/connections/addresses.js';
import type { Condition } from '../../machines/rules/condition.js';
import type { NeverRule } from '../../machines/rules/rule.js';
import { discoveringServers } from '../../machines/site/site.js';
import type { Turn } from '../core/turn.js';
import type { Input } from '../journal.js';
import type { Deployment } from '../runtime/deployment.js';
import { Runtime } from '../runtime/runtime.js';
import { VirtualClock } from '../runtime/virtual-clock.js';
import type { Store } from '../store.js';
import { StandIns } from './stand-ins.js';

export interface SimulatorOptions {
  readonly deployment: Deployment;
  /** It must commit synchronously. */
  readonly store: Store;
  readonly startAt: number;
  /** Called with each input once it is committed. */
  readonly onTurn: (turn: Turn) => void;
  /** Called with each input as it is handled, also one that a crash then loses. */
  readonly onHandled?: (turn: Turn) => void;
  /** Which real servers are stood in for by a device that answers at once. By default, none. */
  readonly answers?: (server: string) => boolean;
  /** Called whenever all that is due at one instant has happened, with the NEVER lines that hold then. */
  readonly atRest?: (broken: readonly NeverRule[], at: number) => void;
}

/** A controller on the virtual clock. Each method returns once all that is due at that instant has happened. */
export class Simulator {
  readonly clock: VirtualClock;
  readonly standIns: StandIns;
  private running: Runtime;
  private current: Deployment;
  private storageFault: string | undefined;

  constructor(private readonly options: SimulatorOptions) {
    this.clock = new VirtualClock(options.startAt);
    this.standIns = new StandIns(options.answers ?? (() => false));
    this.current = this.standIns.rehearsed(options.deployment);
    this.running = this.boot();
    this.wait(0);
  }

  get runtime(): Runtime {
    return this.running;
  }

  get deployment(): Deployment {
    return this.current;
  }

  /** An input from outside. Like a request that is acknowledged, it is committed at once. */
  submit(input: Input): Turn | undefined {
    const turn = this.running.submit(input);
    this.running.committer.flush();
    this.wait(0);
    return turn;
  }

  /** Gives the core what the site's drivers have discovered and remembered, by subject. */
  remember(discoveries: ReadonlyMap<string, string>): void {
    for (const server of discoveringServers(this.current.site)) {
      const memory = memoryIn(discoveries, server);
      const changes = memory.memories().map((key) => [key, memory.recall(key) ?? null]);
      this.submit({ type: 'message', to: DRIVER_MEMORIES.name, message: [server, changes] });
    }
  }

  wait(durationMs: number): void {
    const { atRest } = this.options;
    this.clock.advance(
      durationMs,
      atRest && (() => atRest(this.running.supervisor.nevers.broken, this.clock.wallMs())),
    );
    if (this.storageFault !== undefined) throw new UserError(`the data folder cannot be written: ${this.storageFault}`);
  }

  /** Loses all that is not committed, stays down, and starts again; with `wallMs`, under a clock that shows that time. */
  crash(durationMs: number, wallMs?: number): void {
    this.running.halt();
    this.clock.advance(durationMs);
    if (wallMs !== undefined) this.clock.setWall(wallMs);
    this.running = this.boot();
    this.wait(0);
  }

  takeAway(server: string): void {
    this.standIns.takeAway(server);
    this.wait(0);
  }

  /** Time passes until the controller's next attempt to connect. */
  bringBack(server: string): void {
    this.standIns.bringBack(server);
    const attempt = [...this.running.supervisor.actors()].find(
      ({ kind, name }) => kind === 'connection' && name === server,
    );
    this.wait(Math.max(0, (attempt?.deadline ?? 0) - this.clock.wallMs()));
  }

  stepClock(wallMs: number): void {
    this.clock.setWall(wallMs);
    this.running.wake();
    this.wait(0);
  }

  reload(deployment: Deployment): void {
    this.current = this.standIns.rehearsed(deployment);
    this.running.reload(this.current);
    this.wait(0);
  }

  /** Has the calendars cover the year that it is now, and gives the core their days. */
  async renewCalendars(): Promise<void> {
    const update = (await this.current.calendars?.moveTo?.(this.clock.wallMs())) && this.running.newDays();
    if (update) this.submit({ type: 'calendars', ...update });
  }

  holds(condition: Condition): boolean {
    return this.running.supervisor.holds(condition, this.clock.wallMs());
  }

  /** Commits what is pending, and ends. */
  stop(): void {
    this.submit({ type: 'stop' });
    this.running.halt();
  }

  private boot(): Runtime {
    const { store, onTurn, onHandled } = this.options;
    const fail = (reason: string): void => void (this.storageFault = reason);
    const runtime = new Runtime({
      deployment: this.current,
      store,
      clock: this.clock,
      log: () => undefined,
      pace: { soonMs: 0, busyMs: 0 },
      commitsPolls: true,
      listener: {
        released: (turns) => turns.forEach((turn) => onTurn(turn)),
        handled: onHandled,
        failed: fail,
        deposed: fail,
        recovered: () => undefined,
      },
    });
    runtime.start();
    return runtime;
  }
}
