import { LIMITS } from '../../../machines/common/limits.js';
import { MIB, MILLION, type Rows } from '../table.js';

const OWN = 'limits/files-and-rules.test.ts';
const SLOW = 'system/limits/files-and-rules.test.ts';

export const rows: Rows = {
  'A rule file; all of them; their number': {
    figures: [LIMITS.fileBytes / MIB, LIMITS.allRuleFilesBytes / MIB, LIMITS.ruleFiles],
    tests: {
      [OWN]: [
        'a rule file over 8 MiB is skipped, or keeps its last version',
        'the rule file that passes the bound of all together is skipped',
        '%s: %i load, and one more is an error',
      ],
    },
  },
  '`schedules.yaml`': {
    figures: [LIMITS.schedulesFileBytes / MIB],
    tests: { [OWN]: ['%s: %i load, and one more is an error'] },
  },
  '`site.yaml`, a file that it names': {
    figures: [LIMITS.settingsFileBytes / MIB],
    tests: { [OWN]: ['%s: %i load, and one more is an error'] },
  },
  'YAML: nesting; aliases; values with those written out': {
    figures: [32, 20_000, 2],
    tests: {
      [OWN]: ['%s: %i are read, and one more is an error'],
      [SLOW]: ['%s: %i are read, and one more is an error'],
    },
  },
  "A setting's text; its key; a point's label": {
    figures: [4096, 1024, 256],
    tests: { [OWN]: ['%s: %i load, and one more is an error', '%s: %i are read, and one more is an error'] },
  },
  'Entries under `points`; patterns among them': {
    figures: [20_000, 500],
    tests: { [OWN]: ['%s: %i load, and one more is an error'], [SLOW]: ['%s: %i load, and one more is an error'] },
  },
  'Schedule rules': { figures: [LIMITS.scheduleRules], tests: { [SLOW]: ['%s: %i load, and one more is an error'] } },
  "A rule's text": {
    figures: [LIMITS.ruleLength],
    tests: { [OWN]: ['%s: %i load, and with one more only that rule is skipped'] },
  },
  'Brackets and `NOT`; terms in a condition': {
    figures: [LIMITS.bracketDepth, LIMITS.termsInCondition],
    tests: { [OWN]: ['%s: %i load, and with one more only that rule is skipped'] },
  },
  "A formula's nesting": {
    figures: [LIMITS.bracketDepth],
    tests: { [OWN]: ['%s: %i load, and with one more only that rule is skipped'] },
  },
  '`EACH`: items; nesting; the text that all make': {
    figures: [LIMITS.eachItems, LIMITS.eachDepth, LIMITS.eachCharacters / MILLION],
    tests: {
      [OWN]: ['%s: %i load, and with one more only that rule is skipped'],
      [SLOW]: ['%s: %i load, and with one more only that rule is skipped'],
    },
  },
  'A name': {
    figures: [LIMITS.nameLength],
    tests: { [OWN]: ['%s: %i load, and with one more only that rule is skipped'] },
  },
  'Faults listed for one file': {
    figures: [1000],
    tests: { [OWN]: ['a file lists 1,000 faults, and its sound rules still load'] },
  },
  'Faults listed for one rule; for settings': {
    figures: [100, 50],
    tests: { [OWN]: ['a rule lists 100 faults, and the settings 50'] },
  },
  'Files that `check` searches for unread rules': {
    figures: [200, 4],
    tests: { [OWN]: ['unread rules are looked for in 200 files, 4 folders deep'] },
  },
  '`castellan schedule`': {
    figures: [100],
    tests: { [SLOW]: ['castellan schedule lists 100 years, and refuses 101'] },
  },
};
