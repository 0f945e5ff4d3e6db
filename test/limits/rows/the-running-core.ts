import { ALARM_LIMITS } from '../../../machines/alarms/addresses.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { METER_LIMITS } from '../../../machines/meters/limits.js';
import type { Rows } from '../table.js';

const OWN = 'limits/the-running-core.test.ts';
const SLOW = 'system/limits/the-running-core.test.ts';

export const rows: Rows = {
  'A value': {
    figures: [LIMITS.valueLength],
    tests: { [OWN]: ['a value has 16,384 characters, as a state, a command and a log line'] },
  },
  'Variables; datapoints; other states': {
    figures: [LIMITS.variables, LIMITS.datapoints, LIMITS.otherStates],
    tests: {
      [SLOW]: ['a site has 100,000 %s, and those can still change'],
      'actors/subsystems/timers.test.ts': [
        'past the limits, the next timer or variable is refused and the others stay',
      ],
    },
  },
  'Pending timers; paused rules': {
    figures: [...new Set([LIMITS.timers, LIMITS.waits])],
    tests: {
      [SLOW]: ['a new %s is refused once there are %i'],
      'actors/subsystems/timers.test.ts': [
        'past the limits, the next timer or variable is refused and the others stay',
      ],
    },
  },
  'A delay; the shortest `REPEAT`': {
    figures: [LIMITS.shortestRepeatSeconds],
    tests: { [OWN]: ['%s takes %s and not %s, whether written or worked out'] },
  },
  'A chain of events with no timer between': {
    figures: [LIMITS.chainDepth, LIMITS.chainRuleRuns, LIMITS.chainEvents],
    tests: {
      [SLOW]: ['a chain of %i %s runs, and a longer one is cut'],
      'machines/rules/firing.test.ts': ['a loop through %s is cut and named'],
    },
  },
  'Commands waiting for one server': {
    figures: [LIMITS.queuedCommands],
    tests: { 'actors/subsystems/outbox.test.ts': ['refuses what exceeds the queue, and still replaces what is in it'] },
  },
  'Datapoints with holds; holds on one': {
    figures: [LIMITS.heldPoints, LIMITS.holdsOnPoint],
    tests: { [OWN]: ['a datapoint has 100 holds'], [SLOW]: ['a new %s is refused once there are %i'] },
  },
  "Alarms; an alarm's text": {
    figures: [ALARM_LIMITS.alarms, ALARM_LIMITS.textLength],
    tests: { [OWN]: ["an alarm's text is cut at 500 characters"], [SLOW]: ['a new %s is refused once there are %i'] },
  },
  'Shelving an alarm': {
    figures: [],
    tests: {
      'api/alarms/routes.test.ts': ['shelving lasts an hour unless asked otherwise, a week at most, and can be ended'],
    },
  },
  "Escalation steps; a step's delay": {
    figures: [ALARM_LIMITS.escalationSteps],
    tests: { [OWN]: ['%s: %i load, and one more is an error'] },
  },
  'Leak detectors; tariff slots': {
    figures: [METER_LIMITS.leakDetectors, METER_LIMITS.slots],
    tests: {
      [OWN]: ['%s: %i load, and one more is an error'],
      'actors/subsystems/meters/leak-detectors.test.ts': [
        'is one of a limited number, and a reload frees those that nothing mentions',
      ],
    },
  },
  'A meter reading': {
    figures: [10, METER_LIMITS.decimals],
    tests: { [OWN]: ['a meter reading is under 10²¹, and is rounded to 9 decimals'] },
  },
  "A logger's `spread`, or one correction": {
    figures: [METER_LIMITS.spreadDays],
    tests: {
      [OWN]: [
        'an increase is spread over 93 days, and a later one is booked at its reading',
        'one correction spans 93 days, and the last 1,000 are on record',
      ],
    },
  },
  'Records of logger corrections': {
    figures: [METER_LIMITS.corrections],
    tests: { [OWN]: ['one correction spans 93 days, and the last 1,000 are on record'] },
  },
  'Logger records held while storage fails': {
    figures: [200_000],
    tests: {
      'actors/storage-outage.test.ts': [
        'an outage holds its first 200,000 logger records and counts the rest, and the next one starts afresh',
      ],
    },
  },
};
