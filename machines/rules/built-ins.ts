import type { Correction } from '../behaviour.js';
import { weekdayOf } from '../calendar/dates.js';
import { TIME_SUBJECT } from '../calendar/subjects.js';
import { DAY_MS } from '../common/durations.js';

export const POWER_SUBJECT = 'POWER';
export const HA_MASTER_SUBJECT = 'HAMASTER';
export const EVENT_VALUE = '$VALUE$';

export const LATE_HINT = 'to skip an event that a power cut has delayed, add AND $LATE$ < 60 to the condition';

/** What the built-ins are computed from. */
export interface BuiltInContext {
  /** The site's wall time, as if it were UTC. */
  localMs(): number;
  lateSeconds(): number;
  /** Of the event that fired the running rule. */
  eventValue?(): string | undefined;
  state(subject: string): string | undefined;
}

export interface BuiltIn {
  readonly meaning: string;
  /** Set where the built-in is another name for a subject, whose events it then follows. */
  readonly subject?: string;
  readonly compute?: (now: BuiltInContext) => string | number | undefined;
  /** The correction that brought it. */
  readonly since?: Correction;
}

const fromDate = (meaning: string, part: (date: Date) => number): BuiltIn => ({
  meaning,
  compute: (now) => part(new Date(now.localMs())),
});

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ['$POWER$', { meaning: 'the last value given to POWER', subject: POWER_SUBJECT }],
  [
    '$HAMASTER$',
    { meaning: '1, or 0 on the slave of a failover pair', compute: (now) => now.state(HA_MASTER_SUBJECT) ?? 1 },
  ],
  [
    '$LATE$',
    {
      meaning: 'whole seconds by which this timer, wait, minute or schedule change is late',
      compute: (now) => now.lateSeconds(),
    },
  ],
  [
    EVENT_VALUE,
    {
      meaning: 'the value of the event that fired the rule, also after a WAIT',
      since: 'buildingWords',
      compute: (now) => now.eventValue?.(),
    },
  ],
  ['$DATE:Y$', fromDate('the year', (date) => date.getUTCFullYear())],
  ['$DATE:M$', fromDate('the month, 1 to 12', (date) => date.getUTCMonth() + 1)],
  ['$DATE:D$', fromDate('the day of the month', (date) => date.getUTCDate())],
  ['$DATE:DOW$', fromDate('the weekday; Monday is 1', (date) => weekdayOf(Math.floor(date.getTime() / DAY_MS)))],
  ['$TIME:H$', fromDate('the hour, 0 to 23', (date) => date.getUTCHours())],
  ['$TIME:M$', fromDate('the minute', (date) => date.getUTCMinutes())],
  ['$TIME:S$', fromDate('the second', (date) => date.getUTCSeconds())],
]);

export const isBuiltIn = (subject: string): boolean => subject.endsWith('$') && subject.startsWith('$');

/** What must be followed to notice a subject's changes. The date and the time have no events, and change with TIME. */
export const followedSubject = (subject: string): string =>
  /^\$(?:DATE|TIME):/.test(subject) ? TIME_SUBJECT : subject;
