// Questions about how a group's rules bear on each other, for warnings and for placing a new rule.
import { dayNumber } from '../calendar/dates.js';
import { DAY_MS } from '../common/durations.js';
import {
  breadthOf,
  daysWithin,
  lifeOf,
  rangesWithin,
  REACH_DAYS,
  SAMPLE_DAY,
  WEEKDAY_CYCLE_DAYS,
  type DayRange,
} from './rule-dates.js';
import { RuleIndex } from './rule-index.js';
import { ScheduleGroup } from './schedule-group.js';
import { followsSun, isDated, masksItsDays, type ScheduleRule } from './schedule-rule.js';
import { matchesDay, windowsOn, type SiteLocation, type Window } from './schedule-windows.js';

/** Keeps a start quick however many rules are hidden: past it, rules get the benefit of the doubt. */
const MOST_STEPS = 60_000;
/** What an ordinary booking takes, so that no number of them uses the steps up. */
const STEPS_FOR_A_RULE = 8;
/** A step is a day of search, which takes about as long as looking at this many rules. */
const RULES_IN_A_STEP = 200;
/** Or as laying this many out on a day. */
const RULES_PLANNED_IN_A_STEP = 10;
/** Every undated rule is searched in the same week and a bit, so those days are laid out only once. */
const DAYS_KEPT = 16;

export interface SearchBudget {
  steps: number;
}

export const budgetFor = (ruleCount: number): SearchBudget => ({ steps: MOST_STEPS + STEPS_FOR_A_RULE * ruleCount });

type Stretch = Pick<Window, 'start' | 'end'>;

/** After this many days, these rules show nothing new. */
const cycleOf = (repeatsYearly: boolean, needsSun: boolean): number =>
  repeatsYearly ? WEEKDAY_CYCLE_DAYS : needsSun ? 366 : 8;

/** For each rule, the days in which it would decide if it ever did, given the dates of those above it. */
function searchRanges(rules: readonly ScheduleRule[]): Map<ScheduleRule, DayRange> {
  const ranges = new Map<ScheduleRule, DayRange>();
  let [earliest, latest, repeatsYearly, needsSun] = [Infinity, -Infinity, false, false];
  for (const rule of rules) {
    const [from, to] = [rule.from && dayNumber(rule.from), rule.to && dayNumber(rule.to)];
    earliest = Math.min(earliest, from ?? to ?? Infinity);
    latest = Math.max(latest, to ?? from ?? -Infinity);
    repeatsYearly ||= rule.yearly;
    needsSun ||= followsSun(rule);
    const [start, end] = earliest <= latest ? [earliest - 366, latest] : [SAMPLE_DAY, SAMPLE_DAY];
    ranges.set(rule, [from ?? start, to !== undefined && !rule.yearly ? to : end + cycleOf(repeatsYearly, needsSun)]);
  }
  return ranges;
}

export class GroupSurvey {
  /** The enabled ones. */
  readonly rules: readonly ScheduleRule[];
  private readonly ranks: ReadonlyMap<ScheduleRule, number>;
  private readonly ranges: ReadonlyMap<ScheduleRule, DayRange>;
  private readonly undated: readonly ScheduleRule[];
  private readonly index: RuleIndex;
  /** In both, a rule's index is its rank. */
  private readonly asWritten: ScheduleGroup;
  private readonly unmasked: ScheduleGroup;
  private undatedOnly: GroupSurvey | undefined;

  constructor(
    private readonly place: SiteLocation,
    rules: readonly ScheduleRule[],
    private readonly budget = budgetFor(rules.length),
  ) {
    this.rules = rules.filter(({ enabled }) => enabled);
    this.ranks = new Map(this.rules.map((rule, rank) => [rule, rank]));
    this.ranges = searchRanges(this.rules);
    this.undated = this.rules.filter((rule) => !isDated(rule));
    this.index = new RuleIndex(this.rules);
    // Whether a rule is valid matters here, not what it decides, and an interval would only add steps.
    const plain = this.rules.map((rule, index) => ({ ...rule, index, mode: 'off' as const }));
    this.asWritten = new ScheduleGroup('', plain, place, masksItsDays, DAYS_KEPT);
    this.unmasked = new ScheduleGroup('', plain, place, () => false, DAYS_KEPT);
  }

  fate(rule: ScheduleRule): 'decides' | 'hidden' | 'never valid' {
    // Dated rules only hide more. So what the undated ones hide needs no search through the years between them.
    if (!isDated(rule) && this.undated.length < this.rules.length) {
      this.undatedOnly ??= new GroupSurvey(this.place, this.undated, this.budget);
      const fate = this.undatedOnly.fate(rule);
      if (fate !== 'decides') return fate;
    }
    let everValid = false;
    for (const day of daysWithin(rule, this.ranges.get(rule) ?? [0, -1])) {
      if (!this.spend()) return 'decides';
      for (const window of windowsOn(this.place, rule, day)) {
        everValid = true;
        if (this.decidesIn(this.asWritten, rule, window)) return 'decides';
      }
    }
    return this.budget.steps <= 0 ? 'decides' : everValid ? 'hidden' : 'never valid';
  }

