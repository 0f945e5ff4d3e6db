import { dayOf } from '../calendar/dates.js';
import { DAY_MS, MINUTE_MS } from '../common/durations.js';
import { memo } from '../common/memo.js';
import { RuleIndex } from './rule-index.js';
import { followsSun, isDated, masksItsDays, type ScheduleRule } from './schedule-rule.js';
import { matchesDay, windowsOn, type SiteLocation, type Window } from './schedule-windows.js';

/** `resting` is the OFF part of an interval, `blocked` the work of an off rule, and `idle` that of no rule. */
export type GroupState = 'idle' | 'on' | 'resting' | 'blocked' | 'triggered';

/** The topmost of a group's rules that is valid at some position, if any is. */
export interface TopRule {
  readonly rule?: ScheduleRule | undefined;
  /** The rule is an interval, and between two of its runs. */
  readonly isBetweenRuns?: boolean;
  /** The position up to which this is sure to stand. */
  readonly until: number;
}

export type Decision = TopRule & { readonly state: GroupState };

export const isBlocking = ({ rule }: TopRule): boolean => rule?.mode === 'off';
export const isTrigger = ({ rule }: TopRule): boolean => rule?.kind === 'trigger';

interface DayPlan {
  readonly start: number;
  readonly end: number;
  /** By priority. */
  readonly windows: readonly (Window & { readonly rule: ScheduleRule })[];
}

/** A group with no change in sight wakes after this long to look again. */
const LOOK_AHEAD_MS = 370 * DAY_MS;

export const isOnState = (state: GroupState): boolean => state === 'on' || state === 'triggered';

/** The rules of one group, as a function of time. Times are positions: see `Zone.position`. */
export class ScheduleGroup {
  /** How many times a rule has been laid out on a day, which is most of the work. */
  rulesPlanned = 0;
  private readonly planOf: (day: number) => DayPlan;
  private indexed: RuleIndex | undefined;

  constructor(
    readonly name: string,
    readonly rules: readonly ScheduleRule[],
    private readonly place: SiteLocation,
    private readonly masks = masksItsDays,
    daysKept = 4,
  ) {
    this.planOf = memo(daysKept, (day: number) => this.plan(day));
  }

  /** The inspector shows a machine's events as JSON. */
  toJSON(): string {
    return this.name;
  }

  /** The state that the group's machine would come to, for looking ahead. */
  decide(position: number): Decision {
    const top = this.topRule(position);
    const { rule, until, isBetweenRuns } = top;
    const state = isBlocking(top)
      ? 'blocked'
      : isTrigger(top)
        ? 'triggered'
        : isBetweenRuns
          ? 'resting'
          : rule
            ? 'on'
            : 'idle';
    return { state, rule, until };
  }

  topRule(position: number): TopRule {
    let day = dayOf(this.place.zone.heldLocal(position));
    // Skipped minutes sit just before their gap's end, where the clock still shows the day before.
    while (position >= this.planOf(day).end) day++;
    const plan = this.planOf(day);
    let until = plan.end;
    for (const { rule, start, end, origin } of plan.windows) {
      if (start > position) until = Math.min(until, start);
      if (start > position || end <= position) continue;
      until = Math.min(until, end);
      if (rule.mode !== 'interval') return { rule, until };
      const onMs = (rule.onMinutes ?? 1) * MINUTE_MS;
      const cycleMs = onMs + (rule.offMinutes ?? 1) * MINUTE_MS;
      const cycleStart = origin + Math.floor(Math.max(0, position - origin) / cycleMs) * cycleMs;
      const isOn = position < cycleStart + onMs;
      return { rule, isBetweenRuns: !isOn, until: Math.min(until, cycleStart + (isOn ? onMs : cycleMs)) };
    }
    return { until };
  }

  /** The first later position at which the state or the deciding rule differs. Always later than `position`. */
  nextChange(position: number): number {
    const current = this.decide(position);
    let next = current.state === 'idle' ? Math.max(current.until, this.pastDormancy(position)) : current.until;
    while (current.state !== 'triggered' && next < position + LOOK_AHEAD_MS) {
      const decision = this.decide(next);
      if (decision.state !== current.state || decision.rule !== current.rule) break;
      next = decision.until;
    }
    return next;
  }

  private get index(): RuleIndex {
    return (this.indexed ??= new RuleIndex(this.rules));
  }

  /** The start of the first day on which a rule could be valid. Old and far-off dates then cost no search. */
  private pastDormancy(position: number): number {
    const { zone } = this.place;
    const today = dayOf(zone.heldLocal(position));
    const horizon = dayOf(zone.heldLocal(position + LOOK_AHEAD_MS));
    return zone.position(Math.min(this.index.dormantUntil(today), horizon) * DAY_MS);
  }

  private plan(day: number): DayPlan {
    const start = this.place.zone.position(day * DAY_MS);
    const end = this.place.zone.position((day + 1) * DAY_MS);
    const windows: DayPlan['windows'][number][] = [];
    let masked = false;
    for (const rule of this.index.near([day, day])) {
      this.rulesPlanned++;
      if (masked && !isDated(rule) && rule.kind !== 'calendar') continue;
      masked ||= this.masks(rule) && matchesDay(rule, day);
      // A window can begin the day before; the sun and an offset can move it by one more, either way.
      const days =
        rule.kind === 'period' ? [day] : followsSun(rule) ? [day + 1, day, day - 1, day - 2] : [day, day - 1];
      for (const window of days.flatMap((each) => windowsOn(this.place, rule, each))) {
        if (window.end > start && window.start < end) windows.push({ ...window, rule });
      }
    }
    return { start, end, windows };
  }
}
