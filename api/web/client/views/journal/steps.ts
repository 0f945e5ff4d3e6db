import { asChange, asEvent, asHeld, ruleRun, stepKind, type Step } from '../../../../../actors/steps.js';
import type { RecordedEntry } from '../../../protocol.js';
import { moment } from '../../lib/format.js';
import { placeOfRule } from '../../lib/rule-id.js';
import type { WhyQuery } from './question.js';

export interface JournalPage {
  readonly entries: readonly RecordedEntry[];
  readonly next: number | null;
}

export function stepText(step: Step): string {
  const [kind, , name, detail, previous] = step;
  switch (kind) {
    case 'event':
      return detail === '' && previous === undefined ? name : `${name} = ${detail}`;
    case 'state':
      return detail === null ? `${name} removed` : `${name} = ${detail}`;
    case 'stale':
      return `${name} is ${detail ? 'stale' : 'no longer stale'}`;
    case 'command':
      return `${name}${detail === null ? ' (refused)' : ''}`;
    case 'held':
      return `${name}, held back by ${detail}`;
    case 'again':
      return `a kept write is due, since ${name}`;
    case 'arm':
      return detail === null ? `${name} cleared` : `${name} set for ${moment(detail).toLowerCase()}`;
    case 'wake':
      return `${name} fell due`;
    case 'note':
      return detail;
    default:
      return name;
  }
}

/** What "why" can be asked of a step: the state that it has changed, the write that was held back, or its rule. */
export function questionOf(step: Step, seq: number): WhyQuery | undefined {
  const isChange = stepKind(step) === 'state' || asEvent(step)?.previous !== undefined;
  const name = isChange ? asChange(step)?.subject : asHeld(step)?.line.split(' = ')[0];
  if (name !== undefined) return { name, seq };
  const rule = ruleRun(step);
  return rule !== undefined && placeOfRule(rule) ? { rule, seq } : undefined;
}
