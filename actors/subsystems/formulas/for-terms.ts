import { z } from 'zod';
import type { TimedTerm } from '../../../machines/rules/reader.js';
import { FOR_PREFIX } from '../../../machines/rules/stable.js';
import type { Core } from '../../core/core.js';
import { Rank } from '../../core/deadlines.js';
import { asRepeat } from '../../core/repeats.js';
import { StoredTable } from '../../core/stored-table.js';
import { CommitPriority } from '../../core/turn.js';
import type { Certainty } from './certainty.js';

const schema = z.object({
  /** The elapsed time at which its operand began to hold, and the step at which. */
  sinceMs: z.number(),
  origin: z.tuple([z.number(), z.number()]).readonly(),
  /** Null while its duration has no value. */
  durationMs: z.number().nullable(),
});
type Count = z.output<typeof schema>;

/** How long the operand of each FOR term has held. */
export class ForTerms {
  private readonly counts: StoredTable<Count>;

  /** `onDue` is called when a count may have reached its duration. */
  constructor(
    private readonly core: Core,
    private readonly certainty: Certainty,
    private readonly onDue: (subject: string) => void,
  ) {
    this.counts = new StoredTable(core.rows, {
      name: 'forTerm',
      version: 1,
      schema,
      isOwned: ({ ruleSet }, subject) => ruleSet.derivationOf(subject) !== undefined,
    });
    for (const subject of this.counts.all.keys()) this.arm(subject);
  }

  /** A term that no rule has is not followed, so its count could not be trusted later. */
  load(): void {
    for (const subject of this.counts.dropUnowned(this.core.site)) {
      this.core.deadlines.clear(subject);
      this.core.rules.setSilently(subject, undefined);
    }
    this.core.dropUnwatchedSwitches(FOR_PREFIX);
  }

  creditDowntime(downtimeMs: number): void {
    for (const [subject, count] of [...this.counts.all])
      if (count.origin[0] < this.core.timeline.now.startSeq)
        this.save(subject, { ...count, sinceMs: count.sinceMs - downtimeMs });
  }

  forget(subject: string): void {
    if (this.counts.get(subject)) this.save(subject, undefined);
  }

  /** Whether the term holds now. With `needsFreshValues` it counts only the time for which its values were known. */
  evaluate({ subject, operand, duration }: TimedTerm, ruleId: string, needsFreshValues: boolean): boolean {
    const { turn, timeline, rules } = this.core;
    const truth = this.certainty.truthOf(operand);
    if (needsFreshValues && this.certainty.isUnknown(subject)) this.forget(subject);
    this.certainty.mark(subject, truth.isUnknown);
    const before = this.counts.get(subject);
    const operandHolds = before ? this.certainty.stillHolds(operand, truth) : truth.holds;
    if (!operandHolds || (needsFreshValues && truth.isUnknown)) {
      this.forget(subject);
      return false;
    }

    const computed = duration.of(rules);
    const durationMs = typeof computed === 'number' ? computed : null;
    const { sinceMs = timeline.elapsedMs, origin = [turn.seq, turn.cause.step] as const } = before ?? {};
    if (before?.durationMs !== durationMs) {
      if (durationMs === null) turn.note('error', `${ruleId}: its FOR cannot end: ${computed}`);
      this.save(subject, { sinceMs, origin, durationMs });
    }
    if (durationMs === null || sinceMs + durationMs > timeline.elapsedMs) return false;
    // A core that was restored while a server was still connecting has this deadline, and the one that ran on has not.
    this.core.deadlines.clear(subject);
    if (rules.state(subject) === 'ON' || sinceMs === timeline.elapsedMs) return true;
    // The chain goes on, or a rule that changes the duration could loop for ever.
    const { cause } = turn;
    turn.wake(subject, origin);
    turn.cause = { ...cause, step: turn.cause.step };
    if (timeline.mayHavePassed(origin[0], sinceMs + durationMs)) turn.cause = asRepeat(turn.cause);
    return true;
  }

  private save(subject: string, count: Count | undefined): void {
    this.counts.set(subject, count);
    // It follows from the values, and is committed with them.
    this.core.turn.commitBy(CommitPriority.lazy);
    this.arm(subject, true);
  }

  private arm(subject: string, isChanged = false): void {
    const { deadlines, values } = this.core;
    const { sinceMs = 0, durationMs = null, origin } = this.counts.get(subject) ?? {};
    if (durationMs === null || (!isChanged && values.get(subject) === 'ON')) return deadlines.clear(subject);
    const wake = { at: sinceMs + durationMs, timeline: 'elapsed', rank: Rank.timer, order: origin?.[0] } as const;
    deadlines.set(subject, wake, () => this.onDue(subject));
  }
}
