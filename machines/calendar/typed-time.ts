// Times as people type them on a command line.
import { DAY_MS, parseDuration } from '../common/durations.js';
import { dayOf } from './dates.js';
import { parseInstant } from './instants.js';
import type { Zone } from './zone.js';

export const TYPED_TIME_HINT =
  'write 07:00, yesterday, "yesterday 07:00", "2h ago", "2026-06-05 21:00", or ISO 8601 with Z or an offset';

const DAYS_FROM_TODAY: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };
const NAMED = /^(yesterday|today|tomorrow)?(?:(?:^| +)(\d\d?:\d\d(?::[\d.]+)?))?$/;
const LONGEST_AGO_MS = 100 * 366 * DAY_MS;

/** A day alone means its beginning, and a time alone is today's. */
export function parseTypedTime(typed: string, zone: Zone, now: number): number | undefined {
  const text = typed.trim().toLowerCase();
  if (text === 'now') return now;
  const agoMs = text.endsWith(' ago') ? parseDuration(text.slice(0, -' ago'.length)) : undefined;
  if (agoMs !== undefined) return agoMs <= LONGEST_AGO_MS ? now - agoMs : undefined;
  const [whole, day = 'today', time = '00:00'] = NAMED.exec(text) ?? [];
  if (!whole) return parseInstant(typed, zone);
  const date = new Date((dayOf(zone.local(now)) + (DAYS_FROM_TODAY[day] ?? 0)) * DAY_MS).toISOString().slice(0, 10);
  return parseInstant(`${date} ${time}`, zone);
}
