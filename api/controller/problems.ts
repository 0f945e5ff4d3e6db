import { scrub } from '../../actors/runtime/deployment.js';
import type { AlarmView } from '../../actors/state-view.js';
import { findingHeadline, isError } from '../../machines/common/findings.js';
import { withoutUrlKeys } from '../../machines/services/url-keys.js';
import type { Controller } from './controller.js';

/** What needs a person now, in sentences. */
export function problemsOf({ state, health, site: { site, findings, secrets } }: Controller): string[] {
  // An ordinary rule's alarm has no lasting cause, and so has returned before anyone can look.
  const isMomentary = ({ rule }: AlarmView): boolean =>
    rule !== null && site.ruleSet.containing(rule)?.kind === undefined;
  const alarms = state
    .alarms()
    .filter((alarm) => alarm.state === 'raised' || (alarm.state === 'returned' && isMomentary(alarm)));
  return [
    ...(health.state === 'degraded' ? [`the controller is degraded: ${health.reason}`] : []),
    ...alarms.map(({ name, text }) => `the alarm ${name} is raised${text && `: ${text}`}`),
    ...[...site.points.keys()].flatMap((name) => {
      const { state: link, reason } = state.server(name);
      return link === 'online' ? [] : `the server ${name} is not online: ${reason ?? link}`;
    }),
    ...findings.filter(isError).map(findingHeadline),
  ].map((problem) => withoutUrlKeys(scrub(problem, secrets)));
}
