import { asHeld, asNote, ruleBehind } from '../../actors/steps.js';
import { UserError } from '../../machines/common/user-error.js';
import { slipsIn } from '../../machines/rules/check-fragments.js';
import { parseActions, parseEvent } from '../../machines/rules/fragments.js';
import type { Outcome, Receipt } from '../types.js';
import type { Controller } from './controller.js';
import { outcomeOf } from './request-outcome.js';

const MOST_ERRORS_LISTED = 20;

/** Submits an event or actions in rule syntax. Throws a `UserError` for faulty text, which is not journaled. */
export async function requestText(
  controller: Controller,
  type: 'event' | 'actions',
  text: string,
  by: string,
  explains = false,
): Promise<Receipt & Partial<Outcome>> {
  if (type === 'event') parseEvent(text);
  else parseActions(by, text);
  const { seq, refusal, steps } = await controller.request({ type, text, by });
  if (refusal !== undefined) throw new UserError(refusal);
  const errors = steps.flatMap((step) => {
    const [note, held] = [asNote(step), asHeld(step)];
    // A rule's write that is held back is no fault. Whoever asked for the write itself must be told.
    if (held && type === 'actions' && ruleBehind(steps, step) === by) return `${held.line} is held back by ${held.by}`;
    return note?.level === 'error' ? note.text : [];
  });
  const warnings = slipsIn(type, text, controller.site.site);
  return {
    seq,
    ...(errors.length > 0 && { errors: errors.slice(0, MOST_ERRORS_LISTED) }),
    ...(warnings.length > 0 && { warnings: warnings.slice(0, MOST_ERRORS_LISTED) }),
    ...(explains && outcomeOf(controller, type, text, by, steps)),
  };
}
