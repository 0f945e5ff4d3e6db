import type { Command, Origin } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import type { Rule } from '../../machines/rules/rule.js';
import type { Entry, Input } from '../journal.js';
import { THE_INPUT, type Level, type Step } from '../steps.js';
import type { LoggerRecord } from '../subsystems/meters/records.js';

/** How long an input's commit may wait. Any commit takes all earlier inputs with it. */
export const CommitPriority = {
  /** Nothing worth a write of its own, such as one more failed connection attempt. */
  idle: 0,
  /** Datapoint values and logger data: `storage.flushSeconds`. */
  lazy: 1,
  /** A moment, so that it can share the next commit. */
  soon: 2,
  now: 3,
} as const;
export type CommitPriority = (typeof CommitPriority)[keyof typeof CommitPriority];

/** Opening or closing a link waits for no commit. */
export interface LinkOrder {
  readonly type: 'connect' | 'disconnect';
  readonly server: string;
}

/** The events that follow from one input or deadline, with no delay between them. */
export interface Chain {
  ruleRuns: number;
  events: number;
  isCut: boolean;
  suspects?: Set<string>;
  /** It began with a deadline from a backup, which may have been reached once already. */
  mayRepeat?: boolean;
}

/** Why the core is doing what it does now. */
export interface Cause {
  readonly step: number;
  /** How many events led here. */
  readonly depth: number;
  readonly chain: Chain;
  /** The running rule, as `file:line`. */
  readonly rule?: string;
  /** The state of the WHILE rule that is running. */
  readonly owner?: string | undefined;
  /** The latest rules of a chain that is close to being cut. */
  readonly suspects?: readonly string[] | undefined;
}

export const rootCause = (step: number, depth = 0, suspects?: readonly string[]): Cause => ({
  step,
  depth,
  chain: { ruleRuns: 0, events: 0, isCut: false },
  suspects,
});

/** The handling of one input, and what the edge must then do. */
export class Turn implements Entry {
  readonly steps: Step[] = [];
  /** To be sent once committed. */
  readonly commands: Command[] = [];
  readonly linkOrders: LinkOrder[] = [];
  readonly records: LoggerRecord[] = [];
  /** The datapoints with a `maxAgeMinutes` that have reported. */
  heard: string[] | undefined;
  priority: CommitPriority = CommitPriority.idle;
  /** The priority that polling would have had. It counts after all if the turn does more, or the edge asks for it. */
  waived: CommitPriority = CommitPriority.idle;
  /** Whether a timer that repeats often has run out in it. */
  hasTick = false;
  cause: Cause = rootCause(THE_INPUT);
  lateSeconds = 0;
  /** When the running TIME or schedule event fell due. Rules read the date and time of that moment. */
  dueAt: number | undefined;
  /** Set if a limit stopped the input itself, and nothing came of it. */
  refusal: string | undefined;
  /** Rules already fired by states that jumped together. */
  realigned: Set<Rule> | undefined;

  constructor(
    readonly seq: number,
    readonly at: number,
    readonly input: Input,
  ) {}

  /** Returns the step's index. */
  record(step: Step): number {
    return this.steps.push(step) - 1;
  }

  /** Sets `$LATE$` for what fell due at this wall time. */
  lateSince(dueAt: number): void {
    this.lateSeconds = Math.max(0, Math.floor((this.at - dueAt) / SECOND_MS));
  }

  /** Records that an actor's deadline has come, and makes that the cause of what follows. */
  wake(actor: string, by?: Origin | string): void {
    this.cause = rootCause(this.record(by === undefined ? ['wake', THE_INPUT, actor] : ['wake', THE_INPUT, actor, by]));
  }

  commitBy(priority: CommitPriority): void {
    if (priority > this.priority) this.priority = priority;
  }

  /** For what is only polling, which a restart would do again anyway. */
  waive(priority: CommitPriority): void {
    if (priority > this.waived) this.waived = priority;
  }

  /** Logs, in the name of the running rule if there is one. */
  note(level: Level | 'debug', message: string): void {
    const { step, rule } = this.cause;
    this.record(['note', step, level, rule === undefined ? message : `${rule}: ${message}`]);
    if (level !== 'debug') this.commitBy(CommitPriority.soon);
  }

  /** Logs that a limit was reached. */
  refuse(message: string): void {
    this.note('error', message);
    if (this.cause.depth === 0) this.refusal ??= message;
  }
}
