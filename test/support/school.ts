import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../api/index.js';
import { schoolReadings } from './school-readings.js';
import type { Files } from './sites.js';

const FOLDER = join(import.meta.dirname, '../../examples/school');
const STEP_MINUTES = 10;

/** The example's files. Its mail relay and push server are left out, since no test starts them. */
export function schoolFiles(): Files {
  const read = (name: string) => readFileSync(join(FOLDER, name), 'utf8');
  const files = Object.fromEntries(['events.txt', 'schedules.yaml', 'breaks.ics'].map((name) => [name, read(name)]));
  return { ...files, 'site.yaml': read('site.yaml').replace(/^# The relay[^]*/m, '') };
}

/** Gives a school's data folder a past of this many hours, up to now. */
export async function liveThrough(site: string, hours: number) {
  const startAt = Date.now() - hours * 3_600_000;
  const steps = Array.from({ length: (hours * 60) / (STEP_MINUTES / 2) + 1 }, (_, step) => {
    const at = startAt + step * (STEP_MINUTES / 2) * 60_000;
    // The wind must report well within its `maxAgeMinutes`.
    const readings = step % 2 === 0 ? schoolReadings(at) : /IO k.wind = [^,]*/.exec(schoolReadings(at))![0];
    return `until ${new Date(at).toISOString()}\nevent ${readings}`;
  });
  const scenario = `start ${new Date(startAt).toISOString()}\n${steps.join('\n')}`;
  await simulate({ site, scenario, data: join(site, 'data') });
}
