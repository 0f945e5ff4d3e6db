import { findingHeadline, type Finding } from '../../machines/common/findings.js';
import { listed, oneLine } from '../../machines/common/text.js';
import type { RuleSet } from '../../machines/rules/rule-set.js';
import type { Note } from '../../migrations/config/step.js';
import { RULE_DIFFERENCES } from './rule-differences.js';

const SECTIONS: readonly (readonly [title: string, outcomes: readonly Note['outcome'][]])[] = [
  ['Carried', ['carried']],
  ['Not carried', ['lost', 'unused']],
  ['To look at', ['doubt', 'advice']],
];

const MOST_RULES_NAMED = 50;

const dependentsLine = (ids: readonly string[]): string =>
  `    rules that depend on it: ${listed(ids, MOST_RULES_NAMED)}`;

function describe({ subject, text, place, dependents }: Note, file: string, ruleSet: RuleSet): string[] {
  const line = `  ${subject}${place ? ` (${file}:${place.line})` : ''}: ${text}`;
  if (!dependents) return [line];
  const rules = [
    ...ruleSet.rules.filter((rule) => dependents.test(rule.text)).map(({ id }) => id),
    ...ruleSet.faults.filter(({ excerpt = '' }) => dependents.test(excerpt)).map((at) => `${at.file}:${at.line}`),
  ];
  return rules.length === 0 ? [line] : [line, dependentsLine(rules)];
}

function differences({ rules }: RuleSet): string[] {
  return RULE_DIFFERENCES.flatMap((difference) => {
    const ids = rules.flatMap((rule) => (difference.affects(rule) ? rule.id : []));
    return ids.length === 0 ? [] : [`  ${difference.subject}: ${difference.text}`, dependentsLine(ids)];
  });
}

function isInScript({ file, line }: Finding, ruleSet: RuleSet): boolean {
  const rule = ruleSet.containing(`${file}:${line}`);
  return rule !== undefined && rule.kind === undefined && rule.script !== undefined;
}

/** What was carried, what was not and why, and which rules depend on it. */
export function migrationReport(
  notes: readonly Note[],
  file: string,
  ruleSet: RuleSet,
  findings: readonly Finding[],
): string[] {
  const sections = SECTIONS.map(([title, outcomes]): [string, string[]] => [
    title,
    outcomes
      .flatMap((outcome) => notes.filter((note) => note.outcome === outcome))
      .flatMap((note) => describe(note, file, ruleSet)),
  ]);
  const headlines = (some: readonly Finding[]): string[] => some.map((finding) => `  ${findingHeadline(finding)}`);
  sections.push(
    ['Rules that may behave differently', differences(ruleSet)],
    ['Scripts to mend', headlines(findings.filter((finding) => isInScript(finding, ruleSet)))],
    ['Rules that will not run', headlines(ruleSet.faults)],
  );
  return sections.flatMap(([title, lines]) => (lines.length === 0 ? [] : ['', title, ...lines.map(oneLine)]));
}
