// What a device says of its objects: their names, units and state texts.
import { LIMITS } from '../../machines/common/limits.js';
import { oneLine } from '../../machines/common/text.js';
import { MOST_STATES } from '../../machines/site/sections/points.js';
import { PROPERTY, typeOf, type ObjectId } from './objects.js';
import type { PropertyReader } from './property-reader.js';
import { Refusal, type PropertyResult } from './services.js';
import type { ApplicationValue } from './tags.js';
import { unitOf } from './units.js';

const LONGEST_STATE_TEXT = 80;
const FURTHER = {
  analog: [PROPERTY.units, PROPERTY.covIncrement],
  binary: [PROPERTY.inactiveText, PROPERTY.activeText],
  'multi-state': [],
} as const;

export interface ObjectDescription {
  /** False if a request has gone unanswered, so that what was known before should stay. */
  readonly isWhole: boolean;
  readonly label?: string | undefined;
  readonly unit?: string | undefined;
  readonly states?: Record<string, string> | undefined;
  readonly covIncrement?: number | undefined;
}

export const firstOf = (result: PropertyResult | undefined): ApplicationValue =>
  result instanceof Refusal ? undefined : result?.[0];

const wordsOf = (value: ApplicationValue, longest: number): string | undefined =>
  (typeof value === 'string' && oneLine(value).trim().slice(0, longest)) || undefined;

function statesOf(texts: readonly ApplicationValue[], first: number): Record<string, string> | undefined {
  const entries = texts.flatMap((text, index) => {
    const words = wordsOf(text, LONGEST_STATE_TEXT);
    return words === undefined ? [] : [[index + first, words] as const];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** One for each object, in their order. */
export async function describeObjects(
  reader: PropertyReader,
  objects: readonly ObjectId[],
): Promise<ObjectDescription[]> {
  const wanted = objects.map((object) =>
    [PROPERTY.objectName, ...FURTHER[typeOf(object)?.kind ?? 'multi-state']].map((property) => ({ object, property })),
  );
  const results = await reader.read(wanted.flat());
  const descriptions: ObjectDescription[] = [];
  let start = 0;
  for (const [index, object] of objects.entries()) {
    const kind = typeOf(object)?.kind;
    const own = results.slice(start, (start += wanted[index]?.length ?? 0));
    const [name, second, third] = own.map(firstOf);
    const texts =
      kind === 'multi-state' ? await reader.readArray({ object, property: PROPERTY.stateText }, MOST_STATES) : [];
    descriptions.push({
      isWhole: ![...own, texts].some((result) => result instanceof Refusal && result.kind === 'silence'),
      label: wordsOf(name, LIMITS.nameLength),
      unit: kind === 'analog' && typeof second === 'number' ? unitOf(second) : undefined,
      covIncrement: kind === 'analog' && typeof third === 'number' ? third : undefined,
      states: kind === 'binary' ? statesOf([second, third], 0) : statesOf(texts instanceof Refusal ? [] : texts, 1),
    });
  }
  return descriptions;
}
