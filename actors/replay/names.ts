import { UserError } from '../../machines/common/user-error.js';
import type { RulePlace } from '../../machines/rules/rule.js';
import { isPointSubject, isVariableSubject, pointSubject } from '../../machines/rules/subjects.js';
import { armedActor, asChange, asCommand, asHeld, asStale, asWake, type Step } from '../steps.js';

/** A text as it stands inside the journal's JSON. */
export const needle = (text: string): string => JSON.stringify(text).slice(1, -1);

/** The datapoint that a command writes, as a subject, and the value. */
export const writeOf = (step: Step): Write | undefined => writeIn(asCommand(step)?.line ?? '');
export const heldWriteOf = (step: Step): Write | undefined => writeIn(asHeld(step)?.line ?? '');

type Write = { subject: string; value: string };

function writeIn(line: string): Write | undefined {
  const equals = isPointSubject(line) ? line.indexOf(' = ') : -1;
  return equals < 0 ? undefined : { subject: line.slice(0, equals), value: line.slice(equals + 3) };
}

/** A name as a user types it: `k.1`, `IO K.1`, `$x`, `x`, `garden`, `TIMER garden`. */
export class TypedName {
  /** For the coarse filter of a scan. */
  readonly needles: readonly string[];
  private readonly lower: string;

  constructor(readonly typed: string) {
    const spelled = typed.trim().replace(/\s+/g, ' ');
    if (spelled === '') throw new UserError('the name is empty; write a datapoint such as k.1, or a variable');
    this.lower = spelled.toLowerCase();
    const bare = spelled.slice(spelled.indexOf(' ') + 1);
    this.needles = [...new Set([bare, bare.toLowerCase()])].map(needle);
  }

  /** Whether it names this datapoint or variable, or spells out this subject. */
  is(subject: string): boolean {
    const { lower } = this;
    return subject.toLowerCase() === lower || subject === pointSubject(lower) || subject === `$${lower}`;
  }

  /** Also true of a timer, a group or anything else with that name after its keyword, and of `$name!`. */
  fits(subject: string): boolean {
    if (this.is(subject)) return true;
    if (isVariableSubject(subject)) return subject.endsWith('!') && this.is(subject.slice(0, -1));
    return subject.slice(subject.indexOf(' ') + 1).toLowerCase() === this.lower;
  }

  isIn(step: Step): boolean {
    const subject =
      (asChange(step) ?? writeOf(step) ?? heldWriteOf(step))?.subject ?? armedActor(step) ?? asWake(step)?.actor;
    const stale = asStale(step);
    return stale ? this.fits(pointSubject(stale.point)) : subject !== undefined && this.fits(subject);
  }
}

/** Reads `FILE:LINE`, or for one item of an EACH `FILE:LINE[ITEM]`. */
export function rulePlace(text: string): RulePlace {
  const [, file, line, item] =
    /^(?:\.\/)?(.+?):(\d{1,9})(?::\d+)?(?:\[([^\]]+)\])?:?$/.exec(text.trim().replaceAll('\\', '/')) ?? [];
  if (file === undefined) throw new UserError(`${text} is not a rule; write FILE:LINE, as in events.txt:12`);
  return { file, line: Number(line), ...(item !== undefined && { item }) };
}
