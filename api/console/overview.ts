import type { StateView } from '../../actors/state-view.js';
import { dayOf } from '../../machines/calendar/dates.js';
import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { isError } from '../../machines/common/findings.js';
import { POWER_SUBJECT } from '../../machines/rules/built-ins.js';
import type { KnownCalendars } from '../../machines/schedules/calendar-days.js';
import { groupSubject } from '../../machines/schedules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import type { Controller } from '../controller/controller.js';
import type { Coming, Overview, SunView } from '../web/protocol.js';
import { comingSchedules, comingTimers, MOST_COMING } from './coming.js';

const MOST_LISTED = 100;
const COURSE_STEPS = 48;

interface Outlook {
  readonly minute: number;
  readonly calendars: KnownCalendars;
  readonly sun: SunView | null;
  readonly coming: readonly Coming[];
}

/** The sun and the coming schedule changes cost the most, so they are cached for a minute. */
const outlooks = new WeakMap<Site, Outlook>();

function* daylightChanges({ sun }: Site, from: number, to: number): Iterable<{ at: number; isDay: boolean }> {
  if (!sun) return;
  for (let [was, at] = [sun.isDay(from), sun.nextDaylightChange(from)]; at < to; at = sun.nextDaylightChange(at))
    if (sun.isDay(at) !== was) yield { at, isDay: (was = !was) };
}

function sunView(site: Site, now: number): SunView | null {
  const { sun, zone } = site;
  if (!sun) return null;
  const today = dayOf(zone.local(now));
  const [start, end] = [zone.instant(today * DAY_MS), zone.instant((today + 1) * DAY_MS)];
  const changes = [...daylightChanges(site, start, end)];
  const elevationAt = (_: unknown, step: number): number =>
    sun.position(start + ((end - start) * step) / COURSE_STEPS).elevation;
  return {
    ...sun.position(now),
    isDay: sun.isDay(now),
    rise: changes.find(({ isDay }) => isDay)?.at ?? null,
    set: changes.findLast(({ isDay }) => !isDay)?.at ?? null,
    course: Array.from({ length: COURSE_STEPS + 1 }, elevationAt),
    progress: (now - start) / (end - start),
  };
}

function outlookOf(site: Site, calendars: KnownCalendars, now: number): Outlook {
  const minute = Math.floor(now / MINUTE_MS);
  const known = outlooks.get(site);
  if (known?.minute === minute && known.calendars === calendars) return known;
  const coming = comingSchedules(site, calendars, now);
  for (const { at, isDay } of daylightChanges(site, now, now + DAY_MS))
    coming.push({ at, kind: 'sun', name: isDay ? 'Sunrise' : 'Sunset', what: isDay ? 'DAY' : 'NIGHT' });
  const outlook = { minute, calendars, sun: sunView(site, now), coming };
  outlooks.set(site, outlook);
  return outlook;
}

interface Survey {
  readonly state: StateView;
  readonly at: number;
  readonly timers: readonly Coming[];
  /** What `timers` follows from. */
  readonly timersKey: string;
  /** Each detector's state. */
  readonly leaks: ReadonlyMap<string, string>;
}

/** It is made once a second at most, however many inputs come, and looks at the timers only if one has changed. */
const surveys = new WeakMap<Site, Survey>();

function surveyOf(state: StateView): Survey {
  const [at, known] = [performance.now(), surveys.get(state.site)];
  if (known && at - known.at < SECOND_MS) return known;
  const leaks = new Map(Object.keys(state.site.config.leakDetectors).map((name) => [name, 'dry']));
  for (const { name, snapshot } of state.actors('leak')) leaks.set(name, snapshot.value as string);
  const timersKey = `${state.actorRevision('timer', 'wait')} ${state.lastInput.offsetMs}`;
  const isAsBefore = known?.state === state && known.timersKey === timersKey;
  const survey = { at, state, timers: isAsBefore ? known.timers : comingTimers(state), timersKey, leaks };
  surveys.set(state.site, survey);
  return survey;
}

export function overview({ state, site: { findings } }: Controller, startedAt: number): Overview {
  const { site, values } = state;
  const now = Date.now();
  const outlook = outlookOf(site, state.calendars, now);
  const { timers, leaks } = surveyOf(state);
  const coming = [...outlook.coming.filter(({ at }) => at > now), ...timers];
  const errors = findings.filter(isError).length;
  return {
    startedAt,
    rules: site.ruleSet.all.length,
    errors,
    warnings: findings.length - errors,
    servers: Object.entries(site.config.ioServers).map(([name, { type }]) => ({ name, type, ...state.server(name) })),
    leaks: [...leaks]
      .map(([name, state]) => ({ name, state }))
      .sort((a, b) => Number(b.state === 'leaking') - Number(a.state === 'leaking'))
      .slice(0, MOST_LISTED),
    groups: [...site.groups.keys()]
      .slice(0, MOST_LISTED)
      .map((name) => ({ name, isOn: values.get(groupSubject(name)) === 'ON' })),
    watts: values.get(POWER_SUBJECT) ?? null,
    sun: outlook.sun,
    coming: coming.sort((a, b) => a.at - b.at).slice(0, MOST_COMING),
  };
}
