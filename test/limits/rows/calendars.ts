import { LIMITS } from '../../../machines/common/limits.js';
import { MIB, type Rows } from '../table.js';

const OWN = 'limits/calendars.test.ts';
const SLOW = 'system/limits/calendars.test.ts';

export const rows: Rows = {
  Calendars: { figures: [LIMITS.calendars], tests: { [OWN]: ['a site takes 32 calendars'] } },
  "A calendar's file or download": {
    figures: [LIMITS.calendarBytes / MIB],
    tests: {
      [OWN]: [
        '%s: %i are read, and with one more the calendar keeps its last days',
        'a download may have 8 MiB and 3 redirects',
      ],
      'api/calendars/running.test.ts': [
        'a failed refresh keeps the days, is reported without the URL, and is tried again soon',
      ],
    },
  },
  'Its events and repeats, in this year and the next': {
    figures: [2 * LIMITS.calendarEventsInYear],
    tests: { [OWN]: ['%s: %i are read, and with one more the calendar keeps its last days'] },
  },
  'Time and memory for reading one': {
    figures: [LIMITS.calendarSeconds, LIMITS.calendarMegabytes],
    tests: {
      [OWN]: ['reading a calendar may take 60 s'],
      [SLOW]: ['a calendar that outgrows the memory of its reader is refused, and the next is read'],
    },
  },
  "A download's time; its redirects": {
    figures: [60, 3],
    tests: {
      [OWN]: ['a download may take 60 s', 'a download may have 8 MiB and 3 redirects'],
      'api/calendars/running.test.ts': [
        'a failed refresh keeps the days, is reported without the URL, and is tried again soon',
      ],
    },
  },
  'Repeats of one event in a day': {
    figures: [LIMITS.calendarRepeatsInDay],
    tests: { [OWN]: ['an event with too many %s is left out, with a warning'] },
  },
  "Steps of the search for one event's repeats": {
    figures: [10_000],
    tests: { [SLOW]: ['the search for repeats takes 10,000 steps'] },
  },
  'A title': {
    figures: [LIMITS.calendarTitleLength],
    tests: { [OWN]: ["a rule's match sees 200 characters of a title"] },
  },
  'Faults listed for one calendar': {
    figures: [10],
    tests: { [OWN]: ['a calendar lists 10 faults and counts the rest'] },
  },
};
