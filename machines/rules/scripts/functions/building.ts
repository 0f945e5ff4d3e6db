import { ALARM_CAUSES, ALARM_ORDERS, alarmSubject, unacknowledgedSubject } from '../../../alarms/addresses.js';
import { outputPoint } from '../../../connections/addresses.js';
import { HOLD_ENDS, type HoldKind, HOLDS, holdSubject } from '../../../holds/addresses.js';
import { pointSubject, staleSubject } from '../../subjects.js';
import type { FunctionTable, ScriptFunction } from './function.js';
import { lowerCaseName, milliseconds, validPoint } from './state.js';

// Stale datapoints, holds and alarms: each does what its keyword does in an ordinary rule.

const since = 'buildingWords';

function holdFunction(kind: HoldKind): ScriptFunction {
  return {
    since,
    parameters: ['name', 'value', 'seconds?'],
    steps: 3000,
    run({ host }, name, value, seconds) {
      const durationMs = seconds === '' ? undefined : milliseconds(seconds, host.behaviour);
      host.tell(HOLDS, { ...outputPoint(validPoint(name)), kind, value, durationMs });
    },
    note(call, name) {
      call.writes(name, (known) => holdSubject(kind, known.toLowerCase()));
      call.writes(name, (known) => pointSubject(known.toLowerCase()));
    },
  };
}

const endFunction = (kind: HoldKind): ScriptFunction => ({
  since,
  parameters: ['name'],
  steps: 3000,
  run: ({ host }, name) => host.tell(HOLD_ENDS, { kind, point: validPoint(name).toLowerCase() }),
});

const isOn = (subjectOf: (name: string) => string): ScriptFunction => ({
  since,
  parameters: ['name'],
  onlyReads: true,
  run: ({ host }, name) => host.read(subjectOf(lowerCaseName(name))) === 'ON',
});

export const BUILDING_FUNCTIONS: FunctionTable = {
  ioIsStale: isOn(staleSubject),
  ioLock: holdFunction('lock'),
  ioUnlock: endFunction('lock'),
  ioIsLocked: isOn((point) => holdSubject('lock', point)),
  ioOverride: holdFunction('override'),
  ioRelease: endFunction('override'),
  ioIsOverridden: isOn((point) => holdSubject('override', point)),
  alarmRaise: {
    since,
    parameters: ['name', 'text', 'isCritical?'],
    steps: 3000,
    run: ({ host }, name, text, isCritical) =>
      host.tell(ALARM_CAUSES, {
        name: lowerCaseName(name),
        text,
        isCritical: isCritical === 'true' || isCritical === '1',
      }),
    note: (call, name) => call.writes(name, (known) => alarmSubject(known.toLowerCase())),
  },
  alarmAcknowledge: {
    since,
    parameters: ['name'],
    steps: 3000,
    run: ({ host }, name) => host.tell(ALARM_ORDERS, { name: lowerCaseName(name), action: 'acknowledge' }),
  },
  alarmIsOn: isOn(alarmSubject),
  alarmIsUnacknowledged: isOn(unacknowledgedSubject),
};
