import { ALARM_LIMITS } from '../../../machines/alarms/addresses.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { METER_LIMITS } from '../../../machines/meters/limits.js';
import { type Rows } from '../table.js';

export const rows: Rows = {
  'A value': { figures: [LIMITS.valueLength], tests: {} },
  'Variables; datapoints; other states': {
    figures: [LIMITS.variables, LIMITS.datapoints, LIMITS.otherStates],
    tests: {},
  },
  'Pending timers; paused rules': { figures: [...new Set([LIMITS.timers, LIMITS.waits])], tests: {} },
  'A delay; the shortest `REPEAT`': { figures: [LIMITS.shortestRepeatSeconds], tests: {} },
  'A chain of events with no timer between': {
    figures: [LIMITS.chainDepth, LIMITS.chainRuleRuns, LIMITS.chainEvents],
    tests: {},
  },
  'Commands waiting for one server': { figures: [LIMITS.queuedCommands], tests: {} },
  'Datapoints with holds; holds on one': { figures: [LIMITS.heldPoints, LIMITS.holdsOnPoint], tests: {} },
  "Alarms; an alarm's text": { figures: [ALARM_LIMITS.alarms, ALARM_LIMITS.textLength], tests: {} },
  "Escalation steps; a step's delay": { figures: [ALARM_LIMITS.escalationSteps], tests: {} },
  'Leak detectors; tariff slots': { figures: [METER_LIMITS.leakDetectors, METER_LIMITS.slots], tests: {} },
  "A logger's `spread`, or one correction": { figures: [METER_LIMITS.spreadDays], tests: {} },
  'Records of logger corrections': { figures: [METER_LIMITS.corrections], tests: {} },
};
