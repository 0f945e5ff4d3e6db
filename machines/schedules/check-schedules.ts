import { atLine, warning, type Diagnostic, type Finding } from '../common/findings.js';
import { LOCATION_HINT } from '../site/sections/location.js';
import { undeclared } from '../site/site-facts.js';
import type { Site } from '../site/site.js';
import { checkGroupNames } from './check-group-names.js';
import { budgetFor, GroupSurvey, type SearchBudget } from './group-survey.js';
import { SAMPLE_DATES } from './rule-dates.js';
import { followsSun, isDated, masksItsDays, SCHEDULES_FILE, type ScheduleRule } from './schedule-rule.js';
import { groupSubject } from './subjects.js';

type CheckedSite = Pick<Site, 'zone' | 'sun' | 'groups' | 'ruleSet' | 'config'>;

/** How a message points at another rule: a file has lines, and the console has numbers. */
export type RuleNamer = (rule: ScheduleRule) => string;

const OWN_GROUP = 'give it a group of its own';

/** Below a window that is on, a trigger does nothing; above it, a dated one costs the window its day. */
function liesInWindow(survey: GroupSurvey, trigger: ScheduleRule): boolean {
  const isWindow = (other: ScheduleRule): boolean => other.kind !== 'trigger' && other.mode !== 'off';
  return !survey.overlapping(trigger, (other) => !isDated(other) && isWindow(other)).next().done;
}

function hidden(survey: GroupSurvey, rule: ScheduleRule): Diagnostic {
  const message = `this rule is always hidden by those above it in the group ${rule.group}`;
  if (!masksItsDays(rule)) return warning(message, 'move it up, or remove it');
  if (rule.mode === 'off') return warning(message, 'make it a daily rule with a start and an end, and move it up');
  const isBlocked = !survey.overlapping(rule, ({ mode, index }) => mode === 'off' && index < rule.index).next().done;
  return warning(message, isBlocked ? 'move it above the off rule, or remove it' : `${OWN_GROUP}, or remove it`);
}

function silencing(survey: GroupSurvey, trigger: ScheduleRule, nameOf: RuleNamer): Diagnostic | undefined {
  const silenced = survey.silencedBy(trigger);
  const [first, last] = [silenced[0], silenced.at(-1)];
  if (!first || !last) return undefined;
  const more = silenced.length > 1 ? ` and ${silenced.length - 1} more` : '';
  const message = `on its dates, this trigger silences the undated rules below it for the whole day: ${nameOf(first)}${more}`;
  if (trigger.mode === 'off')
    return warning(message, 'make it a daily rule, with a start and an end to skip one time, or neither for the day');
  const extra = liesInWindow(survey, trigger) ? OWN_GROUP : `move it below ${nameOf(last)}`;
  return warning(
    message,
    `for one extra time, ${extra}; to replace the day's times, put a daily rule with mode off and the same dates straight below the dated triggers`,
  );
}

function notBlocking(survey: GroupSurvey, off: ScheduleRule, nameOf: RuleNamer): Diagnostic | undefined {
  const other = survey.unblocked(off);
  if (!other) return undefined;
  const move = `move it above ${nameOf(other)}`;
  return warning(
    `this off rule does not block ${nameOf(other)}, since a rule blocks only those below it`,
    masksItsDays(off) ? `make it a daily rule with a start and an end, and ${move}` : move,
  );
}

/** Below rules that switch on, it retires an old timetable. With none above it, nothing is left of its group. */
function neverEnding({ rules }: GroupSurvey, off: ScheduleRule): Diagnostic | undefined {
  if (off.kind !== 'period' || !off.from || off.to || off.yearly || off.days) return undefined;
  const first = rules.find(({ mode }) => mode !== 'off');
  if (!first || first.index < off.index) return undefined;
  return warning(
    `this off rule has no last date, so it keeps the group ${off.group} off for ever`,
    'for one day, give the same date twice',
  );
}

/** A calendar's days change, so its rule is judged as if any day could be one of them. */
function judgeCalendarRule(
  site: CheckedSite,
  rules: readonly ScheduleRule[],
  rule: ScheduleRule,
  budget: SearchBudget,
  nameOf: RuleNamer,
): Diagnostic | undefined {
  const unknown = undeclared('calendar', rule.calendar ?? '', Object.keys(site.config.calendars), 'calendars');
  if (unknown || (budget.steps -= rules.length) <= 0) return unknown;
  const standIn: ScheduleRule = { ...rule, kind: 'daily', ...(!isDated(rule) && SAMPLE_DATES) };
  // The dated rules could meet the sample dates only by chance.
  const others = rules.filter((other) => other === rule || isDated(rule) || !isDated(other));
  const survey = new GroupSurvey(site, others.with(others.indexOf(rule), standIn), budget);
  if (survey.fate(standIn) === 'hidden') return hidden(survey, standIn);
  return rule.mode === 'off' ? notBlocking(survey, standIn, nameOf) : undefined;
}

function* checkGroup(
  site: CheckedSite,
  rules: readonly ScheduleRule[],
  budget: SearchBudget,
  nameOf: RuleNamer,
): Generator<[ScheduleRule, Diagnostic]> {
  const survey = new GroupSurvey(site, rules, budget);
  // The triggers of one day's timetable get one warning between them.
  const timetables = new Set<string>();
  const judge = (rule: ScheduleRule): Diagnostic | undefined => {
    if (followsSun(rule) && !site.sun)
      return warning('this rule needs the sun, and the site has no location', LOCATION_HINT);
    if (rule.kind === 'calendar') return judgeCalendarRule(site, survey.rules, rule, budget, nameOf);
    const fate = survey.fate(rule);
    if (fate === 'never valid') return warning('this rule is never valid', 'compare its dates, days and times');
    if (fate === 'hidden') return hidden(survey, rule);
    const misplaced =
      rule.mode === 'off' ? (neverEnding(survey, rule) ?? notBlocking(survey, rule, nameOf)) : undefined;
    if (misplaced || !masksItsDays(rule)) return misplaced;
    const dates = JSON.stringify([rule.from, rule.to, rule.yearly, rule.days]);
    return timetables.size < timetables.add(dates).size ? silencing(survey, rule, nameOf) : undefined;
  };
  for (const rule of survey.rules) {
    const found = judge(rule);
    if (found) yield [rule, found];
  }
}

/** The schedule rules that can have no effect, or another than they seem to. */
export function scheduleWarnings(site: CheckedSite, nameOf: RuleNamer): [ScheduleRule, Diagnostic][] {
  const groups = [...site.groups.values()];
  const budget = budgetFor(groups.reduce((sum, { rules }) => sum + rules.length, 0));
  return [
    ...checkGroupNames(groups, (name) => site.ruleSet.watches(groupSubject(name))),
    ...groups.flatMap(({ rules }) => [...checkGroup(site, rules, budget, nameOf)]),
  ];
}

export function checkSchedules(site: CheckedSite): Finding[] {
  return scheduleWarnings(site, ({ line }) => `the rule on line ${line}`)
    .map(([{ line }, diagnostic]) => atLine(SCHEDULES_FILE, line, diagnostic))
    .sort((a, b) => a.line - b.line);
}
