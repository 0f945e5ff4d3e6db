// Each request knows its own answer. One that names other objects or properties is not taken, whatever its number.
import { AbortReason, ASN1_ARRAY_ALL, ErrorCode, RejectReason, type EncodeBuffer } from '@bacnet-js/client';
import {
  ReadProperty,
  ReadPropertyMultiple,
  SubscribeCov,
  WriteProperty,
} from '@bacnet-js/client/dist/lib/services/index.js';
import { ANY_INSTANCE, isSameObject, PROPERTY, type ObjectId } from './objects.js';
import { Malformed, objectIdOf, readTags, unsignedOf, valueOf, type Tagged, type ApplicationValue } from './tags.js';
import { inWords } from './units.js';
import type { Written } from './values.js';

export const SERVICE = { notification: 1, subscribe: 5, read: 12, readMany: 14, write: 15 } as const;
export const UNCONFIRMED = { iAm: 0, notification: 2, whoIs: 8 } as const;

const LONGEST_BODY = 1472;

export interface PropertyRef {
  readonly object: ObjectId;
  readonly property: number;
  /** Of an array. 0 asks for its length. */
  readonly index?: number;
}

/** The device's own "no", or its silence while it answers other requests. */
export class Refusal {
  constructor(
    readonly kind: 'error' | 'reject' | 'abort' | 'silence',
    readonly code = 0,
  ) {}

  get reason(): string {
    if (this.kind === 'silence') return 'the device does not answer this request';
    const name = { error: ErrorCode, reject: RejectReason, abort: AbortReason }[this.kind][this.code];
    return `the device says "${inWords(name) ?? `${this.kind} ${this.code}`}"`;
  }

  /** The same request may succeed in a moment. */
  get isBusy(): boolean {
    return (
      this.is('error', ErrorCode.DEVICE_BUSY, ErrorCode.BUSY) ||
      this.is('abort', AbortReason.OUT_OF_RESOURCES, AbortReason.PREEMPTED_BY_HIGHER_PRIORITY_TASK)
    );
  }

  is(kind: Refusal['kind'], ...codes: number[]): boolean {
    return this.kind === kind && codes.includes(this.code);
  }
}

export type PropertyResult = ApplicationValue[] | Refusal;

export interface ServiceRequest<Answer> {
  readonly service: number;
  readonly body: Buffer;
  /** Undefined if it answers another request. Throws `Malformed`. */
  read(body: Buffer): Answer | undefined;
}

function encoded(encode: (buffer: EncodeBuffer) => void): Buffer {
  const target = { buffer: Buffer.allocUnsafe(LONGEST_BODY), offset: 0 };
  encode(target);
  return target.buffer.subarray(0, target.offset);
}

const context = (items: readonly Tagged[], number: number): Tagged | undefined =>
  items.find((item) => item.isContext && item.number === number);

function enclosed(tagged: Tagged | undefined): readonly Tagged[] {
  if (!tagged?.children) throw new Malformed('a list is missing');
  return tagged.children;
}

/** An error is its class and then its code. Some services wrap the two. */
export function errorIn(items: readonly Tagged[]): Refusal {
  return new Refusal('error', unsignedOf((items[0]?.children ?? items)[1]));
}

const isFor = (asked: ObjectId, answered: ObjectId): boolean =>
  isSameObject(asked, answered) || (asked.instance === ANY_INSTANCE && asked.type === answered.type);

export const readOne = ({ object, property, index }: PropertyRef): ServiceRequest<ApplicationValue[]> => ({
  service: SERVICE.read,
  body: encoded((buffer) =>
    ReadProperty.encode(buffer, object.type, object.instance, property, index ?? ASN1_ARRAY_ALL),
  ),
  read(body) {
    const items = readTags(body);
    const given = context(items, 2);
    const isOurs = isFor(object, objectIdOf(context(items, 0))) && unsignedOf(context(items, 1)) === property;
    return isOurs && (!given || unsignedOf(given) === index) ? enclosed(context(items, 3)).map(valueOf) : undefined;
  },
});

const keyOf = ({ object, property, index }: PropertyRef): string =>
  `${object.type} ${object.instance} ${property} ${index}`;

function resultsIn(body: Buffer): Map<string, PropertyResult> {
  const results = new Map<string, PropertyResult>();
  const items = readTags(body);
  for (let place = 0; place < items.length; place += 2) {
    const object = objectIdOf(items[place]);
    let ref: PropertyRef | undefined;
    for (const item of enclosed(items[place + 1])) {
      if (item.number === 2) ref = { object, property: unsignedOf(item) };
      else if (!ref) throw new Malformed('a value has no property');
      else if (item.number === 3) ref = { ...ref, index: unsignedOf(item) };
      else results.set(keyOf(ref), item.number === 4 ? enclosed(item).map(valueOf) : errorIn(enclosed(item)));
    }
  }
  return results;
}

/** The answer has a result for each, in their order. One that the device has left out is undefined. */
export function readMany(refs: readonly PropertyRef[]): ServiceRequest<(PropertyResult | undefined)[]> {
  const specifications: { objectId: ObjectId; properties: { id: number; index: number }[] }[] = [];
  for (const { object, property, index = ASN1_ARRAY_ALL } of refs) {
    const last = specifications.at(-1);
    if (last && isSameObject(last.objectId, object)) last.properties.push({ id: property, index });
    else specifications.push({ objectId: object, properties: [{ id: property, index }] });
  }
  return {
    service: SERVICE.readMany,
    body: encoded((buffer) => ReadPropertyMultiple.encode(buffer, specifications)),
    read(body) {
      const [results, asked] = [resultsIn(body), refs.map(keyOf)];
      const keys = new Set(asked);
      return [...results.keys()].every((key) => keys.has(key)) ? asked.map((key) => results.get(key)) : undefined;
    },
  };
}

const acknowledged = (service: number, body: Buffer): ServiceRequest<true> => ({ service, body, read: () => true });

export const writeValue = ({ type, instance }: ObjectId, value: Written, priority: number): ServiceRequest<true> =>
  acknowledged(
    SERVICE.write,
    encoded((buffer) =>
      WriteProperty.encode(buffer, type, instance, PROPERTY.presentValue, ASN1_ARRAY_ALL, priority, [value]),
    ),
  );

/** For unconfirmed notifications. With no lifetime, it cancels the subscription. */
export const subscription = (processId: number, object: ObjectId, lifetimeSeconds?: number): ServiceRequest<true> =>
  acknowledged(
    SERVICE.subscribe,
    encoded((buffer) =>
      SubscribeCov.encode(buffer, processId, object, lifetimeSeconds === undefined, false, lifetimeSeconds),
    ),
  );

export interface CovNotification {
  readonly processId: number;
  readonly object: ObjectId;
  /** By property. */
  readonly values: ReadonlyMap<number, ApplicationValue>;
}

/** Throws `Malformed`. */
export function readNotification(body: Buffer): CovNotification {
  const items = readTags(body);
  const values = new Map<number, ApplicationValue>();
  let property = -1;
  for (const item of enclosed(context(items, 4))) {
    if (item.number === 0) property = unsignedOf(item);
    else if (item.number === 2) values.set(property, enclosed(item).map(valueOf)[0]);
  }
  return { processId: unsignedOf(context(items, 0)), object: objectIdOf(context(items, 2)), values };
}

/** The device's number. Throws `Malformed`. */
export const readIAm = (body: Buffer): number => objectIdOf(readTags(body)[0]).instance;
