import { type Finding, warning } from '../common/findings.js';
import { splitPoint } from '../datapoints.js';
import type { SiteFacts } from '../site/site-facts.js';
import { toNumber } from './comparison.js';
import { requiredSubjects, termsOf } from './condition.js';
import { findingAt, type Rule } from './rule.js';
import { isPointSubject, pointOf } from './subjects.js';

/** `IO bus.button = single` becomes true once, so the second press does nothing. A button that reads 1 and 0 is fine. */
export function firstPressOnly(rule: Rule, { points }: SiteFacts): Finding | undefined {
  if (requiredSubjects(rule.condition)) return undefined;
  const terms = termsOf(rule.condition).flatMap(({ node, negated }) => (negated ? [] : node));
  const press = terms.find(
    ({
      term: {
        subjects: [subject],
        constant,
      },
    }) => {
      if (constant?.operator !== '=' || !isPointSubject(subject)) return false;
      const { server, point } = splitPoint(pointOf(subject));
      const spec = points.get(server)?.(point);
      return spec?.repeating === true && (spec.noRelease === true || toNumber(constant.value) === undefined);
    },
  );
  const hint = press && `for every one, write ${press.term.subjects[0]} AND ${rule.text.slice(press.start, press.end)}`;
  return press && findingAt(rule, press.start, warning('this fires only on the first of several equal reports', hint));
}
