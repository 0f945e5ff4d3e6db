import type { RecordedEntry } from '../../../actors/replay/archive.js';
import { writeOf } from '../../../actors/replay/names.js';
import { asChange, asCommand } from '../../../actors/steps.js';
import { MINUTE_MS } from '../../../machines/common/durations.js';
import { compare } from '../../../machines/rules/comparison.js';
import type { Happening } from './happenings.js';

const LONGEST_PAUSE_MS = 15 * MINUTE_MS;

/** Spots a rule that sends the same value again and again, as on every minute. It is shown the newest happening first. */
export class RepeatedWrites {
  private readonly later = new Map<string, { happening: Happening; value: string; at: number }>();

  /** The later write that only repeats this one, if there is one. */
  repeatOf({ at, steps }: RecordedEntry, happening: Happening): Happening | undefined {
    const { subject = '', rule, index, isRoutine } = happening;
    const [step, later] = [steps[index], this.later.get(subject)];
    const write = step && !asCommand(step)?.isRefused ? writeOf(step) : undefined;
    const value = write?.value ?? asChange(step)?.value;
    const isSame = later !== undefined && typeof value === 'string' && compare(value, '=', later.value);
    if (!isSame || write) this.later.delete(subject);
    if (!write || rule === undefined || isRoutine) return undefined;
    this.later.set(subject, { happening, value: write.value, at });
    return isSame && later.happening.rule === rule && later.at - at <= LONGEST_PAUSE_MS ? later.happening : undefined;
  }
}
