import { MOST_DIFFERENCES } from '../../../actors/replay/verify.js';
import { MOST_CHANGES } from '../../../actors/replay/what-if.js';
import { MOST_BYTES_UNREAD } from '../../../api/controller/log-output.js';
import { MOST_QUERIES } from '../../../api/history/journal-queries.js';
import { MOST_OBSERVERS } from '../../../api/inspector/hub.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { KIB, MIB, type Rows } from '../table.js';

const OWN = 'limits/http-and-the-journal.test.ts';
const SLOW = 'system/limits/http-and-the-journal.test.ts';

export const rows: Rows = {
  "A request's body; its time; open connections": {
    figures: [LIMITS.requestBytes / KIB, 30, 1000],
    tests: {
      'api/http/real-clients.test.ts': [
        '%s gets its status',
        'a request has the 30 s that the manual states',
        'a request that stalls is closed, whether before it begins, in its headers or in its body',
        'the connection after the thousandth is closed, and the others are served',
      ],
    },
  },
  'The body of a login; of a rule file from the editor': {
    figures: [4, 3],
    tests: { [OWN]: ['the body of %s is read up to its bound, and gets 413 past it'] },
  },
  "A request's headers; the pause between two requests": {
    figures: [16, 72],
    tests: { [OWN]: ['headers under 16 KiB are read, and an idle connection is closed after 72 s'] },
  },
  '`/x/httpcall` query; a phone number': {
    figures: [2048, 64],
    tests: { [OWN]: ['a call takes a query of 2,048 characters and a phone number of 64'] },
  },
  'Patterns in `history.exclude`; changes in a chart; sparklines at once': {
    figures: [500, 10_000, 100],
    tests: {
      'api/history/trend.test.ts': ['the settings and the routes of the history have their bounds'],
      'storage/trends/trends.test.ts': ['a thinned chart keeps its peaks, and a long one is drawn from the hours'],
    },
  },
  'Wrong OwnTracks passwords': {
    figures: [10],
    tests: { [OWN]: ['after 10 wrong OwnTracks passwords, that user gets 429 for the rest of the minute'] },
  },
  'Inspector clients; filters': {
    figures: [MOST_OBSERVERS, 100],
    tests: {
      [OWN]: ['an inspector client has 100 filters'],
      'api/inspector.test.ts': ['a wrong token, a foreign origin and one client too many are refused'],
    },
  },
  "An inspector client's backlog; its silence": {
    figures: [2, 2, 32, 60],
    tests: {
      [OWN]: [
        'an inspector client may be %i bytes behind when stalled for %i ms',
        'an inspector client that is silent for over 60 s is dropped',
      ],
    },
  },
  'Journal questions at once; time for one': {
    figures: [MOST_QUERIES, 20],
    tests: {
      [OWN]: ['a question about the journal gets 503 after 20 s'],
      'api/history/routes.test.ts': ['only so many questions are answered at once, and the rules go on meanwhile'],
    },
  },
  'A journal page': {
    figures: [1000, 4],
    tests: { [OWN]: ['a journal page ends at 1,000 entries, or with the entry that passes 4 MiB'] },
  },
  'Replay differences; `--with` changes': {
    figures: [MOST_DIFFERENCES, MOST_CHANGES],
    tests: {
      'actors/replay/verify.test.ts': ['ends the replay after a bounded number of differences'],
      'actors/replay/what-if.test.ts': ['stops once there are too many changes to hold'],
    },
  },
  "`why`: steps followed; inputs searched for a value's origin": {
    figures: [100_000, 200_000],
    tests: {
      [SLOW]: [
        'why follows 100,000 steps, and says where it stops',
        'why names the origin of a value up to 200,000 inputs back',
      ],
    },
  },
  'A scenario written from the journal': {
    figures: [200_000],
    tests: { [OWN]: ['a scenario from the journal has 200,000 lines'] },
  },
  'Log lines that nobody reads': {
    figures: [MOST_BYTES_UNREAD / MIB],
    tests: { [OWN]: ['4 MiB of log lines wait for a reader, and later ones are counted'] },
  },
};
