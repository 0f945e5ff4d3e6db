import type { Driver } from '../../actors/driver.js';
import { checkKnx } from './check.js';
import { knxPoints } from './points.js';
import { probeKnx } from './probe.js';
import { includeKeyring } from './secure/include-keyring.js';
import { KnxSession } from './session.js';
import { knxSettings, type KnxSettings } from './settings.js';

/** A standby only listens. It opens no tunnel, since that may be the one that the active controller needs. */
function standbySettings(settings: KnxSettings): KnxSettings | undefined {
  if (settings.mode !== 'routing') return undefined;
  const points = Object.entries(settings.points).map(
    ([id, point]) => [id, { ...point, read: false, answer: false }] as const,
  );
  return { ...settings, clock: undefined, points: Object.fromEntries(points) };
}

export const knxDriver: Driver<KnxSettings> = {
  settings: knxSettings,
  includeFiles: includeKeyring,
  points: knxPoints,
  check: checkKnx,
  open: (settings, link) => new KnxSession(settings, link),
  probe: probeKnx,
  standbySettings,
};
