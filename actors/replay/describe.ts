// Inputs and steps in words. What other kinds may come is shown as JSON.
import type { Zone } from '../../machines/calendar/zone.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { listed } from '../../machines/common/text.js';
import { reportsOf, type Report } from '../../machines/inputs.js';
import type { Step } from '../steps.js';
import type { RecordedInput } from './archive.js';
import { describeOrder } from './describe-order.js';
import { isTime } from './entries.js';

/** As in 2026-06-05T10:00:00.250+02:00. */
export function preciseTime(at: number, zone: Zone): string {
  const whole = zone.format(at);
  return `${whole.slice(0, 19)}${new Date(at).toISOString().slice(-5, -1)}${whole.slice(19)}`;
}

const withValue = (subject: string, value: string): string => (value === '' ? subject : `${subject} = ${value}`);
const from = (by: string | undefined): string => (by === undefined ? '' : ` (from ${by})`);

const MOST_REPORTS_SHOWN = 20;

function describeReport({ point, value, echo }: Report): string {
  const cause = echo?.differs ? ' (soon after a command with another value)' : ' (the answer to a command)';
  return `IO ${point} = ${value}${echo ? cause : ''}`;
}

export function describeInput(input: RecordedInput): string {
  switch (input.type) {
    case 'start':
      return input.fromBackup ? 'the controller started from a backup' : 'the controller started';
    case 'reload':
      return 'the site was reloaded';
    case 'stop':
      return 'the controller stopped';
    case 'due':
      return 'a deadline came';
    case 'clock':
      return `the clock stepped by ${input.byMs / SECOND_MS} s`;
    case 'event':
    case 'actions':
      return `${input.type} ${input.text}${from(input.by)}`;
    case 'report':
    case 'reports':
      return `report ${listed(reportsOf(input).map(describeReport), MOST_REPORTS_SHOWN)}`;
    case 'stale':
      return `stale ${listed(input.points)}: ${input.reason ?? 'no report within maxAgeMinutes'}`;
    case 'link':
      return `link ${input.server} ${input.status}${input.status === 'lost' ? `: ${input.reason}` : ''}`;
    case 'settled':
      return `settled: ${input.done?.length} delivered${input.refused ? `, ${input.refused.length} refused` : ''}`;
    case 'signal':
      return `signal ${withValue(input.subject, input.value)}${from(input.by)}`;
    case 'message':
      return (
        (describeOrder(input.to, input.message) ?? `message to ${input.to}: ${JSON.stringify(input.message)}`) +
        from(input.by)
      );
    case 'calendars':
      return `new days for the calendar ${listed(Object.keys(input.calendars ?? {}))}`;
    case 'gap':
      return `a gap: storage was failing from input ${input.fromSeq} on`;
    default:
      return JSON.stringify(input);
  }
}

export function describeStep(step: Step, zone: Zone): string {
  const [kind, , name, detail, previous] = step;
  switch (kind) {
    case 'event':
      return previous === undefined
        ? `event ${withValue(name, detail)}`
        : `event ${name} = ${detail} (was ${previous ?? 'unset'})`;
    case 'state':
      return detail === null ? `state ${name} removed` : `state ${name} = ${detail}`;
    case 'stale':
      return `${name} is ${detail ? 'stale' : 'no longer stale'}`;
    case 'rule':
      return `rule ${name}`;
    case 'command':
      return `command ${name}${detail === null ? ' (refused)' : ''}`;
    case 'show':
      return name;
    case 'held':
      return `${name} was held back by ${detail}`;
    case 'again':
      return `the write that was kept from #${detail[0]} is due, since ${name}`;
    case 'arm':
      return isTime(detail) ? `${name} set for ${preciseTime(detail, zone)}` : `${name} cleared`;
    case 'wake':
      return `${name} fell due${typeof detail === 'string' ? `, by ${detail}` : ''}`;
    case 'note':
      return `${name}: ${detail}`;
    default:
      return JSON.stringify(step);
  }
}