  /** The other rules that are valid at some time at which this one is, among those that `isWanted` picks. */
  *overlapping(rule: ScheduleRule, isWanted: (other: ScheduleRule) => boolean): Generator<ScheduleRule> {
    for (const other of this.near(rule)) if (isWanted(other) && !this.overlaps(rule, other).next().done) yield other;
  }

  /** A rule above an off rule that switches on in its time, and that does not look like an exception to it. */
  unblocked(off: ScheduleRule): ScheduleRule | undefined {
    const rank = this.rankOf(off);
    const above = this.near(off).filter((other) => other.mode !== 'off' && this.rankOf(other) < rank);
    if (above.length === 0) return undefined;
    const isBelow = (other: ScheduleRule): boolean => other.mode !== 'off' && this.rankOf(other) > rank;
    const blocksAny = !this.overlapping(off, isBelow).next().done;
    const breadth = breadthOf(off);
    return above.find((other) => {
      if (blocksAny && breadthOf(other) <= breadth) return false;
      for (const both of this.overlaps(off, other)) if (this.decidesIn(this.asWritten, other, both)) return true;
      return false;
    });
  }

  /** The undated rules below a dated trigger that would switch on in its days, but for it. */
  silencedBy(trigger: ScheduleRule): ScheduleRule[] {
    if (!masksItsDays(trigger)) return [];
    const rank = this.rankOf(trigger);
    return this.undated.filter((other) => {
      if (other.mode === 'off' || this.rankOf(other) < rank) return false;
      for (const day of daysWithin(trigger, this.sharedDays(trigger, other))) {
        if (!this.spend()) return false;
        if (!matchesDay(trigger, day)) continue;
        const [start = 0, end = 0] = [day, day + 1].map((each) => this.place.zone.position(each * DAY_MS));
        const parts = this.partsIn(other, day, { start, end });
        if (parts.some((part) => this.decidesIn(this.unmasked, other, part))) return true;
      }
      return false;
    });
  }

  private rankOf(rule: ScheduleRule): number {
    return this.ranks.get(rule) ?? -1;
  }

  private spend(steps = 1): boolean {
    return (this.budget.steps -= steps) > 0;
  }

  private near(rule: ScheduleRule): ScheduleRule[] {
    if (this.budget.steps <= 0) return [];
    const [first, last] = lifeOf(rule);
    const near = this.index.near([first - REACH_DAYS, last + REACH_DAYS]);
    this.spend(near.length / RULES_IN_A_STEP);
    return near.filter((other) => other !== rule);
  }

  /** Enough of the days that two rules have in common to show all that they do together. */
  private sharedDays(a: ScheduleRule, b: ScheduleRule): DayRange {
    const [[firstOfA, lastOfA], [firstOfB, lastOfB]] = [lifeOf(a), lifeOf(b)];
    const [first, last] = [Math.max(firstOfA, firstOfB) - REACH_DAYS, Math.min(lastOfA, lastOfB) + REACH_DAYS];
    const days = cycleOf(a.yearly || b.yearly, followsSun(a) || followsSun(b)) + 2 * REACH_DAYS;
    const start = first > -Infinity ? first : last < Infinity ? last - days : SAMPLE_DAY;
    return [start, Math.min(last, start + days)];
  }

  /** The parts of a stretch of this day, or of the next, in which the rule is valid. */
  private partsIn(rule: ScheduleRule, day: number, { start, end }: Stretch): Stretch[] {
    const days = followsSun(rule) ? [day - 2, day - 1, day, day + 1, day + 2] : [day - 1, day, day + 1];
    return days
      .flatMap((each) => windowsOn(this.place, rule, each))
      .map((window) => ({ start: Math.max(start, window.start), end: Math.min(end, window.end) }))
      .filter((part) => part.start < part.end);
  }

  private *overlaps(a: ScheduleRule, b: ScheduleRule): Generator<Stretch> {
    const [narrow, broad] = breadthOf(a) <= breadthOf(b) ? [a, b] : [b, a];
    for (const range of rangesWithin(broad, this.sharedDays(a, b), REACH_DAYS)) {
      if (!this.spend(0.1)) return;
      for (const day of daysWithin(narrow, range)) {
        if (!this.spend()) return;
        for (const window of windowsOn(this.place, narrow, day)) yield* this.partsIn(broad, day, window);
      }
    }
  }

  private decidesIn(group: ScheduleGroup, rule: ScheduleRule, { start, end }: Stretch): boolean {
    const rank = this.rankOf(rule);
    for (let at = start; at < end;) {
      const { rulesPlanned } = group;
      const top = group.topRule(at);
      this.spend((group.rulesPlanned - rulesPlanned) / RULES_PLANNED_IN_A_STEP);
      if (top.rule?.index === rank) return true;
      if (!this.spend(0.1)) return false;
      at = top.until;
    }
    return false;
  }
}
