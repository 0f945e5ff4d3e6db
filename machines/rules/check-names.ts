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
  let awaited: Set<string> | undefined;
  function isKnown(name: string): boolean {
    awaited ??= new Set(
      ruleSet.all.flatMap((rule) => termsOf(rule.condition).map(({ node }) => node.term.subjects[0])),
    );
    return awaited.has(pointSubject(name)) || ruleSet.writes(pointSubject(name)) || declared.has(name);
  }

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
  const findings: Finding[] = [];
  for (const rule of ruleSet.all) {
    let named: Set<string> | undefined;
    for (const { subject } of rule.uses) {
      if (!isPointSubject(subject) || named?.has(subject)) continue;
      if (!verdicts.has(subject)) verdicts.set(subject, judge(pointOf(subject)));
      const verdict = verdicts.get(subject);
      if (!verdict) continue;
      (named ??= new Set()).add(subject);
      findings.push(findingAt(rule, Math.max(0, rule.text.toLowerCase().indexOf(pointOf(subject))), verdict));
    }
  }
  return findings;
}
