// Many servers take any name, so a slip in one is written to, or waited for, without an error.
import { warning, type Diagnostic, type Finding } from '../common/findings.js';
import { splitPoint } from '../datapoints.js';
import { DeclaredPoints } from '../site/declared-points.js';
import type { Site } from '../site/site.js';
import { termsOf } from './condition.js';
import { findingAt } from './rule.js';
import { isPointSubject, pointOf, pointSubject } from './subjects.js';

const ENDS_IN_SUM = /^([^*+]+)([-+*/])(\d+(?:\.\d+)?|\$[\p{L}\p{N}_]+!?)$/u;

export function doubtfulNames(site: Site, devices: readonly string[]): Finding[] {
  const { ruleSet } = site;
  const declared = new DeclaredPoints(site, devices);
  const awaited = new Set(
    ruleSet.all.flatMap((rule) => termsOf(rule.condition).map(({ node }) => node.term.subjects[0])),
  );
  const isKnown = (name: string): boolean =>
    awaited.has(pointSubject(name)) || ruleSet.writes(pointSubject(name)) || declared.has(name);

  function sumInName(name: string): Diagnostic | undefined {
    const [, point, operator = '', operand = ''] = ENDS_IN_SUM.exec(name) ?? [];
    if (point === undefined || declared.has(name) || ruleSet.writes(pointSubject(name))) return undefined;
    if (operand.startsWith('$') && !ruleSet.writes(operand)) return undefined;
    // Names such as lamp-2 and relay/0 are common, so there the rest must be a datapoint of this site.
    const isSure = '+*'.includes(operator) || operand.startsWith('$');
    if (!isSure && (isKnown(name) || !isKnown(point) || /^\/[01]$/.test(operator + operand))) return undefined;
    const hint = `write CALC(IO ${point} ${operator} ${operand}), with the spaces`;
    return warning(`${name} is taken for a datapoint's name, and does not calculate`, hint);
  }

  function judge(name: string): Diagnostic | undefined {
    const [placeholder] = /\{\w+\}/.exec(name) ?? [];
    if (placeholder)
      return warning(
        `no EACH around this rule fills in ${placeholder}`,
        'spell it as after EACH, and put the rule before END',
      );
    if (!site.points.has(splitPoint(name).server)) return undefined;
    const meant = declared.meantBy(name);
    if (meant === undefined) return sumInName(name);
    return warning(`${name} is not declared`, `did you mean ${meant}? If not, list it under points in site.yaml`);
  }

  const verdicts = new Map<string, Diagnostic | undefined>();
  return ruleSet.all.flatMap((rule) => {
    const names = new Set(rule.uses.flatMap(({ subject }) => (isPointSubject(subject) ? pointOf(subject) : [])));
    return [...names].flatMap((name) => {
      if (!verdicts.has(name)) verdicts.set(name, judge(name));
      const verdict = verdicts.get(name);
      return verdict ? findingAt(rule, Math.max(0, rule.text.toLowerCase().indexOf(name)), verdict) : [];
    });
  });
}
