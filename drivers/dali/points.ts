// The datapoints have the DLCP4's names, and count from 1.
import { READ_ONLY, type PointInfo, type PointSpec, type PointTable } from '../../machines/datapoints.js';
import { toNumber } from '../../machines/rules/comparison.js';
import { describeLevels, DIMMER, FADE_TIME, FULL, LONGEST_FADE_SECONDS, parseLevel } from '../lighting/levels.js';
import { ADDRESSES, ALL_GEAR, GROUPS, INSTANCES, SCENES, type GearTarget } from './frames.js';
import { mostLines, type DaliSettings } from './settings.js';
import { HIGHEST_KELVIN, LOWEST_KELVIN } from './values.js';

const NUMBER = '([1-9]\\d?)';
const LIGHT = new RegExp(`^([1-9])\\.(?:([og])${NUMBER}|broadcast)(?:\\.(fadetime|scene|kelvin|lfail|gfail))?$`);
const INPUT = new RegExp(`^([1-9])\\.(?:(di|ai)${NUMBER}\\.${NUMBER}(\\.press)?|i${NUMBER}\\.derr)$`);
const DETECTED = /^detected\.(output|group|input)\.(.+)\.(type|cg|enabled)$/;
const DETECTED_FACTS = /^(output \d\.o\d+ type|group \d\.g\d+ cg|input \d\.[da]i\d+\.\d+ (type|enabled))$/;
const SENSOR: PointSpec = { ...READ_ONLY, info: { kind: 'sensor' } };

const readsOnly =
  (least: number, most: number, hint: string) =>
  (value: string): string | undefined => {
    const number = toNumber(value) ?? NaN;
    return number >= least && number <= most ? undefined : hint;
  };
const BIT: PointSpec = { ...SENSOR, neverReads: readsOnly(0, 1, 'it reads 0 or 1') };
const INPUT_BIT: PointSpec = {
  ...SENSOR,
  neverReads: readsOnly(0, 1, 'it reads 0 or 1; the kind of a press is in .press'),
};
/** `.press` returns to this, so that the next press of the same kind is a change too. */
export const NO_PRESS = 'none';
const PRESSES = ['short', 'double', 'long', NO_PRESS];

export type LightAspect = 'level' | 'fadetime' | 'scene' | 'kelvin';

export interface LightPoint {
  /** From 0. */
  readonly line: number;
  readonly target: GearTarget;
  readonly aspect: LightAspect | 'lfail' | 'gfail';
}

export function parseLightPoint(point: string): LightPoint | undefined {
  const [, line, letter, digits, aspect = 'level'] = LIGHT.exec(point) ?? [];
  const number = Number(digits) - 1;
  if (line === undefined || number >= (letter === 'g' ? GROUPS : ADDRESSES)) return undefined;
  if (aspect.endsWith('fail') && letter !== 'o') return undefined;
  const target: GearTarget = letter === undefined ? ALL_GEAR : { kind: letter === 'g' ? 'group' : 'gear', number };
  return { line: Number(line) - 1, target, aspect: aspect as LightPoint['aspect'] };
}

export const lightName = (line: number, { kind, number }: GearTarget): string =>
  `${line + 1}.${kind === 'all' ? 'broadcast' : `${kind === 'gear' ? 'o' : 'g'}${number + 1}`}`;

const RANGES = {
  fadetime: { least: 0, most: LONGEST_FADE_SECONDS, what: 'seconds', info: FADE_TIME },
  scene: { least: 1, most: SCENES, what: 'a scene', info: { kind: 'setpoint' } },
  kelvin: { least: LOWEST_KELVIN, most: HIGHEST_KELVIN, what: 'kelvins', info: { kind: 'setpoint', unit: 'K' } },
} satisfies Record<string, { least: number; most: number; what: string; info: PointInfo }>;

/** What a write asks for. Undefined if the datapoint does not take it. */
export function parseLightWrite(aspect: LightAspect, value: string): number | 'on' | undefined {
  const text = value.trim().toLowerCase();
  if (aspect === 'level') {
    const level = parseLevel(text);
    return typeof level === 'number' && level > FULL ? undefined : level;
  }
  const number = /^\d{1,9}(\.\d{1,20})?$/.test(text) ? Number(text) : NaN;
  const { least, most } = RANGES[aspect];
  return number >= least && number <= most && (aspect !== 'scene' || Number.isInteger(number)) ? number : undefined;
}

function lightSpec({ aspect }: LightPoint): PointSpec {
  if (aspect === 'lfail' || aspect === 'gfail') return BIT;
  const range = aspect === 'level' ? undefined : RANGES[aspect];
  const description = range ? `${range.what} from ${range.least} to ${range.most}` : describeLevels();
  const neverReads = readsOnly(
    range?.least ?? 0,
    range?.most ?? FULL,
    `it reads ${range ? description : 'off, or 1% to 100%'}`,
  );
  const values = { description, accepts: (value: string) => parseLightWrite(aspect, value) !== undefined };
  return {
    readable: true,
    writable: true,
    info: range?.info ?? DIMMER,
    values,
    neverReads,
    repeating: aspect === 'scene',
  };
}

function inputSpec(point: string, lines: number): PointSpec | undefined {
  const [, line, letters, device, instance, press, faulty] = INPUT.exec(point) ?? [];
  const isBeyond = Number(line) > lines || Number(device ?? faulty) > ADDRESSES || Number(instance) > INSTANCES;
  if (line === undefined || isBeyond || (press !== undefined && letters !== 'di')) return undefined;
  if (press === undefined) return letters === 'ai' ? SENSOR : letters === 'di' ? INPUT_BIT : BIT;
  const neverReads = (value: string): string | undefined =>
    PRESSES.some((word) => word === value.toLowerCase()) ? undefined : 'it reads short, double, long or none';
  return { ...READ_ONLY, neverReads };
}

export function daliPoints(settings: DaliSettings): PointTable {
  const lines = mostLines(settings);
  const { detectevents } = settings;
  const specOf = (point: string): PointSpec | undefined => {
    const light = parseLightPoint(point);
    if (light) return light.line < lines ? lightSpec(light) : undefined;
    if (/^[1-9]\.busfail$/.test(point)) return parseInt(point) <= lines ? BIT : undefined;
    const [, what, part, fact] = DETECTED.exec(point) ?? [];
    if (part === undefined) return inputSpec(point, lines);
    const exists = DETECTED_FACTS.test(`${what} ${part} ${fact}`) && specOf(part) !== undefined;
    return exists ? { ...READ_ONLY, repeating: detectevents, quiet: !detectevents } : undefined;
  };
  // There is a bounded number of names, so this cannot grow for ever.
  const specs = new Map<string, PointSpec>();
  return (point) => {
    const spec = specs.get(point) ?? specOf(point);
    if (spec) specs.set(point, spec);
    return spec;
  };
}
