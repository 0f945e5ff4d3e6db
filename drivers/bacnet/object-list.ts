import { UserError } from '../../machines/common/user-error.js';
import { describeObjects, firstOf, type ObjectDescription } from './descriptions.js';
import { ANY_INSTANCE, DEVICE_TYPE, PROPERTY, typeOf, type ObjectId } from './objects.js';
import { readOne, Refusal } from './services.js';
import { MOST_POINTS } from './settings.js';
import type { ApplicationValue } from './tags.js';
import type { DeviceVisit } from './visit.js';

const MOST_OBJECTS_LISTED = 50_000;

export interface ListedObjects {
  readonly device: number;
  readonly objects: readonly (ObjectDescription & { readonly id: ObjectId })[];
  /** How many are of other types, such as schedules and trend logs. */
  readonly others: number;
}

const isObjectId = (value: ApplicationValue): value is ObjectId =>
  typeof value === 'object' && value !== null && 'instance' in value;

async function numberOf({ client, askWhoItIs }: DeviceVisit): Promise<number> {
  const object = { type: DEVICE_TYPE, instance: ANY_INSTANCE };
  const own = firstOf(await client.request(readOne({ object, property: PROPERTY.objectId })));
  const number = isObjectId(own) ? own.instance : await askWhoItIs();
  if (number === undefined)
    throw new UserError('the device answers, but does not tell its number; give that as device in site.yaml');
  return number;
}

/** The objects that can be points. `given` is the device's number, if the settings have it. */
export async function listObjects(visit: DeviceVisit, given: number | undefined): Promise<ListedObjects> {
  const device = given ?? (await numberOf(visit));
  const ref = { object: { type: DEVICE_TYPE, instance: device }, property: PROPERTY.objectList };
  const list = await visit.reader.readArray(ref, MOST_OBJECTS_LISTED + 1);
  if (list instanceof Refusal) throw new UserError(`the objects of device ${device} cannot be listed: ${list.reason}`);
  const all = [...new Map(list.filter(isObjectId).map((id) => [`${id.type} ${id.instance}`, id])).values()];
  const ids = all.filter((id) => typeOf(id));
  if (ids.length > MOST_POINTS || list.length > MOST_OBJECTS_LISTED)
    throw new UserError(
      `device ${device} has more objects than the ${MOST_POINTS} that a server can have; write those that you need by hand`,
    );
  const descriptions = await describeObjects(visit.reader, ids);
  const others = all.filter((id) => !typeOf(id) && id.type !== DEVICE_TYPE).length;
  return { device, others, objects: ids.map((id, index) => ({ isWhole: false, ...descriptions[index], id })) };
}
