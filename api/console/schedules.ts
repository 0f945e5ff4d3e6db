// What the controller does for the console's scheduler. It enforces the scope, whatever the page has shown.
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { dayNumber, dayOf } from '../../machines/calendar/dates.js';
import { DAY_MS } from '../../machines/common/durations.js';
import { LIMITS } from '../../machines/common/limits.js';
import { quote } from '../../machines/common/text.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { applyEdit, draftOf, type ScheduleDraft, type ScheduleEdit } from '../../machines/console/schedule-draft.js';
import { firstChange, onTimes } from '../../machines/console/schedule-outcome.js';
import { placeOfChanged, placeOfNew } from '../../machines/console/schedule-placing.js';
import { stretchesOn } from '../../machines/console/schedule-week.js';
import { scheduleWarnings } from '../../machines/schedules/check-schedules.js';
import { ScheduleGroup } from '../../machines/schedules/schedule-group.js';
import { SCHEDULES_FILE, type ScheduleRule } from '../../machines/schedules/schedule-rule.js';
import type { SiteLocation } from '../../machines/schedules/schedule-windows.js';
import { scheduleRuleSchema } from '../../machines/site/schedules.js';
import type { Site } from '../../machines/site/site.js';
import { openFile, type OpenedFile } from '../../storage/site/edit-file.js';
import { editSchedules } from '../../storage/site/edit-schedules.js';
import { rulesIn } from '../../storage/site/read-schedules.js';
import type { Controller } from '../controller/controller.js';
import { HttpError } from '../http/http-error.js';
import { readBody } from '../http/read-request.js';
import type { ScheduleList, ScheduleOutcome, ScheduleScope, Week } from '../web/protocol.js';
import { saveEdit, whyLocked } from './site-edits.js';

const index = z.number().int().min(0);
const change = z.object({
  version: z.string(),
  edit: z.discriminatedUnion('action', [
    z.object({ action: z.literal('add'), rule: z.unknown() }),
    z.object({ action: z.literal('change'), index, rule: z.unknown() }),
    z.object({ action: z.literal('delete'), index }),
    z.object({ action: z.literal('move'), index, to: index }),
  ]),
});
const weekAsked = z.object({ group: z.string(), week: z.coerce.number().int().min(-520).max(520).default(0) });

const hasGroup = ({ groups }: ScheduleScope, group: string): boolean => groups?.includes(group) ?? true;
const isIn = (scope: ScheduleScope, { group, kind }: Pick<ScheduleDraft, 'group' | 'kind'>): boolean =>
  hasGroup(scope, group) && (!scope.onlyTriggers || kind === 'trigger');

const open = ({ site }: Controller): OpenedFile => openFile(site.folder, SCHEDULES_FILE, LIMITS.schedulesFileBytes);

/** With the calendars' days, without which a school break would hide nothing. */
function placeOf({ site, stateIfAny }: Controller): SiteLocation {
  return { zone: site.site.zone, sun: site.site.sun, calendars: stateIfAny?.calendars };
}

const dateOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** From the file, not from the site in force, which follows a save a moment later. */
function rulesOf({ text }: OpenedFile): ScheduleRule[] {
  try {
    return rulesIn(text);
  } catch (error) {
    const first = error instanceof FindingsError ? error.findings[0] : undefined;
    if (!first) throw error;
    throw new UserError(
      `${SCHEDULES_FILE} has a fault on line ${first.line}, to be mended in the file: ${first.message}`,
    );
  }
}

function byGroup(rules: readonly ScheduleRule[]): Map<string, ScheduleRule[]> {
  const groups = new Map<string, ScheduleRule[]>();
  for (const rule of rules) if (!groups.get(rule.group)?.push(rule)) groups.set(rule.group, [rule]);
  return groups;
}

/** By a rule's index. They call other rules by the numbers that the list shows. */
function warningsOf(site: Site, all: readonly ScheduleRule[], shown: readonly ScheduleRule[]): Map<number, string> {
  const listed = byGroup(shown);
  const numbers = new Map([...listed.values()].flatMap((own) => own.map((rule, rank) => [rule, rank + 1] as const)));
  const nameOf = (rule: ScheduleRule): string =>
    numbers.has(rule) ? `rule ${numbers.get(rule)}` : 'a rule that this scheduler does not show';
  const groups = new Map<string, ScheduleGroup>();
  for (const [name, own] of byGroup(all)) if (listed.has(name)) groups.set(name, new ScheduleGroup(name, own, site));
  const warnings = new Map<number, string>();
  for (const [{ index }, { message, hint }] of scheduleWarnings({ ...site, groups }, nameOf))
    if (!warnings.has(index)) warnings.set(index, hint === undefined ? message : `${message}; ${hint}`);
  return warnings;
}

export function listSchedules(controller: Controller, scope: ScheduleScope): ScheduleList {
  const file = open(controller);
  const all = rulesOf(file);
  const shown = all.filter((rule) => isIn(scope, rule));
  const warnings = warningsOf(controller.site.site, all, shown);
  return {
    version: file.version,
    scope,
    hasSun: controller.site.site.sun !== undefined,
    calendars: Object.keys(controller.site.config.calendars),
    locked: whyLocked(controller, SCHEDULES_FILE) ?? null,
    rules: shown.map((rule) => ({ index: rule.index, draft: draftOf(rule), warning: warnings.get(rule.index) })),
  };
}

