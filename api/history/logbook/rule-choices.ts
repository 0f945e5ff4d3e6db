import { listed } from '../../../machines/common/text.js';
import { isBuiltIn } from '../../../machines/rules/built-ins.js';
import { subjectsOf } from '../../../machines/rules/condition.js';
import type { AnyRule } from '../../../machines/rules/rule.js';
import { withoutUrlKeys } from '../../../machines/services/url-keys.js';
import type { Matches, RuleChoice } from '../../web/protocol.js';
import { wordsMatcher } from './search.js';
import { capitalised, type Wording } from './wording.js';

const MOST_CHOICES = 30;

/** Finds rules by what they act on and look at, since few people know a rule's line, and not all may read it. */
export function ruleChoices(rules: readonly AnyRule[], search: string, words: Wording): Matches<RuleChoice> {
  const matches = wordsMatcher(search);
  const formulasLast = rules.toSorted((a, b) => Number(a.kind === 'LET') - Number(b.kind === 'LET'));
  const found = formulasLast.flatMap((rule) => {
    if (
      rule.kind === 'DEFAULT' ||
      rule.kind === 'NEVER' ||
      (rule.kind === undefined && rule.script?.name !== undefined)
    )
      return [];
    const used = (isRead: boolean): string[] =>
      rule.uses.flatMap(({ role, subject }) => ((role === 'reads') === isRead ? subject : []));
    const targets =
      rule.kind === 'LET' ? [rule.subject] : used(false).filter((subject) => !/^(?:LOCK|OVERRIDE) /.test(subject));
    const sources = [...subjectsOf(rule.condition), ...used(true)].filter(
      (subject) => !subject.startsWith('FOR ') && !isBuiltIn(subject),
    );
    const labels = (subjects: string[]): string[] => [...new Set(subjects.map((subject) => words.label(subject)))];
    const names = [...targets, ...sources].map(withoutUrlKeys);
    if (!matches([rule.id, ...names, ...labels(targets), ...labels(sources)].join(' '))) return [];
    const about = capitalised(listed(labels(targets), 3)) || 'Other actions';
    return { rule: rule.id, about, dependsOn: listed(labels(sources), 3) };
  });
  return { rows: found.slice(0, MOST_CHOICES), total: found.length };
}
