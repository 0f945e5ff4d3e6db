// The table of datapoint types, by their numbers in ETS.
import { declared } from '../../../machines/site/fields.js';
import type { DatapointType } from './datapoint-type.js';
import { float16, float32, integer, integer64, scaled } from './numbers.js';
import { characters, rgb, rgbw } from './texts.js';
import { date, dateAndTime, timeOfDay } from './times.js';
import { bit, forced, modes, relative, scene, upDown } from './words.js';

/** Subtypes that differ only in their unit. */
const inUnits = (make: (unit: string) => DatapointType, units: Record<string, string>): Record<string, DatapointType> =>
  Object.fromEntries(Object.entries(units).map(([name, unit]) => [name, make(unit)]));

/** A main type stands for each of its subtypes that has no row. */
const TYPES: Readonly<Record<string, DatapointType>> = {
  '1': bit('switch'),
  '1.002': bit('sensor', ['false', 'true']),
  '1.003': bit('switch', ['disable', 'enable']),
  '1.005': bit('sensor'),
  '1.007': bit('switch', ['decrease', 'increase'], true),
  '1.008': upDown,
  '1.009': bit('sensor', ['open', 'close']),
  '1.010': bit('switch', ['stop', 'start'], true),
  '1.011': bit('sensor'),
  '1.015': bit('switch', [], true),
  '1.016': bit('switch', [], true),
  '1.017': bit('switch', [], true),
  '1.018': bit('sensor'),
  '1.019': bit('sensor', ['closed', 'open']),
  '1.100': bit('switch', ['cooling', 'heating']),
  '2': forced,
  '3': relative(['down', 'up']),
  '3.008': relative(['up', 'down']),
  '4': characters(1, 'Latin-1'),
  '4.001': characters(1, 'ASCII'),
  '5': integer(1, 'unsigned'),
  '5.001': scaled(100, { kind: 'dimmer', unit: '%' }),
  '5.003': scaled(360, { kind: 'setpoint', unit: '°' }),
  '5.004': integer(1, 'unsigned', '%'),
  '5.010': integer(1, 'unsigned'),
  '6': integer(1, 'signed'),
  '6.001': integer(1, 'signed', '%'),
  '6.010': integer(1, 'signed'),
  '7': integer(2, 'unsigned'),
  '7.003': integer(2, 'unsigned', 'ms', 10),
  '7.004': integer(2, 'unsigned', 'ms', 100),
  ...inUnits((unit) => integer(2, 'unsigned', unit), {
    '7.002': 'ms',
    '7.005': 's',
    '7.006': 'min',
    '7.007': 'h',
    '7.011': 'mm',
    '7.012': 'mA',
    '7.013': 'lx',
    '7.600': 'K',
  }),
  '8': integer(2, 'signed'),
  '8.003': integer(2, 'signed', 'ms', 10),
  '8.004': integer(2, 'signed', 'ms', 100),
  '8.010': integer(2, 'signed', '%', 0.01),
  ...inUnits((unit) => integer(2, 'signed', unit), {
    '8.002': 'ms',
    '8.005': 's',
    '8.006': 'min',
    '8.007': 'h',
    '8.011': '°',
  }),
  '9': float16(),
  '9.001': float16('°C', -273),
  '9.027': float16('°F', -459.6),
  ...inUnits((unit) => float16(unit, 0), {
    '9.004': 'lx',
    '9.005': 'm/s',
    '9.006': 'Pa',
    '9.007': '%',
    '9.008': 'ppm',
    '9.028': 'km/h',
    '9.029': 'g/m³',
    '9.030': 'µg/m³',
  }),
  ...inUnits(float16, {
    '9.002': 'K',
    '9.003': 'K/h',
    '9.009': 'm³/h',
    '9.010': 's',
    '9.011': 'ms',
    '9.020': 'mV',
    '9.021': 'mA',
    '9.022': 'W/m²',
    '9.024': 'kW',
    '9.025': 'l/h',
    '9.026': 'l/m²',
  }),
  '10': timeOfDay,
  '11': date,
  '12': integer(4, 'unsigned'),
  ...inUnits((unit) => integer(4, 'unsigned', unit), {
    '12.100': 's',
    '12.101': 'min',
    '12.102': 'h',
    '12.1200': 'l',
    '12.1201': 'm³',
  }),
  '13': integer(4, 'signed'),
  ...inUnits((unit) => integer(4, 'signed', unit), {
    '13.010': 'Wh',
    '13.011': 'VAh',
    '13.012': 'varh',
    '13.013': 'kWh',
    '13.014': 'kVAh',
    '13.015': 'kvarh',
    '13.016': 'MWh',
    '13.100': 's',
  }),
  '14': float32(),
  ...inUnits(float32, {
    '14.007': '°',
    '14.019': 'A',
    '14.027': 'V',
    '14.028': 'V',
    '14.031': 'J',
    '14.033': 'Hz',
    '14.039': 'm',
    '14.051': 'kg',
    '14.056': 'W',
    '14.058': 'Pa',
    '14.065': 'm/s',
    '14.068': '°C',
    '14.069': 'K',
    '14.070': 'K',
    '14.076': 'm³',
    '14.077': 'm³/s',
    '14.080': 'VA',
  }),
  '16': characters(14, 'Latin-1'),
  '16.000': characters(14, 'ASCII'),
  '17': scene(false),
  '18': scene(true),
  '19': dateAndTime,
  '20': integer(1, 'unsigned'),
  '20.102': modes(['auto', 'comfort', 'standby', 'economy', 'protection']),
  '29': integer64(),
  ...inUnits(integer64, { '29.010': 'Wh', '29.011': 'VAh', '29.012': 'varh' }),
  '232': rgb,
  '232.600': rgb,
  '251': rgbw,
  '251.600': rgbw,
};

export const MAIN_TYPES = Object.keys(TYPES).filter((name) => !name.includes('.'));

/** By a name such as "9.001" or "9". */
export function datapointType(name: string): DatapointType | undefined {
  const [, main] = /^(\d{1,3})(?:\.\d{3,5})?$/.exec(name) ?? [];
  return main === undefined ? undefined : (declared(TYPES, name) ?? declared(TYPES, main));
}

export const isSupportedType = (name: string): boolean => datapointType(name) !== undefined;

/** Takes ETS's own DPST-9-1 and DPT-9 too, and puts back the zeros that a YAML tool drops from 5.010. */
export function typeName(spelled: string): string {
  const [, main, sub] = /^DPS?T-(\d+)(?:-(\d+))?$/i.exec(spelled) ?? [];
  if (main !== undefined) return sub === undefined ? main : `${main}.${sub.padStart(3, '0')}`;
  const padded = spelled.replace(/(?<=\.)\d\d?$/, (digits) => digits.padEnd(3, '0'));
  return declared(TYPES, padded) ? padded : spelled;
}
