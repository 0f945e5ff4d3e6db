import { WITHHELD, withoutUrlKeys } from '../../machines/services/url-keys.js';
import type { Caller } from './access.js';

/** Rule text can hold a password, as in a URL, so it is for those who may read the rule files. */
export const mayReadRules = ({ role }: Caller): boolean => role === 'administrator';

/** The state behind a FOR is named for its condition, as in `FOR 10m: IO k.door = 1`. */
const withoutCondition = (text: string): string => text.replace(/^(FOR [^:]{1,40}: ).*/is, `$1${WITHHELD}`);

/** Whether a name, with or without its keyword, has a part that is withheld. A search for it would confirm a guess. */
export function namesWithheldText(typed: string): boolean {
  const name = typed.trim().replace(/\s+/g, ' ');
  return [name, `URL ${name}`].some((subject) => withoutUrlKeys(withoutCondition(subject)) !== subject);
}

function isRuleText(key: string, holder: Readonly<Record<string, unknown>>): boolean {
  if (key === 'actions' || key === 'source') return 'origin' in holder;
  if (key === 'before') return 'rule' in holder;
  // An alarm names its rule too, but its text is meant for everyone.
  if (key !== 'text' || 'isCritical' in holder || 'critical' in holder) return false;
  return holder['type'] === 'actions' || 'rule' in holder || 'reads' in holder;
}

/**
 * A replacer for `JSON.stringify`. It blanks rules, also as they read before an edit, their terms, the formula behind
 * a hold, requested actions and what is left of a wait. Of a URL that a rule or an alarm calls, it leaves the server.
 */
export function withoutRuleText(this: unknown, key: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  return isRuleText(key, this as Record<string, unknown>) ? WITHHELD : withoutUrlKeys(withoutCondition(value));
}
