import { realClock } from '../../actors/runtime/clock.js';
import { listObjects } from '../../drivers/bacnet/object-list.js';
import { objectName } from '../../drivers/bacnet/objects.js';
import { objectsOf } from '../../drivers/bacnet/points.js';
import type { BacnetSettings } from '../../drivers/bacnet/settings.js';
import { visitDevice } from '../../drivers/bacnet/visit.js';
import { counted, messageOf, oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Importer } from './importer.js';

/** Reads the device's object list. Names, units and state texts are not written down: the device tells them at each start. */
export const importBacnet: Importer = async ({ server, settings: given, file }) => {
  if (file !== undefined) throw new UserError(`${server} is read from the device itself, so give no file`);
  const settings = given as BacnetSettings;
  const log = (_: string, message: string): void => console.error(oneLine(`${server}: ${message}`));
  const { device, objects, others } = await visitDevice(settings, { clock: realClock, log }, (visit) =>
    listObjects(visit, settings.device),
  ).catch((error: unknown) => {
    throw new UserError(`${server} at ${settings.host}:${settings.port} cannot be read: ${messageOf(error)}`);
  });
  const listing = objects.map(({ id, label = null, unit = null, states = null }) => ({
    object: objectName(id),
    label,
    unit,
    states,
  }));
  const [present, found] = [objectsOf(settings), new Set(listing.map(({ object }) => object))];
  return {
    listing,
    points: listing
      .filter(({ object }) => !present.has(object))
      .map(({ object, label }) => ({ name: label ?? object, place: object, entry: { object } })),
    notes: [
      ...(others > 0
        ? [{ heading: `${counted(others, 'object')} of other types, such as schedules, cannot be points` }]
        : []),
      {
        heading: `In site.yaml, but not in device ${device}`,
        items: [...present].flatMap(([object, { points }]) =>
          found.has(object) ? [] : points.map(({ name }) => `${name} (${object})`),
        ),
      },
    ],
  };
};
