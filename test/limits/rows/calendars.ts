import { LIMITS } from '../../../machines/common/limits.js';
import { MIB, type Rows } from '../table.js';

export const rows: Rows = {
  Calendars: { figures: [LIMITS.calendars], tests: {} },
  "A calendar's file or download": { figures: [LIMITS.calendarBytes / MIB], tests: {} },
  'Its events and repeats, in this year and the next': { figures: [2 * LIMITS.calendarEventsInYear], tests: {} },
  'Time and memory for reading one': { figures: [LIMITS.calendarSeconds, LIMITS.calendarMegabytes], tests: {} },
  'Repeats of one event in a day': { figures: [LIMITS.calendarRepeatsInDay], tests: {} },
  'A title': { figures: [LIMITS.calendarTitleLength], tests: {} },
};
