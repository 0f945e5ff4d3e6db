import type { ProbeLink } from '../../actors/probe.js';
import { describeObjects } from './descriptions.js';
import { objectName, PROPERTY } from './objects.js';
import { objectsOf } from './points.js';
import { commandsIn, obstacleIn } from './priorities.js';
import { readObjects } from './readings.js';
import { readOne, Refusal } from './services.js';
import type { BacnetSettings } from './settings.js';
import { visitDevice } from './visit.js';

/** So that a slow device shows its first points before the time is up. */
const OBJECTS_AT_ONCE = 20;

/** Shows each point with the device's name and unit for it, and with its priority array. */
export const probeBacnet = (settings: BacnetSettings, link: ProbeLink): Promise<void> =>
  visitDevice(settings, link, async ({ client, reader }) => {
    const all = [...objectsOf(settings).values()];
    if (all[0]) client.vitalSign = { object: all[0].id, property: PROPERTY.presentValue };
    await client.request(readOne(client.vitalSign));
    for (let start = 0; start < all.length; start += OBJECTS_AT_ONCE) {
      const objects = all.slice(start, start + OBJECTS_AT_ONCE);
      const ids = objects.map(({ id }) => id);
      const [readings, descriptions] = [await readObjects(reader, ids), await describeObjects(reader, ids)];
      for (const [index, { id, type, points }] of objects.entries()) {
        const { value, failure } = readings[index] ?? {};
        const { label, unit, states } = descriptions[index] ?? {};
        const answer =
          type.role === 'input'
            ? undefined
            : await client.request(readOne({ object: id, property: PROPERTY.priorityArray }));
        const slots = answer instanceof Refusal ? undefined : answer;
        const commands = slots && commandsIn(slots).map((command) => `priority ${command.priority} = ${command.value}`);
        for (const { name, priority } of points) {
          const notes = [
            label && `the device calls it "${label}"${unit ? `, in ${unit}` : ''}`,
            states &&
              `states: ${Object.entries(states)
                .map((state) => state.join(' = '))
                .join(', ')}`,
            commands && `priority array: ${commands.join(', ') || 'empty'}`,
            slots && obstacleIn(slots, priority),
          ].flatMap((note) => note || []);
          link.show({
            point: name,
            source: objectName(id),
            notes,
            ...(failure === undefined ? { value } : { failure, raw: value }),
          });
        }
      }
    }
  });
