// What happens next, with repeats folded: a bell that rings twelve times a day takes one row.
import type { StateView } from '../../actors/state-view.js';
import { dayOf } from '../../machines/calendar/dates.js';
import { DAY_MS } from '../../machines/common/durations.js';
import type { KnownCalendars } from '../../machines/schedules/calendar-days.js';
import { groupsWith } from '../../machines/schedules/calendar-groups.js';
import { comingChanges } from '../../machines/schedules/coming-changes.js';
import type { Site } from '../../machines/site/site.js';
import type { TimerContext } from '../../machines/timers/timer-machine.js';
import type { Coming } from '../web/protocol.js';

export const MOST_COMING = 8;

/** Each group's next change within a week, which stands for its others on that day. */
export function comingSchedules(site: Site, calendars: KnownCalendars, now: number): Coming[] {
  const { zone } = site;
  const firsts = [...groupsWith(site, calendars).values()].flatMap((group) => {
    const [first] = comingChanges([group], now + 1, now + 7 * DAY_MS);
    return first ? { group, first } : [];
  });
  firsts.sort((a, b) => a.first.at - b.first.at);
  return firsts.slice(0, MOST_COMING).map(({ group, first: { at, value, state } }) => {
    const midnight = zone.instant((dayOf(zone.local(at)) + 1) * DAY_MS);
    const later = [...comingChanges([group], at + 1, midnight)];
    const last = later.at(-1);
    const what = state === 'triggered' ? 'TRIGGER' : value;
    return { at, kind: 'schedule', name: group.name, what, repeats: last && { count: later.length, lastAt: last.at } };
  });
}

/** The timers or waits that one line of a rule file has set, as in an EACH, share the row of the earliest. */
export function comingTimers(state: StateView): Coming[] {
  const rows = new Map<string, Coming>();
  for (const { id, kind, name, snapshot, deadline: at } of state.actors('timer', 'wait')) {
    if ((kind !== 'timer' && kind !== 'wait') || at === undefined) continue;
    const { rule } = snapshot.context as TimerContext;
    const line = /^.*?:\d+/.exec(rule)?.[0];
    const key = line === undefined ? id : `${kind} of ${line}`;
    const [own, other] = [{ at, kind, name, what: rule } as const, rows.get(key)];
    const lastAt = Math.max(at, other?.repeats?.lastAt ?? other?.at ?? at);
    const repeats = other && { count: (other.repeats?.count ?? 0) + 1, lastAt };
    rows.set(key, { ...(other && other.at <= at ? other : own), repeats });
  }
  return [...rows.values()];
}
