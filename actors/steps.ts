import type { Origin } from '../machines/commands.js';

export type Level = 'info' | 'warn' | 'error';

/** The cause of a step that follows straight from its input. */
export const THE_INPUT = -1;

/** One thing that happened while an input was handled. `cause` is the index of an earlier step, or `THE_INPUT`. */
export type Step =
  /** `previous` is there for a state: null if it had none. */
  | readonly [kind: 'event', cause: number, subject: string, value: string, previous?: string | null]
  /** A state changed, or was removed, without an event. */
  | readonly [kind: 'state', cause: number, subject: string, value: string | null]
  /** A datapoint's value became too old or unreadable, or counts again. */
  | readonly [kind: 'stale', cause: number, point: string, isStale: boolean]
  | readonly [kind: 'rule', cause: number, rule: string]
  /** `id` is null for a command that was refused at once; a note follows. */
  | readonly [kind: 'command', cause: number, line: string, id: number | null]
  | readonly [kind: 'show', cause: number, line: string]
  /** A write that a hold has kept back or refused. `by` names the hold, as in `the lock of events.txt:3`. */
  | readonly [kind: 'held', cause: number, line: string, by: string]
  /** A kept write is about to be sent, for this reason. `origin` is the run of the rule that made it. */
  | readonly [kind: 'again', cause: number, reason: string, origin: Origin]
  /** A timer or wait got a deadline, or lost it. */
  | readonly [kind: 'arm', cause: number, actor: string, dueAt: number | null]
  /** An actor's deadline was reached. `by` is the step that armed it, or the schedule rule that decided. */
  | readonly [kind: 'wake', cause: number, actor: string, by?: Origin | string]
  /** Only the journal keeps a `debug` note. */
  | readonly [kind: 'note', cause: number, level: Level | 'debug', text: string];

// Steps are stored as tuples, to keep the journal small. All other code reads them through these functions.

export const stepKind = (step: Step): Step[0] => step[0];
export const stepCause = (step: Step): number => step[1];

/** The `file:line` of a rule's run. Like those below, it gives undefined for a step of another kind. */
export const ruleRun = (step?: Step): string | undefined => (step?.[0] === 'rule' ? step[2] : undefined);
export const shownLine = (step?: Step): string | undefined => (step?.[0] === 'show' ? step[2] : undefined);

/** The line of an action that reaches outside, as `simulate` prints it. */
export const outwardLine = (step: Step): string | undefined => (step[0] === 'command' ? step[2] : shownLine(step));

export const asEvent = (step?: Step): { subject: string; value: string; previous?: string | null } | undefined =>
  step?.[0] === 'event' ? { subject: step[2], value: step[3], previous: step[4] } : undefined;

/** An event, or a state that changed without one. The value is null where the state was removed. */
export const asChange = (step?: Step): { subject: string; value: string | null } | undefined =>
  step?.[0] === 'event' || step?.[0] === 'state' ? { subject: step[2], value: step[3] } : undefined;

export const asStale = (step?: Step): { point: string; isStale: boolean } | undefined =>
  step?.[0] === 'stale' ? { point: step[2], isStale: step[3] } : undefined;

export const asCommand = (step?: Step): { line: string; isRefused: boolean } | undefined =>
  step?.[0] === 'command' ? { line: step[2], isRefused: step[3] === null } : undefined;

export const asHeld = (step?: Step): { line: string; by: string } | undefined =>
  step?.[0] === 'held' ? { line: step[2], by: step[3] } : undefined;

export const asAgain = (step?: Step): { reason: string; origin: Origin } | undefined =>
  step?.[0] === 'again' ? { reason: step[2], origin: step[3] } : undefined;

export const armedActor = (step?: Step): string | undefined => (step?.[0] === 'arm' ? step[2] : undefined);

export const asWake = (step?: Step): { actor: string; by?: Origin | string } | undefined =>
  step?.[0] === 'wake' ? { actor: step[2], by: step[3] } : undefined;

export const asNote = (step?: Step): { level: Level | 'debug'; text: string } | undefined =>
  step?.[0] === 'note' ? { level: step[2], text: step[3] } : undefined;

/** The rule whose run a step belongs to. */
export const ruleBehind = (steps: readonly Step[], step: Step): string | undefined => ruleRun(steps[stepCause(step)]);

/** The rules that the input's own event on `subject` fired. A timer that falls due in the same turn does not count. */
export function rulesFiredByInput(steps: readonly Step[], subject: string): string[] {
  const event = steps.findIndex((step) => stepCause(step) === THE_INPUT && asEvent(step)?.subject === subject);
  return event < 0 ? [] : steps.flatMap((step) => (stepCause(step) === event ? (ruleRun(step) ?? []) : []));
}

/** Whether a step has changed something, or sent something. */
export const isEffect = (step: Step): boolean =>
  !['rule', 'note', 'held', 'stale'].includes(step[0]) && !asCommand(step)?.isRefused;
