// What kept a rule from firing at a given time, other than its own condition.
import { subjectsOf } from '../../machines/rules/condition.js';
import type { AnyRule } from '../../machines/rules/rule.js';
import { groupsWith } from '../../machines/schedules/calendar-groups.js';
import { scheduleRuleId } from '../../machines/schedules/schedule-rule.js';
import { groupSubject } from '../../machines/schedules/subjects.js';
import type { Supervisor } from '../supervisor.js';
import type { Outage } from './outages.js';

interface BlockedGroup {
  readonly kind: 'blocked';
  readonly group: string;
  /** The off rule's place, name and calendar. */
  readonly rule: string;
  readonly name: string | undefined;
  readonly calendar: string | undefined;
}

export type RuleObstacle = (Outage & { readonly kind: 'outage' }) | BlockedGroup;

/** The first schedule group in a rule's condition that an off rule was deciding at that time. */
export function blockedGroup(
  { site, calendars, values }: Supervisor,
  rule: AnyRule,
  at: number,
): BlockedGroup | undefined {
  const subjects = new Set(subjectsOf(rule.condition));
  for (const [name, group] of groupsWith(site, calendars)) {
    // A request can switch a blocked group on.
    if (!subjects.has(groupSubject(name)) || values.get(groupSubject(name)) === 'ON') continue;
    const { state, rule: off } = group.decide(site.zone.position(at));
    if (state === 'blocked' && off)
      return { kind: 'blocked', group: name, rule: scheduleRuleId(off), name: off.name, calendar: off.calendar };
  }
  return undefined;
}

export function describeObstacle(obstacle: RuleObstacle, timeText: (at: number) => string): string {
  if (obstacle.kind === 'blocked') {
    const { group, rule, name, calendar } = obstacle;
    const by = calendar !== undefined ? `the calendar ${calendar}` : name !== undefined ? `“${name}”` : 'an off rule';
    return `the ${group} schedule was kept off then by ${by} (${rule})`;
  }
  const { fromAt, toAt, wasOrderly } = obstacle;
  const end = toAt === null ? 'has not started since' : `started again at ${timeText(toAt)}`;
  return wasOrderly
    ? `the controller was off then: it was stopped at ${timeText(fromAt)}, and ${end}`
    : `the controller was off then, as in a power cut or a crash: it was last heard at ${timeText(fromAt)}, and ${end}`;
}
