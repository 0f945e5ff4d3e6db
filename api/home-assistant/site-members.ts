import { builtInAlarmOf, CONTROLLER_ALARM_POINTS } from '../../machines/alarms/built-in.js';
import { connectionSubject } from '../../machines/connections/addresses.js';
import { leakSubject } from '../../machines/leaks/addresses.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import { FAMILY_PREFIXES, type Family } from './entries.js';

/** The names of a family that the site's files give, whether or not they have a state yet. */
export function declaredNames(site: Site, family: Exclude<Family, 'io'>): string[] {
  if (family === 'timer') return [...site.groups.keys()];
  const prefix = FAMILY_PREFIXES[family];
  const written = site.ruleSet.writesUnder(prefix).map(({ name }) => name);
  if (family === 'variable') return written;
  if (family === 'leak') return [...Object.keys(site.config.leakDetectors), ...written];
  const sources = [
    ...Object.keys(site.config.ioServers).map(connectionSubject),
    ...declaredNames(site, 'leak').map(leakSubject),
    ...CONTROLLER_ALARM_POINTS.map(pointSubject),
  ];
  return [...written, ...sources.flatMap((subject) => builtInAlarmOf(subject, site)?.name ?? [])];
}
