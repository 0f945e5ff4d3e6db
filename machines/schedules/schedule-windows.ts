import { dayNumber, weekdayOf, yearOf } from '../calendar/dates.js';
import type { Sun } from '../calendar/sun.js';
import type { Zone } from '../calendar/zone.js';
import { ceilToMinute, DAY_MS, floorToMinute, MINUTE_MS } from '../common/durations.js';
import { spansWithin, type KnownCalendars } from './calendar-days.js';
import { boundsOf, type DayRange, firstRange, SAMPLE_DAY } from './rule-dates.js';
import { followsSun, type ScheduleRule, type TimeOfDay } from './schedule-rule.js';

export interface SiteLocation {
  readonly zone: Zone;
  readonly sun?: Sun | undefined;
  /** Without them, no calendar rule is ever valid. */
  readonly calendars?: KnownCalendars | undefined;
}

/** A stretch in which a rule is valid. Its bounds are positions: see `Zone.position`. */
export interface Window {
  readonly start: number;
  readonly end: number;
  /** The instant from which an interval alternates. */
  readonly origin: number;
}

const NOON_MINUTES = 12 * 60;
const SMALL_HOURS_END_MINUTES = 4 * 60;
const SAMPLE_YEAR = Array.from({ length: 366 }, (_, index) => SAMPLE_DAY + index);

/** The rule's date ranges that reach to within a day of `day`. An open bound is infinite, or the year's edge if yearly. */
function rangesNear(rule: ScheduleRule, day: number): DayRange[] {
  const [first, last] = boundsOf(rule);
  if (!rule.yearly || !first || !last) return [firstRange(rule)];
  const ranges: DayRange[] = [];
  // Where repeats overlap, the two latest cover all that earlier ones do.
  const latest = yearOf(day + 1) - first.year;
  for (let later = Math.max(0, latest - 2); later <= latest; later++) {
    ranges.push([dayNumber({ ...first, year: first.year + later }), dayNumber({ ...last, year: last.year + later })]);
  }
  return ranges;
}

const isWeekdayOf = (rule: ScheduleRule, day: number): boolean => rule.days?.includes(weekdayOf(day)) ?? true;

export function matchesDay(rule: ScheduleRule, day: number): boolean {
  return isWeekdayOf(rule, day) && rangesNear(rule, day).some(([first, last]) => first <= day && day <= last);
}

function solarDayOf({ zone, sun }: SiteLocation, day: number): ReturnType<Sun['solarDay']> | undefined {
  return sun?.solarDay(sun.solarDayIndex(zone.position((day + 0.5) * DAY_MS)));
}

function positionOf(place: SiteLocation, day: number, { anchor, minutes }: TimeOfDay): number {
  if (anchor === 'midnight') return place.zone.position(day * DAY_MS + minutes * MINUTE_MS);
  const solar = solarDayOf(place, day);
  if (!solar) return NaN;
  // With no sunrise or sunset there is nothing to be early or late for, and an offset would cut a hole in the polar day.
  const [at, happens] = anchor === 'sunrise' ? [solar.rise, solar.rises] : [solar.set, solar.sets];
  return floorToMinute(at) + (happens ? minutes * MINUTE_MS : 0);
}

function spansTheNight({ start, end }: ScheduleRule): boolean {
  if (start.anchor === 'midnight') return end.anchor === 'sunrise' && start.minutes >= NOON_MINUTES;
  if (start.anchor === 'sunset') return end.anchor === 'sunrise' || end.minutes < NOON_MINUTES;
  return end.anchor === 'midnight' && end.minutes < SMALL_HOURS_END_MINUTES;
}

/** By site, then by a rule's two times. */
const reversals = new WeakMap<Sun, Map<string, boolean>>();

function isReversedAllYear(place: SiteLocation, { start, end }: ScheduleRule): boolean {
  if (!place.sun) return false;
  const known = reversals.get(place.sun) ?? new Map<string, boolean>();
  const key = `${start.anchor} ${start.minutes} ${end.anchor} ${end.minutes}`;
  const isReversed =
    known.get(key) ?? SAMPLE_YEAR.every((day) => positionOf(place, day, end) <= positionOf(place, day, start));
  reversals.set(place.sun, known.set(key, isReversed));
  return isReversed;
}

/**
 * Whether a daily rule's end is on the next day. With the sun this is settled for the whole year, not by that day's
 * times: otherwise "sunset to 22:00" would last almost 24 hours whenever the sun sets after 22:00.
 */
function endsNextDay(place: SiteLocation, rule: ScheduleRule): boolean {
  const { start, end } = rule;
  if (start.anchor === end.anchor) return end.minutes <= start.minutes;
  return spansTheNight(rule) || isReversedAllYear(place, rule);
}

function triggerWindow(place: SiteLocation, { start: time }: ScheduleRule, day: number): Window[] {
  const solar = time.anchor === 'midnight' ? undefined : solarDayOf(place, day);
  if (solar && !(time.anchor === 'sunrise' ? solar.rises : solar.sets)) return [];
  const start = positionOf(place, day, time);
  return [{ start, end: positionOf(place, day, { ...time, minutes: time.minutes + 1 }), origin: start }];
}

function periodSlices(place: SiteLocation, rule: ScheduleRule, day: number): Window[] {
  if (!isWeekdayOf(rule, day)) return [];
  const dayStart = place.zone.position(day * DAY_MS);
  const dayEnd = place.zone.position((day + 1) * DAY_MS);
  return rangesNear(rule, day).map(([first, last]) => {
    const start = first === -Infinity ? -Infinity : positionOf(place, first, rule.start);
    const end = last === Infinity ? Infinity : positionOf(place, last, rule.end);
    // A period with no beginning alternates from each day's start, which a person can foresee.
    const origin = first === -Infinity ? dayStart : start;
    return { start: Math.max(start, dayStart), end: Math.min(end, dayEnd), origin: ceilToMinute(origin) };
  });
}

/** The parts of a daily window that lie in the calendar's events. */
function calendarSlices({ calendars }: SiteLocation, rule: ScheduleRule, day: Window): Window[] {
  const isAllDay = !followsSun(rule) && rule.end.minutes - rule.start.minutes === DAY_MS / MINUTE_MS;
  return spansWithin(calendars, rule, day.start, day.end).map(([start, end]) => ({
    start: Math.max(start, day.start),
    end: Math.min(end, day.end),
    // An interval runs on through the midnights of a long event.
    origin: ceilToMinute(isAllDay ? start : Math.max(start, day.start)),
  }));
}

function candidateWindows(place: SiteLocation, rule: ScheduleRule, day: number): Window[] {
  if (rule.kind === 'period') return periodSlices(place, rule, day);
  if (!matchesDay(rule, day)) return [];
  if (rule.kind === 'trigger') return triggerWindow(place, rule, day);
  const start = positionOf(place, day, rule.start);
  const end = positionOf(place, endsNextDay(place, rule) ? day + 1 : day, rule.end);
  const window = { start, end, origin: ceilToMinute(start) };
  return rule.kind === 'calendar' ? calendarSlices(place, rule, window) : [window];
}

/** The rule's windows that belong to this day. */
export function windowsOn(place: SiteLocation, rule: ScheduleRule, day: number): Window[] {
  return candidateWindows(place, rule, day).filter(({ start, end }) => start < end);
}
