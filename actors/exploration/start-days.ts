// The days on which a run may start: one of each kind that the calendar has.
import { dayOf, weekdayOf } from '../../machines/calendar/dates.js';
import {
  AZIMUTH_SUBJECT,
  DAYLIGHT_SUBJECT,
  ELEVATION_SUBJECT,
  TIME_SUBJECT,
} from '../../machines/calendar/subjects.js';
import { DAY_MS, HOUR_MS } from '../../machines/common/durations.js';
import { memo } from '../../machines/common/memo.js';
import { stretchesOn } from '../../machines/console/schedule-week.js';
import { compare } from '../../machines/rules/comparison.js';
import { BUILT_INS } from '../../machines/rules/built-ins.js';
import type { ScheduleGroup } from '../../machines/schedules/schedule-group.js';
import { followsSun } from '../../machines/schedules/schedule-rule.js';
import type { Site } from '../../machines/site/site.js';
import type { Influence } from './influence.js';

/** With the runs' own length, that stays within the two years that calendars cover. */
export const DAYS_SEARCHED = 700;
const MOST_STARTS = 120;
const MORNING_MS = 9 * HOUR_MS;

/** Nine o'clock on the first Monday. A finding starts there unless its day matters. */
export function plainStart({ zone }: Site, fromAt: number): number {
  const day = dayOf(zone.local(fromAt)) + 1;
  return zone.instant((day + ((8 - weekdayOf(day)) % 7)) * DAY_MS + MORNING_MS);
}

export class StartDays {
  readonly starts: number[];
  private readonly followsClock: boolean;
  private readonly followsSun: boolean;
  private readonly kindOf = memo(2 * DAYS_SEARCHED, (day) => this.describe(day));

  constructor(
    private readonly site: Site,
    private readonly groups: readonly ScheduleGroup[],
    private readonly influence: Influence,
    fromAt: number,
  ) {
    const { subjects } = influence;
    this.followsSun = [DAYLIGHT_SUBJECT, AZIMUTH_SUBJECT, ELEVATION_SUBJECT].some((each) => subjects.has(each));
    this.followsClock = this.groups.length > 0 || this.followsSun || subjects.has(TIME_SUBJECT);
    this.starts = [plainStart(site, fromAt)];
    const first = dayOf(site.zone.local(fromAt));
    const seen = new Set<string>();
    for (let day = first; this.followsClock && day < first + DAYS_SEARCHED && seen.size < MOST_STARTS; day++) {
      const at = site.zone.instant(day * DAY_MS + MORNING_MS);
      if (!seen.has(this.outlook(at))) this.starts.push(at);
      seen.add(this.outlook(at));
    }
  }

  /** What kinds of day today and tomorrow are, for these rules. */
  outlook(at: number): string {
    const day = dayOf(this.site.zone.local(at));
    return this.followsClock ? JSON.stringify([this.kindOf(day), this.kindOf(day + 1)]) : '';
  }

  private describe(day: number): unknown[] {
    const { zone } = this.site;
    const lengthMs = zone.instant((day + 1) * DAY_MS) - zone.instant(day * DAY_MS);
    const deciding = this.groups.map((group) => [...new Set(stretchesOn(group, zone, day).map((each) => each.at(-1)))]);
    const date = { localMs: () => day * DAY_MS, lateSeconds: () => 0, state: () => undefined };
    const dateTerms = this.influence.terms.flatMap(({ term: { subjects, constant } }) => {
      const value = subjects[0].startsWith('$DATE:') ? BUILT_INS.get(subjects[0])?.compute?.(date) : undefined;
      return value === undefined || !constant ? [] : compare(String(value), constant.operator, constant.value);
    });
    const hasSun = this.followsSun || this.groups.some(({ rules }) => rules.some(followsSun));
    const month = hasSun ? new Date(day * DAY_MS).getUTCMonth() : '';
    return [lengthMs / HOUR_MS, deciding, dateTerms, month];
  }
}
