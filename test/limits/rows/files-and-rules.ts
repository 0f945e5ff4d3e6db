import { LIMITS } from '../../../machines/common/limits.js';
import { MIB, MILLION, type Rows } from '../table.js';

export const rows: Rows = {
  'A rule file; all of them; their number': {
    figures: [LIMITS.fileBytes / MIB, LIMITS.allRuleFilesBytes / MIB, LIMITS.ruleFiles],
    tests: {},
  },
  '`schedules.yaml`': { figures: [LIMITS.schedulesFileBytes / MIB], tests: {} },
  '`site.yaml`, a file that it names': { figures: [LIMITS.settingsFileBytes / MIB], tests: {} },
  'Schedule rules': { figures: [LIMITS.scheduleRules], tests: {} },
  "A rule's text": { figures: [LIMITS.ruleLength], tests: {} },
  'Brackets and `NOT`; terms in a condition': { figures: [LIMITS.bracketDepth, LIMITS.termsInCondition], tests: {} },
  '`EACH`: items; nesting; the text that all make': {
    figures: [LIMITS.eachItems, LIMITS.eachDepth, LIMITS.eachCharacters / MILLION],
    tests: {},
  },
  'A name': { figures: [LIMITS.nameLength], tests: {} },
};
