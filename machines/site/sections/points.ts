import { z } from 'zod';
import { LIMITS } from '../../common/limits.js';
import { POINT_KINDS } from '../../datapoints.js';
import { named, numeric, oneOf, text, wholeNumber } from '../fields.js';

export const PLACEHOLDER = /\{([\p{L}\p{N}_]+)\}/gu;
const MOST_KEYS = 20_000;
/** Each new datapoint is tried against every pattern. */
const MOST_PATTERNS = 500;

export const MOST_STATES = 100;

const shortText = text.pipe(z.string().trim().max(LIMITS.nameLength));

const point = z.strictObject({
  label: shortText.optional(),
  room: shortText.optional(),
  unit: shortText.optional(),
  decimals: wholeNumber(0, 9).optional(),
  kind: oneOf(POINT_KINDS).optional(),
  states: z
    .record(text, shortText)
    .refine((states) => Object.keys(states).length <= MOST_STATES, `a datapoint has at most ${MOST_STATES} states`)
    .optional(),
  maxAgeMinutes: numeric(z.number().min(0.01).max(527_040)).optional(),
  overrideMinutes: numeric(z.number().min(0.01).max(527_040)).optional(),
});
export type PointSettings = z.output<typeof point>;

const placeholdersIn = (spelled = ''): string[] => [...spelled.matchAll(PLACEHOLDER)].map(([all]) => all.toLowerCase());

function keyFault(key: string): string | undefined {
  const names = placeholdersIn(key);
  if (!/^[^.\s]+\.\S/.test(key) || key.length > LIMITS.nameLength)
    return 'write a datapoint as server.point, without IO';
  if (/[{}]/.test(key.replace(PLACEHOLDER, ''))) return 'write a placeholder as {room}';
  if (/(^|[./])[*+#]($|[./])/.test(key)) return 'there are no wildcards here; {name} matches one level';
  if (/\}[^./]*\{/.test(key)) return 'a level, which ends at . or /, holds one placeholder at most';
  return new Set(names).size < names.length ? 'each placeholder needs a name of its own' : undefined;
}

export const pointsSection = named(point.prefault({}), /./).superRefine((points, context) => {
  const keys = Object.keys(points);
  const refuse = (path: string[], message: string): void =>
    context.addIssue({ code: 'custom', path, message, params: { atKey: path.length === 1 } });
  if (keys.length > MOST_KEYS) refuse([], `a site has at most ${MOST_KEYS} entries under points`);
  if (keys.filter((key) => key.includes('{')).length > MOST_PATTERNS)
    refuse([], `at most ${MOST_PATTERNS} entries under points have a placeholder`);
  for (const [key, settings] of Object.entries(points)) {
    const fault = keyFault(key);
    if (fault !== undefined) refuse([key], fault);
    for (const field of ['label', 'room'] as const) {
      const unknown = placeholdersIn(settings[field]?.replace(/\$\{\w+\}/g, '')).find((name) => !key.includes(name));
      if (unknown !== undefined) refuse([key, field], `the name ${key} has no ${unknown}`);
    }
  }
});
