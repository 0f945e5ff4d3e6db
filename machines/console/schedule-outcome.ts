// What an edit would change in a group, for the form to show before it is saved.
import type { Zone } from '../calendar/zone.js';
import { isOnState, type GroupState, type ScheduleGroup } from '../schedules/schedule-group.js';
import { stretchesOn } from './schedule-week.js';

const MOST_DAYS = 366;
/** Rules laid out and stretches compared. The search runs on the thread of the rules, as the form is typed in. */
const MOST_STEPS = 20_000;

/** In minutes of the site's clock. A trigger has no end. */
export type OnTime = [from: number, to: number | null];

/** When the group is on in a day, whichever rule decides. */
export function onTimes(group: ScheduleGroup, zone: Zone, day: number): OnTime[] {
  const times: OnTime[] = [];
  for (const [from, to, state] of stretchesOn(group, zone, day)) {
    const last = times.at(-1);
    if (state === 'triggered') times.push([from, null]);
    else if (!isOnState(state as GroupState)) continue;
    else if (last?.[1] === from) last[1] = to;
    else times.push([from, to]);
  }
  return times;
}

/** The first day from `first` on which the two differ, or else the day at which the search has ended. */
export function firstChange(
  [before, after]: readonly [ScheduleGroup, ScheduleGroup],
  zone: Zone,
  first: number,
): { readonly day: number; readonly isChanged: boolean } {
  let [day, steps] = [first, 0];
  for (; day < first + MOST_DAYS && steps + before.rulesPlanned + after.rulesPlanned < MOST_STEPS; day++) {
    const [was, is] = [onTimes(before, zone, day), onTimes(after, zone, day)];
    if (was.join() !== is.join()) return { day, isChanged: true };
    steps += was.length + is.length;
  }
  return { day, isChanged: false };
}
