// The journal's own texts in a caretaker's words. They cannot be changed at the source, since a replay compares them.
import type { Zone } from '../../../machines/calendar/zone.js';
import type { ScheduleDraft } from '../../../machines/console/schedule-draft.js';
import { pointSubject } from '../../../machines/rules/subjects.js';
import type { Wording } from './wording.js';

const ISO_TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)/g;
const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });

/** As in `13:10 on 23 Dec`. */
export function timeText(at: number, zone: Zone): string {
  const local = new Date(zone.local(at));
  return `${local.toISOString().slice(11, 16)} on ${DAY.format(local)}`;
}

export const withPlainTimes = (text: string, zone: Zone): string =>
  text.replace(ISO_TIME, (time) => (Number.isNaN(Date.parse(time)) ? time : timeText(Date.parse(time), zone)));

/** Why a kept write was sent again. */
export const resendText = (reason: string, words: Wording): string =>
  reason
    .replace(/^.* does not read that value after a start$/s, 'the controller had started, and repeated its last order')
    .replace(/^(.*) is no longer stale$/s, (_, point: string) => words.staleness(pointSubject(point), false));

function draftIn(json: string): ScheduleDraft | undefined {
  try {
    return JSON.parse(json) as ScheduleDraft;
  } catch {
    return undefined;
  }
}

/** What an edit did. The scheduler records its rule as JSON. */
export function editText(what: string): string {
  const [, verb, json = ''] = /^(\w+) (\{.*\})$/s.exec(what) ?? [];
  const draft = draftIn(json);
  if (!draft) return what;
  const { group, name, kind, mode, calendar, start, end, days, from, to, yearly, enabled } = draft;
  const parts = [
    mode === 'off' ? 'keep off' : mode === 'interval' ? `${draft.onMinutes} min on and ${draft.offMinutes} off` : 'on',
    calendar && `by the calendar ${calendar}`,
    start && (kind === 'trigger' ? `at ${start}` : `from ${start}`),
    end && `until ${end}`,
    Array.isArray(days) && `(${days.join(', ')})`,
    from && (from === to ? `on ${from}` : `from ${from}`),
    to ? to !== from && `until ${to}` : from && 'with no end',
    yearly && 'every year',
    enabled === false && '(disabled)',
  ];
  return `${verb} ${name ? `“${name}”` : 'a rule'} in ${group}: ${parts.filter(Boolean).join(' ')}`;
}
