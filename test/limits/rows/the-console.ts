import { INPUTS_SEARCHED, RECORDS_IN_PAGE } from '../../../api/alarms/alarm-history.js';
import type { Rows } from '../table.js';

const OWN = 'limits/the-console.test.ts';
const LOGBOOK = 'api/history/logbook.test.ts';
const LOGBOOK_PAGE = {
  [LOGBOOK]: ['a page ends at each of its limits, says how far it came, and the next goes on from there'],
};
const SLOW = 'system/limits/the-console.test.ts';

export const rows: Rows = {
  'Open consoles; the silence of one': {
    figures: [64, 60],
    tests: {
      [OWN]: ['the 65th console gets 503, until one closes', 'a console that is silent for over 60 s is closed'],
    },
  },
  'Accounts; a password': {
    figures: [1000, 256],
    tests: { [OWN]: ['a password has 256 characters, and a site 1,000 accounts'] },
  },
  'Logins of one account': {
    figures: [50],
    tests: { [OWN]: ["an account's 51st login ends the one that has been unused longest"] },
  },
  'Pages; controls on one': { figures: [200, 1000], tests: { [OWN]: ['%s: %i load, and one more is an error'] } },
  'Tabs with `UISESSIONSET` settings; settings in one': {
    figures: [256, 500],
    tests: { [SLOW]: ['the settings of 256 tabs are kept, and 500 in each'] },
  },
  "A rule file in the editor; a chart's span": {
    figures: [1, 800],
    tests: { [OWN]: ['the editor opens and saves a rule file of 1 MiB, and no larger', 'a chart spans 800 days'] },
  },
  'Rooms to choose from': {
    figures: [1000],
    tests: { 'api/console/rooms.test.ts': ['1,000 rooms are offered, and a search finds the rest'] },
  },
  'A page of alarm history; inputs searched for it': {
    figures: [RECORDS_IN_PAGE, INPUTS_SEARCHED],
    tests: {
      'api/alarms/history.test.ts': [
        'a page has 50 records, also where one input has made more',
        'one question searches 200,000 inputs, and says where to go on',
      ],
    },
  },
  'Points in a chart; points that its search lists': {
    figures: [8, 60],
    tests: { 'api/history/charts.test.ts': ['a chart holds 8 points, and its search lists 60'] },
  },
  'A logbook page: lines; inputs; inputs replayed': { figures: [60, 50_000, 50_000], tests: LOGBOOK_PAGE },
  'Journal text that a logbook page reads': { figures: [16], tests: LOGBOOK_PAGE },
  'Logbook lines of one input; inputs until an answer': {
    figures: [100, 2000],
    tests: { [LOGBOOK]: ['one input shows 100 lines, and an answer counts within 2,000 inputs'] },
  },
  'Readings of a large `site.yaml` that wait their turn': {
    figures: [4],
    tests: {
      'api/console/settings-file.test.ts': ['a large file is read on another thread, for four callers at a time'],
    },
  },
  'Gaps that `castellan history` names': {
    figures: [20],
    tests: { 'api/history/trend.test.ts': ['history names the first 20 gaps of a range on standard error'] },
  },
  '`site.yaml` in the editor; its hidden values': {
    figures: [1, 5000],
    tests: {
      'api/console/settings-file.test.ts': ['a file that is not YAML, or is over 1 MiB, is not shown'],
      'storage/hidden-settings.test.ts': ['a draft holds 5,000 hidden values'],
    },
  },
  'Datapoints offered for completion': {
    figures: [50],
    tests: { 'api/console/editors.test.ts': ['the editor is offered 50 datapoints, by name or label'] },
  },
  'Rows in a list; findings, or changes in a trial': {
    figures: [1600, 500],
    tests: {
      [OWN]: ['the editor shows 500 findings, and 500 changes of a trial'],
      [SLOW]: ['a list grows to 1,600 rows, and a search finds the rest'],
    },
  },
};
