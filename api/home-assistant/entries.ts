// An entry under `publish` or `writable` is spelled as in a rule: `k.flow`, `$mode`, `TIMER garden`, `ALARM *`.
import { ALARM_PREFIX } from '../../machines/alarms/addresses.js';
import { fitsWildcards } from '../../machines/common/wildcards.js';
import { LEAK_PREFIX } from '../../machines/leaks/addresses.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { groupSubject } from '../../machines/schedules/subjects.js';

/** What the subjects of each family start with. */
export const FAMILY_PREFIXES = {
  io: pointSubject(''),
  variable: '$',
  timer: groupSubject(''),
  alarm: ALARM_PREFIX,
  leak: LEAK_PREFIX,
} as const;
export type Family = keyof typeof FAMILY_PREFIXES;

const FAMILIES = Object.keys(FAMILY_PREFIXES) as Family[];

export interface FamilyMember {
  readonly family: Family;
  readonly name: string;
}

/** Its `name` is in lower case, and may be a pattern. */
export interface PublishEntry extends FamilyMember {
  readonly spelled: string;
  readonly isPattern: boolean;
}

export function memberOf(subject: string): FamilyMember | undefined {
  const family = FAMILIES.find((each) => subject.startsWith(FAMILY_PREFIXES[each]));
  return family && { family, name: subject.slice(FAMILY_PREFIXES[family].length) };
}

export const subjectOf = ({ family, name }: FamilyMember): string => FAMILY_PREFIXES[family] + name;

export function parseEntry(text: string): PublishEntry {
  const subject = text.replace(/^([a-z]+)\s+/i, (_, keyword: string) => `${keyword.toUpperCase()} `);
  const { family, name } = memberOf(subject) ?? { family: 'io', name: text };
  return { family, name: name.toLowerCase(), spelled: name, isPattern: name.includes('*') };
}

export const entryFits = (entry: PublishEntry, { family, name }: FamilyMember): boolean =>
  entry.family === family && fitsWildcards(entry.name, name.toLowerCase());

/** The entries of one list. */
export class EntryList {
  readonly exact: ReadonlyMap<string, PublishEntry>;
  readonly patterns: readonly PublishEntry[];

  constructor(texts: readonly string[]) {
    const entries = texts.map(parseEntry);
    this.exact = new Map(entries.flatMap((entry) => (entry.isPattern ? [] : [[subjectOf(entry), entry]])));
    this.patterns = entries.filter(({ isPattern }) => isPattern);
  }

  /** The entry that names it in full, or else the first pattern that it fits. */
  find(member: FamilyMember): PublishEntry | undefined {
    const exact = this.exact.get(subjectOf({ family: member.family, name: member.name.toLowerCase() }));
    return exact ?? this.patterns.find((entry) => entryFits(entry, member));
  }
}
