// Rules that load as they are, and may yet do something else than under HSYCO.
import { POWER_SUBJECT } from '../../machines/rules/built-ins.js';
import { requiredSubjects, termsOf } from '../../machines/rules/condition.js';
import type { Rule } from '../../machines/rules/rule.js';
import { isVariableSubject } from '../../machines/rules/subjects.js';
import { programTimerSubject } from '../../machines/timers/addresses.js';
import { rulesUsing } from '../../migrations/config/001-hsyco-ini/conversion.js';

export interface RuleDifference {
  readonly subject: string;
  readonly text: string;
  affects(rule: Rule): boolean;
}

/** The subjects whose changes would go on firing the rule under `rules.firing: every`. */
function thresholdsOf({ condition }: Rule): string[] {
  if (requiredSubjects(condition)) return [];
  return termsOf(condition).flatMap(({ node: { term }, negated }) =>
    !negated && !term.transient && /[<>]/.test(term.operator ?? '') ? term.subjects[0] : [],
  );
}

const WAITING = rulesUsing('WAIT');
const SUN_IN_SCRIPTS = ['getNextSunrise', 'getNextSunset', 'isDaylight'];

export const RULE_DIFFERENCES: readonly RuleDifference[] = [
  {
    subject: 'POWER > watts',
    text: 'HSYCO fires it at each change of the load, and Castellan on crossing the limit; write POWER AND POWER > watts, or set rules.firing: every for all rules',
    affects: (rule) => thresholdsOf(rule).includes(POWER_SUBJECT),
  },
  {
    subject: 'other comparisons with < or >',
    text: 'they fire on crossing the limit, where HSYCO may fire them at each change beyond it; rules.firing: every does that',
    affects: (rule) => thresholdsOf(rule).some((subject) => subject !== POWER_SUBJECT),
  },
  {
    subject: 'the sun in scripts',
    text: 'they too go by the horizon, unless you set sun.horizon: civil',
    affects: ({ script }) =>
      script !== undefined &&
      (script.name === 'DaylightEvent' || script.mentions.some((name) => SUN_IN_SCRIPTS.includes(name))),
  },
  {
    subject: 'timers and waits',
    text: 'they survive a restart, and fire late if they fell due meanwhile; add WITHIN where late is worse than never',
    affects: ({ uses, text, script }) =>
      uses.some(({ subject, role }) => role !== 'reads' && subject.startsWith(programTimerSubject(''))) ||
      (!script && WAITING.test(text)),
  },
  {
    subject: 'variables without !',
    text: 'they survive a restart too; set one in HSYCOSTART if it must start afresh',
    affects: ({ uses }) =>
      uses.some(({ subject, role }) => role !== 'reads' && isVariableSubject(subject) && !subject.endsWith('!')),
  },
];
