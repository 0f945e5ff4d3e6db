import { firstOf } from './descriptions.js';
import { PROPERTY, type ObjectId } from './objects.js';
import type { PropertyReader } from './property-reader.js';
import { Refusal, type PropertyResult } from './services.js';
import type { ApplicationValue } from './tags.js';
import { doubtOf, readingOf } from './values.js';

/** `failure` says why the value, if there is one, is not to be believed. */
export interface ObjectReading {
  readonly value?: string | undefined;
  readonly failure?: string | undefined;
}

export function judged(value: ApplicationValue, flags: ApplicationValue): ObjectReading {
  const reading = readingOf(value);
  return { value: reading, failure: doubtOf(flags) ?? (reading === undefined ? 'its value is no number' : undefined) };
}

function readingFrom(value: PropertyResult | undefined, flags: PropertyResult | undefined): ObjectReading {
  if (value instanceof Refusal) return { failure: value.reason };
  // An object may have no flags. Flags that have not come, though, may be those of a fault.
  return flags instanceof Refusal && flags.kind === 'silence'
    ? { failure: flags.reason }
    : judged(firstOf(value), firstOf(flags));
}

/** The present value of each object, with its status flags. */
export async function readObjects(
  reader: PropertyReader,
  objects: readonly ObjectId[],
  options?: { isUrgent: boolean },
): Promise<ObjectReading[]> {
  const refs = objects.flatMap((object) =>
    [PROPERTY.presentValue, PROPERTY.statusFlags].map((property) => ({ object, property })),
  );
  const results = await reader.read(refs, options);
  return objects.map((_, index) => readingFrom(results[2 * index], results[2 * index + 1]));
}
