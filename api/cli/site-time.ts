// On a terminal, times are the site's. Programs that read the output go on getting UTC.
import type { Zone } from '../../machines/calendar/zone.js';
import { UserError } from '../../machines/common/user-error.js';

export type TimeSpeller = (time: number | string) => string;

export const inUtc: TimeSpeller = (time) => (typeof time === 'string' ? time : new Date(time).toISOString());

const inZone =
  (zone: Zone): TimeSpeller =>
  (time) =>
    zone.format(new Date(time).getTime());

/** `timezone` is asked only for a terminal, and gives undefined where it cannot tell. */
export async function timesFor(
  stream: { readonly isTTY?: boolean },
  timezone: () => Promise<string | undefined>,
): Promise<TimeSpeller> {
  const name = stream.isTTY ? await timezone() : undefined;
  if (name === undefined) return inUtc;
  const { isZoneName, Zone } = await import('../../machines/calendar/zone.js');
  return isZoneName(name) ? inZone(new Zone(name)) : inUtc;
}

export async function timezoneOfFolder(folder: string): Promise<string | undefined> {
  const [{ readSettings }, { DRIVERS }] = await Promise.all([
    import('../../storage/site/read-settings.js'),
    import('../../drivers/index.js'),
  ]);
  try {
    return (await readSettings(folder, { drivers: DRIVERS, needsSecrets: false })).config.timezone;
  } catch (error) {
    // The command tells of a faulty site itself, if it needs one.
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
