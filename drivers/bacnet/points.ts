import type { PointKind, PointSpec, PointTable } from '../../machines/datapoints.js';
import { objectName, parseObject, typeOf, type ObjectId, type ObjectType } from './objects.js';
import type { BacnetSettings } from './settings.js';
import { describeWrites, isRelinquish, mayTake } from './values.js';

export interface BacnetPoint {
  readonly name: string;
  readonly priority: number;
}

/** An object, with the points that stand for it. There may be several, each with its own priority. */
export interface WatchedObject {
  readonly id: ObjectId;
  readonly type: ObjectType;
  readonly points: BacnetPoint[];
}

/** By the object's name. */
export function objectsOf({ points, priority }: BacnetSettings): Map<string, WatchedObject> {
  const objects = new Map<string, WatchedObject>();
  for (const [name, point] of Object.entries(points)) {
    const id = parseObject(point.object);
    const type = id && typeOf(id);
    if (!id || !type) continue;
    const watched = objects.get(objectName(id)) ?? { id, type, points: [] };
    watched.points.push({ name, priority: point.priority ?? priority });
    objects.set(objectName(id), watched);
  }
  return objects;
}

export function bacnetPoints(settings: BacnetSettings): PointTable {
  const specs = new Map<string, PointSpec>();
  for (const { type, points } of objectsOf(settings).values()) {
    for (const { name } of points) {
      const { label, room, writable = type.role !== 'input' } = settings.points[name] ?? {};
      const kind: PointKind = !writable ? 'sensor' : type.kind === 'binary' ? 'switch' : 'setpoint';
      specs.set(name, {
        readable: true,
        writable,
        info: { label, room, kind },
        isRelease: isRelinquish,
        values: { description: describeWrites(type.kind), accepts: (value) => mayTake(type.kind, value) },
        neverReads: (value) =>
          type.kind !== 'analog' && /^(?!on$|off$)\p{L}/iu.test(value)
            ? type.kind === 'binary'
              ? 'it reads 0 or 1'
              : "it reads the state's number, from 1; castellan probe lists them"
            : undefined,
      });
    }
  }
  return (point) => specs.get(point);
}
