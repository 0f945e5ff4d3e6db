// What the core knows of discovered points. It is the only part that a site loads without discovering anything.
import { z } from 'zod';
import { parseJson } from '../../../machines/common/parse-json.js';
import { fitsWildcards } from '../../../machines/common/wildcards.js';
import { POINT_KINDS, type DriverMemory, type PointSpec, type PointTable } from '../../../machines/datapoints.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { plainFilters, type MqttSettings } from '../settings.js';

/** The writes that a point takes: any of these parts, or any text if there is none. */
const takesShape = z
  .object({
    words: z.array(z.string()),
    onOff: z.boolean(),
    /** `50%`, and with `range` also `50`. */
    percent: z.boolean(),
    range: z.tuple([z.number(), z.number()]),
  })
  .partial();
export type Takes = z.output<typeof takesShape>;

const recordShape = z.object({
  info: z
    .object({ label: z.string(), room: z.string(), unit: z.string(), decimals: z.number(), kind: z.enum(POINT_KINDS) })
    .extend({ states: z.record(z.string(), z.string()) })
    .partial(),
  readable: z.boolean(),
  takes: takesShape.optional(),
  repeating: z.boolean().optional(),
  /** A binary sensor, which reads 0 or 1 whatever its device sends. */
  binary: z.boolean().optional(),
  /** A configuration or diagnostic entity, or one that its device disables. */
  minor: z.boolean().optional(),
});
export type PointRecord = z.output<typeof recordShape>;

export const POINT_KEY = 'point ';

export function accepts({ words, onOff, percent, range }: Takes, value: string): boolean {
  if (!words && !onOff && !percent && !range) return true;
  if (words?.some((word) => word.toLowerCase() === value.toLowerCase())) return true;
  const number = toNumber(value);
  if (number === undefined) return false;
  if (/^o/i.test(value)) return onOff === true;
  if (percent && value.includes('%')) return number >= 0 && number <= 100;
  return (onOff === true && (number === 0 || number === 1)) || (!!range && number >= range[0] && number <= range[1]);
}

export function describeTakes({ words = [], onOff, percent, range }: Takes): string {
  const numbers = percent ? ['0% to 100%'] : range ? [`a number from ${range[0]} to ${range[1]}`] : [];
  return [...(onOff ? ['on', 'off'] : []), ...words, ...numbers].join(', ');
}

/** Why the settings leave a point out, if they do. Its entity decides, which is its name up to a dot. */
export function whyHidden({ homeAssistant }: MqttSettings, point: string, isMinor = false): string | undefined {
  const [name = ''] = point.split('.');
  const fits = (pattern: string): boolean => fitsWildcards(pattern.toLowerCase(), name);
  if (homeAssistant?.exclude.some(fits)) return 'homeAssistant.exclude names it';
  if (!isMinor || homeAssistant?.include.some(fits)) return undefined;
  return 'it is hidden until homeAssistant.include names it';
}

export const UNDISCOVERED = 'nothing of this name has been discovered';
/** A write waits for the server to be online, and by then the point may be known. */
const UNKNOWN: PointSpec = { readable: false, writable: true, doubt: UNDISCOVERED };

function neverReads({ binary, takes }: PointRecord, value: string): string | undefined {
  const isWord = /^(?:true|false)$/i.test(value);
  if (takes?.onOff && takes.percent)
    return isWord || value === '1' ? 'it reads 0 or its level; test with = on' : undefined;
  return isWord && (binary || takes?.onOff) ? 'it reads 0 or 1' : undefined;
}

function specOf(settings: MqttSettings, point: string, json: string): PointSpec {
  const record = parseJson(recordShape, json);
  if (!record) return UNKNOWN;
  const { info, readable, takes, repeating, minor } = record;
  const hidden = whyHidden(settings, point, minor);
  if (hidden !== undefined) return { readable: false, writable: false, whyNotWritable: hidden };
  const values = takes && { description: describeTakes(takes), accepts: (value: string) => accepts(takes, value) };
  return {
    readable,
    writable: takes !== undefined,
    info,
    repeating: repeating === true,
    noRelease: repeating === true,
    neverReads: (value) => neverReads(record, value),
    ...(values && { values }),
  };
}

/** Whether a name that is neither declared nor discovered is a topic. */
export const isTopic = (settings: MqttSettings, point: string): boolean =>
  point.includes('/') || plainFilters(settings).some((filter) => filter.toLowerCase() === point);

/** Adds the discovered points to those that the settings give. */
export function withDiscovered(settings: MqttSettings, declared: PointTable, memory?: DriverMemory): PointTable {
  const specs = new Map<string, { json: string; spec: PointSpec }>();
  function table(point: string): PointSpec | undefined {
    if (Object.hasOwn(settings.points, point)) return declared(point);
    const json = memory?.recall(POINT_KEY + point);
    if (json === undefined) {
      specs.delete(point);
      return isTopic(settings, point) ? declared(point) : UNKNOWN;
    }
    if (specs.get(point)?.json !== json) specs.set(point, { json, spec: specOf(settings, point, json) });
    return specs.get(point)?.spec;
  }
  const listed = (): string[] =>
    (memory?.memories() ?? [])
      .flatMap((key) => (key.startsWith(POINT_KEY) ? key.slice(POINT_KEY.length) : []))
      .filter((point) => table(point)?.info);
  const withMemory = (other: DriverMemory): PointTable => withDiscovered(settings, declared, other);
  return Object.defineProperty(Object.assign(table, { withMemory }), 'listed', { get: listed });
}
