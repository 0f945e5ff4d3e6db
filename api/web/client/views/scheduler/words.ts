import { DAY_MS, MINUTE_MS } from '../../../../../machines/common/durations.js';
import { WEEKDAY_NAMES, type ScheduleDraft } from '../../../../../machines/console/schedule-draft.js';
import { calendarText, capitalised } from '../../lib/format.js';

export const timeOfDay = (minutes: number): string =>
  minutes * MINUTE_MS === DAY_MS ? '24:00' : new Date(minutes * MINUTE_MS).toISOString().slice(11, 16);

function daysText(days: readonly string[] = WEEKDAY_NAMES): string {
  const sets: Record<string, string> = {
    [WEEKDAY_NAMES.join()]: '',
    'mon,tue,wed,thu,fri': 'Mon–Fri',
    'sat,sun': 'Weekends',
  };
  return sets[days.join()] ?? days.map(capitalised).join(', ');
}

function timesText({ kind, start, end, calendar, match }: ScheduleDraft): string {
  if (kind === 'calendar')
    return [`Calendar ${calendar}`, match && `“${match}”`, start && `${start} – ${end}`].filter(Boolean).join(', ');
  if (kind === 'trigger') return `At ${start}`;
  if (kind === 'period') return (start ?? end) === undefined ? 'All day' : 'Without a break';
  return start === undefined ? 'All day' : capitalised(`${start} – ${end}`);
}

export const hasNoEnd = ({ from, to, yearly }: ScheduleDraft): boolean =>
  from !== undefined && to === undefined && !yearly;

function datesText({ kind, from, to, yearly, start, end }: ScheduleDraft): string {
  const parts = { day: 'numeric', month: 'short', year: yearly ? undefined : 'numeric' } as const;
  const bound = (date: string | undefined, time: string | undefined): string | undefined =>
    date && [calendarText(Date.parse(date), parts), kind === 'period' && time].filter(Boolean).join(' ');
  const [first, last] = [bound(from, start), bound(to, end)];
  const span =
    first && last
      ? first === last
        ? first
        : `${first} – ${last}`
      : first
        ? `from ${first}${yearly ? '' : ', no end'}`
        : last && `until ${last}`;
  return span ? `${span}${yearly ? ', yearly' : ''}` : '';
}

export const titleOf = (rule: ScheduleDraft): string => rule.name ?? timesText(rule);

/** All that its title leaves unsaid. */
export function summaryOf(rule: ScheduleDraft): string {
  const interval = rule.mode === 'interval' && `${rule.onMinutes} min on, ${rule.offMinutes} off`;
  const parts = [rule.name !== undefined && timesText(rule), daysText(rule.days), datesText(rule), interval];
  return (
    capitalised(parts.filter(Boolean).join(' · ')) || (rule.kind === 'calendar' ? 'During its events' : 'Every day')
  );
}
