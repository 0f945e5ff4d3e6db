import type { NeverRule } from '../../machines/rules/rule.js';
import type { Turn } from '../core/turn.js';
import { MemoryStore } from '../memory-store.js';
import type { Deployment } from '../runtime/deployment.js';
import { Simulator } from '../simulation/simulator.js';
import { ruleRun } from '../steps.js';
import type { Supervisor } from '../supervisor.js';
import type { Move } from './moves.js';

/** A month of a clock that ticks each minute. A run that needs more is given up. */
export const MOST_INPUTS_IN_RUN = 50_000;

export interface RehearsedSite extends Deployment {
  readonly discoveries: ReadonlyMap<string, string>;
}

export interface Breach {
  readonly rule: NeverRule;
  readonly at: number;
}

/** Ends a wait in its middle. */
class Interruption extends Error {}

/** One run of a site from a fresh start, exactly as a scenario with `devices answer` runs it. */
export class Rehearsal {
  breach: Breach | undefined;
  inputs = 0;
  starts = 0;
  /** The rules that have run since the last move began. */
  readonly fired = new Set<string>();
  private simulator: Simulator | undefined;
  private isCut = false;

  constructor(
    site: RehearsedSite,
    private readonly startAt: number,
    /** Sees each state that lasts, also in the middle of a wait. False ends the run. */
    private readonly atRest?: (supervisor: Supervisor) => boolean,
  ) {
    this.guarded(() => {
      this.simulator = new Simulator({
        deployment: site,
        store: new MemoryStore(),
        startAt,
        answers: () => true,
        onTurn: () => undefined,
        onHandled: (turn) => this.count(turn),
        atRest: (broken, at) => this.judge(broken, at),
      });
      this.simulator.remember(site.discoveries);
    });
  }

  /** Undefined once the run has ended, with a breach or at its bound. */
  get supervisor(): Supervisor | undefined {
    return this.isCut ? undefined : this.simulator?.runtime.supervisor;
  }

  get now(): number {
    return this.simulator?.clock.wallMs() ?? this.startAt;
  }

  isAway(server: string): boolean {
    return this.simulator?.standIns.isAway(server) ?? false;
  }

  /** A server that is away reports nothing. */
  allows(move: Move): boolean {
    const servers = move.verb === 'event' ? [...move.text.matchAll(/(?:^|, )(?:IO|STALE) ([^.]+)\./g)] : [];
    return !servers.some(([, server = '']) => this.isAway(server));
  }

  take(move: Move): void {
    const { simulator } = this;
    if (!simulator || this.isCut) return;
    this.fired.clear();
    this.guarded(() => {
      switch (move.verb) {
        case 'event':
          return void simulator.submit({ type: 'event', text: move.text });
        case 'do':
          return void simulator.submit({ type: 'actions', text: move.text });
        case 'wait':
          return simulator.wait(move.durationMs);
        case 'crash':
          return simulator.crash(move.durationMs);
        case 'offline':
          return simulator.takeAway(move.text);
        case 'online':
          return simulator.bringBack(move.text);
      }
    });
  }

  private count({ input, steps }: Turn): void {
    if (input.type === 'start') this.starts++;
    this.inputs++;
    for (const step of steps) {
      const rule = ruleRun(step);
      if (rule !== undefined) this.fired.add(rule);
    }
  }

  private judge([rule]: readonly NeverRule[], at: number): void {
    const isEnded = this.simulator && this.atRest?.(this.simulator.runtime.supervisor) === false;
    if (rule) this.breach = { rule, at };
    if (rule || isEnded || this.inputs > MOST_INPUTS_IN_RUN) throw new Interruption();
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      this.isCut = true;
    }
  }
}