/** Seven days from today, or from some weeks on. */
export function scheduleWeek(controller: Controller, scope: ScheduleScope, query: unknown): Week {
  const asked = readBody(weekAsked, query);
  if (!hasGroup(scope, asked.group)) throw new HttpError(403, `this scheduler lacks the group ${quote(asked.group)}`);
  const { zone } = controller.site.site;
  const own = rulesOf(open(controller)).filter(({ group }) => group === asked.group);
  const group = new ScheduleGroup(asked.group, own, placeOf(controller));
  const first = dayOf(zone.local(Date.now())) + 7 * asked.week;
  const days = Array.from({ length: 7 }, (_, offset) => ({
    date: dateOf(first + offset),
    stretches: stretchesOn(group, zone, first + offset),
  }));
  return { days };
}

/** Throws if the scope forbids the edit. Returns the rule that is edited. */
function checkEdit(scope: ScheduleScope, drafts: readonly ScheduleDraft[], edit: ScheduleEdit): ScheduleDraft {
  const at = (wanted: number): ScheduleDraft => {
    const draft = drafts[wanted];
    if (!draft || !isIn(scope, draft)) throw new HttpError(403, 'this scheduler has no such rule');
    return draft;
  };
  const before = edit.action === 'add' ? edit.rule : at(edit.index);
  const after = 'rule' in edit ? edit.rule : before;
  if (!hasGroup(scope, after.group)) throw new HttpError(403, `this scheduler lacks the group ${quote(after.group)}`);
  if (!isIn(scope, after)) throw new HttpError(403, 'this scheduler takes only triggers');
  if (!scope.mayRearrange && (edit.action !== 'change' || after.group !== before.group))
    throw new HttpError(403, 'this scheduler can only change the rules that it has');
  if (edit.action === 'move' && at(edit.to).group !== before.group)
    throw new UserError('a rule moves only within its group');
  if (edit.action === 'add' && drafts.length >= LIMITS.scheduleRules)
    throw new UserError(`a site has at most ${LIMITS.scheduleRules} schedule rules`);
  return after;
}

/** The edit, with its rule checked and given the place at which it does what it says. */
function placed(
  place: SiteLocation,
  scope: ScheduleScope,
  rules: readonly ScheduleRule[],
  given: z.output<typeof change>['edit'],
): ScheduleEdit {
  if (given.action !== 'add' && given.action !== 'change') return given;
  const index = given.action === 'add' ? rules.length : given.index;
  const rule = { ...readBody(scheduleRuleSchema, given.rule), index, line: 0 };
  const placing = { place, onlyTriggers: scope.onlyTriggers };
  const indexOf = given.action === 'add' ? placeOfNew : placeOfChanged;
  return { ...given, rule: draftOf(rule), to: scope.mayRearrange ? indexOf(placing, rules, rule) : index };
}

/** What adding or changing a rule would do. Nothing is saved. */
export function scheduleOutcome(controller: Controller, scope: ScheduleScope, body: unknown): ScheduleOutcome {
  const [place, rules] = [placeOf(controller), rulesOf(open(controller))];
  const edit = placed(place, scope, rules, readBody(change.pick({ edit: true }), body).edit);
  if (edit.action !== 'add' && edit.action !== 'change')
    throw new UserError('only a new or changed rule has an outcome');
  const { group } = checkEdit(scope, rules.map(draftOf), edit);
  const rule = { ...readBody(scheduleRuleSchema, edit.rule), index: 0, line: 0 };
  const edited = applyEdit(rules, edit, () => rule).map((each, index) => ({ ...each, index }));
  const groupOf = (all: readonly ScheduleRule[]): ScheduleGroup =>
    new ScheduleGroup(group, byGroup(all).get(group) ?? [], place);
  const [before, after] = [groupOf(rules), groupOf(edited)];
  const listed = after.rules.filter((each) => isIn(scope, each));

  const touched = [rule, ...(edit.action === 'change' ? rules.slice(edit.index, edit.index + 1) : [])];
  const starts = touched.map(({ from }) => (from ? dayNumber(from) : -Infinity));
  const today = dayOf(place.zone.local(Date.now()));
  const { day, isChanged } = firstChange([before, after], place.zone, Math.max(today, Math.min(...starts)));
  const week = Array.from({ length: isChanged ? 7 : 0 }, (_, offset) => ({
    date: dateOf(day + offset),
    before: onTimes(before, place.zone, day + offset),
    after: onTimes(after, place.zone, day + offset),
  }));
  return {
    rank: listed.findIndex(({ index }) => index === edit.to) + 1,
    count: listed.length,
    warning: warningsOf(controller.site.site, edited, listed).get(edit.to ?? -1) ?? null,
    changes: week.filter((each) => each.before.join() !== each.after.join()),
    until: dateOf(day + week.length - 1),
  };
}

const DONE = { add: 'added', change: 'changed', delete: 'deleted', move: 'moved' };

/** Saves an edit. Returns the new list, and the rule's index in it. */
export async function changeSchedules(
  controller: Controller,
  scope: ScheduleScope,
  request: FastifyRequest,
): Promise<ScheduleList & { index: number }> {
  const { version, edit: given } = readBody(change, request.body);
  const file = open(controller);
  const rules = rulesOf(file);
  const edit = placed(placeOf(controller), scope, rules, given);
  await saveEdit(controller, request, {
    file,
    version,
    mostBytes: LIMITS.schedulesFileBytes,
    edit() {
      const what = `${DONE[edit.action]} ${JSON.stringify(checkEdit(scope, rules.map(draftOf), edit))}`;
      return { what, text: editSchedules(file.text, edit) };
    },
  });
  const index = edit.action === 'delete' ? edit.index : (edit.to ?? rules.length);
  return { ...listSchedules(controller, scope), index };
}
