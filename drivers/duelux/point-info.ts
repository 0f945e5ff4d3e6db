import type { PointInfo } from '../../machines/datapoints.js';
import { DIMMER, FADE_TIME } from '../lighting/levels.js';
import type { Signal } from './signals.js';

const SENSOR: PointInfo = { kind: 'sensor' };
const SWITCH: PointInfo = { kind: 'switch' };

/** How the datapoints of each signal are shown, unless the site says otherwise. */
export const SIGNAL_INFO: Readonly<Partial<Record<Signal, PointInfo>>> = {
  outputLevel: DIMMER,
  groupLevel: DIMMER,
  broadcastLevel: DIMMER,
  outputGearFault: SENSOR,
  outputLampFault: SENSOR,
  outputTime: { kind: 'sensor', unit: 's' },
  groupFadeTime: FADE_TIME,
  broadcastFadeTime: FADE_TIME,
  groupLock: SWITCH,
  commandState: SWITCH,
  inputDigital: SENSOR,
  inputAnalog: SENSOR,
  inputError: SENSOR,
  scenarioAuto: SENSOR,
  scenarioPresence: SENSOR,
  scenarioDelay: { kind: 'setpoint' },
  scenarioSetpoint: { kind: 'setpoint' },
};
