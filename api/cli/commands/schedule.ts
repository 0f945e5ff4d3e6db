import type { Zone } from '../../../machines/calendar/zone.js';
import { DAY_MS, floorToMinute } from '../../../machines/common/durations.js';
import { describeFinding } from '../../../machines/common/findings.js';
import { didYouMean, listed, oneLine, quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { groupsWith } from '../../../machines/schedules/calendar-groups.js';
import { comingChanges, type GroupChange } from '../../../machines/schedules/coming-changes.js';
import { isOnState, type ScheduleGroup } from '../../../machines/schedules/schedule-group.js';
import { scheduleRuleId } from '../../../machines/schedules/schedule-rule.js';
import { loadSite } from '../../controller/load-site.js';
import { BufferedOutput } from '../output.js';
import { timeOption } from '../time-option.js';

const DEFAULT_SPAN_MS = 7 * DAY_MS;
const LONGEST_SPAN_YEARS = 100;
const MOST_GROUPS_EXPLAINED = 10;
const REASONS = { on: 'by', triggered: 'trigger', resting: 'pause of', blocked: 'blocked by', idle: 'end of' };

function reason({ state, rule }: GroupChange): string {
  return rule ? `${REASONS[state]} ${scheduleRuleId(rule)}${rule.name === undefined ? '' : ` (${rule.name})`}` : '';
}

interface ScheduleOptions {
  readonly from?: string;
  readonly to?: string;
  readonly data?: string;
}

function rangeOf(options: ScheduleOptions, zone: Zone, now: number): { from: number; to: number } {
  const from = timeOption('--from', options.from, zone) ?? now;
  const to = timeOption('--to', options.to, zone) ?? from + DEFAULT_SPAN_MS;
  if (to <= from) throw new UserError(`--to must be later than ${zone.format(from)}`);
  if (to - from > LONGEST_SPAN_YEARS * 366 * DAY_MS)
    throw new UserError(`--to must be within ${LONGEST_SPAN_YEARS} years of ${zone.format(from)}`);
  return { from, to };
}

function groupsNamed(groups: ReadonlyMap<string, ScheduleGroup>, name: string | undefined): ScheduleGroup[] {
  if (name === undefined) return [...groups.values()];
  const group = groups.get(name) ?? [...groups.values()].find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (group) return [group];
  const hint = didYouMean(name, groups.keys()) ?? `it has ${listed([...groups.keys()], 20) || 'none'}`;
  throw new UserError(`schedules.yaml has no group ${quote(name)}; ${hint}`);
}

export async function listChanges(folder: string, name: string | undefined, options: ScheduleOptions): Promise<void> {
  const now = Date.now();
  const { site, calendars } = await loadSite(folder, {
    at: ({ zone }) => rangeOf(options, zone, now).from,
    toAt: ({ zone }) => rangeOf(options, zone, now).to,
    data: options.data,
  });
  const { zone } = site;
  const { from, to } = rangeOf(options, zone, now);
  const groups = groupsNamed(groupsWith(site, calendars.known), name);
  for (const finding of calendars.findings(from)) console.error(describeFinding(finding));
  const output = new BufferedOutput();
  let count = 0;
  for (const change of comingChanges(groups, from, to)) {
    output.line(
      oneLine(`${zone.format(change.at)} TIMER ${change.group} = ${change.value.padEnd(3)} ${reason(change)}`),
    );
    if (++count % 1000 === 0) await output.drain();
  }
  output.flush();
  if (count > 0) return;
  console.error(`no group changes between ${zone.format(from)} and ${zone.format(to)}`);
  if (groups.length === 0) console.error('the site has no schedule groups; they go in schedules.yaml');
  for (const group of groups.slice(0, MOST_GROUPS_EXPLAINED)) {
    const { state, rule } = group.decide(floorToMinute(from));
    const why = rule ? `by ${scheduleRuleId(rule)}` : 'since none of its rules is valid then';
    console.error(oneLine(`  ${group.name} stays ${isOnState(state) ? 'ON' : 'OFF'}, ${why}`));
  }
}
