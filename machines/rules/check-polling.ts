// A tick that only asks for readings waits for a later commit, unless the site commits everything at once.
import { SECOND_MS } from '../common/durations.js';
import { warning, type Finding } from '../common/findings.js';
import { splitPoint } from '../datapoints.js';
import type { Site } from '../site/site.js';
import { subjectsOf } from './condition.js';
import type { Use } from './reader.js';
import { findingAt } from './rule.js';
import { isPointSubject, pointOf } from './subjects.js';

/** At this period, polling writes about as much as a hundred logged sensors. */
const SHORTEST_PERIOD_MS = 10 * SECOND_MS;

export function wearingPolls({ ruleSet, points, config }: Site): Finding[] {
  const periods = new Map<string, number>();
  for (const { uses } of ruleSet.all)
    for (const { subject, periodMs = Infinity } of uses)
      if (periodMs < (periods.get(subject) ?? SHORTEST_PERIOD_MS)) periods.set(subject, periodMs);
  if (periods.size === 0) return [];

  const asksForReading = ({ subject, constant }: Use): boolean => {
    if (constant === undefined || !isPointSubject(subject)) return false;
    const { server, point } = splitPoint(pointOf(subject));
    const spec = points.get(server)?.(point);
    return spec?.onRequest !== undefined && spec.isQuery?.(constant) === true;
  };
  return ruleSet.rules.flatMap((rule) => {
    const [periodMs] = [...subjectsOf(rule.condition)].flatMap((subject) => periods.get(subject) ?? []);
    const read = periodMs === undefined ? undefined : rule.uses.find(asksForReading);
    const onlyReads = rule.uses.every((use) => use.role === 'reads' || asksForReading(use));
    const isSpared = onlyReads && !config.failover && config.storage.flushSeconds > 0;
    if (periodMs === undefined || !read || isSpared) return [];
    const message = `a read order every ${periodMs / SECOND_MS} s writes to disk each time, which wears an SD card`;
    const hint = "a name under the server's points is polled without that; or repeat every 10 s or more";
    return findingAt(rule, Math.max(0, rule.text.toLowerCase().indexOf(pointOf(read.subject))), warning(message, hint));
  });
}
