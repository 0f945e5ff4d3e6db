import type { Driver } from '../../actors/driver.js';
import { daliPoints } from './points.js';
import { DaliSession } from './session.js';
import { daliSettings, type DaliSettings } from './settings.js';

/** A standby does not connect: its polls would take the bus's time, and come between the other controller's frames. */
export const daliDriver: Driver<DaliSettings> = {
  settings: daliSettings,
  points: daliPoints,
  onlyReadsOnConnecting: true,
  open: (settings, link) => new DaliSession(settings, link),
};
