import type { StateView } from '../../actors/state-view.js';
import { ALARM_PREFIX, alarmSubject } from '../../machines/alarms/addresses.js';
import { type BuiltInAlarm, builtInAlarmOf, CONTROLLER_ALARM_POINTS } from '../../machines/alarms/built-in.js';
import { didYouMean, quote } from '../../machines/common/text.js';
import { connectionSubject } from '../../machines/connections/addresses.js';
import { leakSubject } from '../../machines/leaks/addresses.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { HttpError } from '../http/http-error.js';

/** The alarms of this site that need no rule. */
export function* builtInAlarms({ site, values }: StateView): Iterable<BuiltInAlarm> {
  const sources = [
    ...Object.keys(site.config.ioServers).map(connectionSubject),
    ...Object.keys(site.config.leakDetectors).map(leakSubject),
    ...CONTROLLER_ALARM_POINTS.map(pointSubject),
    ...values.keys(),
  ];
  for (const subject of sources) {
    const alarm = builtInAlarmOf(subject, site);
    if (alarm) yield alarm;
  }
}

/** Also those that are `normal`, since an operator shelves an alarm before the work that would raise it. */
function* knownAlarms(state: StateView): Iterable<string> {
  for (const { name } of state.alarms()) yield name;
  yield* state.site.ruleSet.writtenNames(ALARM_PREFIX);
  for (const { name } of builtInAlarms(state)) yield name;
}

/** The alarm's name as the core spells it. Throws a 404 for one that the site does not have. */
export function findAlarm(state: StateView, typed: string): string {
  const name = typed.toLowerCase();
  if (state.site.ruleSet.writes(alarmSubject(name))) return name;
  for (const known of knownAlarms(state)) if (known === name) return name;
  const hint = didYouMean(name, knownAlarms(state));
  throw new HttpError(404, `there is no alarm ${quote(typed)}${hint === undefined ? '' : `; ${hint}`}`);
}
