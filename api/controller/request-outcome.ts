// What came of a request, for the person who sent it.
import { scrub } from '../../actors/runtime/deployment.js';
import { scopeOf, type StateView } from '../../actors/state-view.js';
import { asChange, asCommand, asHeld, asWake, outwardLine, ruleRun, type Step, stepCause } from '../../actors/steps.js';
import { didYouMean, listed, quote } from '../../machines/common/text.js';
import { CONNECTION_POINT, splitPoint, SYSTEM_SERVER } from '../../machines/datapoints.js';
import { slipInPoint } from '../../machines/rules/check-fragments.js';
import { holds, subjectsOf } from '../../machines/rules/condition.js';
import type { TimedTerm } from '../../machines/rules/reader.js';
import { readFragment } from '../../machines/rules/fragments.js';
import { conditionsOf } from '../../machines/rules/rule.js';
import { isPointSubject, isVariableSubject, pointOf, pointSubject } from '../../machines/rules/subjects.js';
import { withoutUrlKeys } from '../../machines/services/url-keys.js';
import type { Site } from '../../machines/site/site.js';
import type { Outcome } from '../types.js';
import type { Controller } from './controller.js';

const MOST_LISTED = 100;
const LONGEST_LINE = 300;

/** Without what a deadline has done in the same turn. */
function ownSteps(steps: readonly Step[]): Step[] {
  const foreign = new Set<number>();
  for (const [index, step] of steps.entries()) if (asWake(step) || foreign.has(stepCause(step))) foreign.add(index);
  return steps.filter((_, index) => !foreign.has(index));
}

function readersOf({ ruleSet }: Site, subject: string): string[] {
  return ruleSet.all.flatMap((rule) => (conditionsOf(rule).flatMap(subjectsOf).includes(subject) ? rule.id : []));
}

function whyNothingFired(site: Site, subject: string, hasChanged: boolean): string {
  const readers = readersOf(site, subject);
  if (readers.length === 0) {
    const prefix = isVariableSubject(subject) ? '$' : subject.slice(0, subject.indexOf(' ') + 1);
    const names = site.ruleSet.watchedNames(prefix).map((name) => prefix + name);
    const hint = didYouMean(subject, names);
    return `nothing listened: no rule names ${subject}${hint === undefined ? '' : `; ${hint}`}`;
  }
  const reason = hasChanged ? 'no condition became true' : 'it had that value already';
  return `no rule fired: ${subject} is named at ${listed(readers)}, but ${reason}`;
}

function remarkOnReport(site: Site, name: string, text: string): string | undefined {
  const { server, point } = splitPoint(name);
  const table = site.points.get(server);
  if (!table && server !== SYSTEM_SERVER) {
    const hint = didYouMean(server, site.points.keys()) ?? `it has ${listed([...site.points.keys()]) || 'none'}`;
    return `site.yaml has no server ${quote(server)}; ${hint}`;
  }
  const { ruleSet } = site;
  const spec = point === CONNECTION_POINT ? undefined : table?.(point);
  // Any name on a dummy server, and any MQTT topic, can be written, though most that rules read are sensors.
  const isOutput =
    ruleSet.writes(pointSubject(name)) ||
    (!ruleSet.watches(pointSubject(name)) && !slipInPoint(site, name)) ||
    spec?.values !== undefined;
  if (!spec?.writable || !isOutput) return undefined;
  return `this only told the rules that ${name} reads so, and switched nothing; to switch it, send --actions ${quote(text)}`;
}

/** The rules with a FOR on this subject that has begun to count, and has not run out. */
function countingOn(state: StateView, subject: string): string[] {
  const scope = scopeOf(state);
  const isCounting = ({ operand, subject: own }: TimedTerm): boolean =>
    subjectsOf(operand).includes(subject) && holds(operand, scope) && state.read(own) !== 'ON';
  return state.site.ruleSet.all.flatMap(({ id, timedTerms }) =>
    timedTerms.some((term) => !term.afterUntil && isCounting(term)) ? id : [],
  );
}

function remarksOnEvent(state: StateView, text: string, steps: readonly Step[], hasFired: boolean): string[] {
  const { site } = state;
  const changed = steps.flatMap((step) => (stepCause(step) < 0 ? (asChange(step)?.subject ?? []) : []));
  const given = readFragment('event', text).uses.flatMap(({ role, subject }) => (role === 'raises' ? subject : []));
  const subjects =
    given.length > 0
      ? given
      : changed.length > 0
        ? changed.slice(0, 1)
        : (/^\$\S+?(?=\s*=)/.exec(text.trim().toLowerCase()) ?? []);
  const reports = given.flatMap(
    (subject) => (isPointSubject(subject) && remarkOnReport(site, pointOf(subject), text)) || [],
  );
  const counting = subjects.flatMap((subject) => countingOn(state, subject));
  if (counting.length > 0) return [`a FOR is counting at ${listed(counting)}`, ...reports];
  if (hasFired) return reports;
  const unheard = subjects.map((subject) => whyNothingFired(site, subject, changed.includes(subject)));
  return [...(unheard.length > 0 ? unheard : ['no rule fired']), ...reports];
}

export function outcomeOf(
  controller: Controller,
  type: 'event' | 'actions',
  text: string,
  by: string,
  all: readonly Step[],
): Outcome {
  const { state, site: loaded } = controller;
  const steps = ownSteps(all);
  const fired = [...new Set(steps.flatMap((step) => ruleRun(step) ?? []))].filter((rule) => rule !== by);
  const sent = steps.flatMap((step) => (asCommand(step)?.isRefused ? [] : (outwardLine(step) ?? [])));
  const held = steps.flatMap((step) => asHeld(step) ?? []).filter(() => type === 'event');
  const servers = new Set(
    sent.flatMap((line) => (isPointSubject(line) ? splitPoint(pointOf(line)).server.toLowerCase() : [])),
  );
  const remarks = [
    ...(type === 'event' ? remarksOnEvent(state, text, steps, fired.length + sent.length > 0) : []),
    ...held.map(({ line, by: hold }) => `${line} is held back by ${hold}`),
    ...[...servers].flatMap((name) =>
      state.server(name).state === 'online' ? [] : `${name} is not online, so its commands wait`,
    ),
  ];
  const safe = (lines: readonly string[]): string[] =>
    lines.slice(0, MOST_LISTED).map((line) => withoutUrlKeys(scrub(line, loaded.secrets)).slice(0, LONGEST_LINE));
  return { fired: fired.slice(0, MOST_LISTED), sent: safe(sent), remarks: safe(remarks) };
}
