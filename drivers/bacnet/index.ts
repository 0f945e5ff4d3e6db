import type { Driver } from '../../actors/driver.js';
import { bacnetPoints } from './points.js';
import { probeBacnet } from './probe.js';
import { BacnetSession } from './session.js';
import { bacnetSettings, type BacnetSettings } from './settings.js';

export const bacnetDriver: Driver<BacnetSettings> = {
  settings: bacnetSettings,
  points: bacnetPoints,
  open: (settings, link) => new BacnetSession(settings, link),
  probe: probeBacnet,
  // A device has room for few subscriptions.
  standbySettings: (settings) => ({ ...settings, cov: false }),
};
