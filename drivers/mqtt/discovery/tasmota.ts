// Tasmota's own discovery, put into the terms of Home Assistant's.
import { z } from 'zod';
import type { EntityConfig } from './configs.js';
import { isRecord } from './templates.js';

const numbers = z.array(z.number()).max(64).default([]);

export const tasmotaDevice = z.object({
  dn: z.string().optional(),
  fn: z.array(z.string().nullable()).default([]),
  hn: z.string().default(''),
  mac: z.string(),
  t: z.string(),
  ft: z.string(),
  tp: z.tuple([z.string(), z.string(), z.string()]),
  state: z.array(z.string()).default(['OFF', 'ON']),
  onln: z.string().default('Online'),
  ofln: z.string().default('Offline'),
  rl: numbers,
  btn: numbers,
  sho: numbers,
  so: z.record(z.string(), z.number()).default({}),
  lk: z.number().default(1),
  lt_st: z.number().default(0),
});
export type TasmotaDevice = z.output<typeof tasmotaDevice>;

const [RELAY, LIGHT, SHUTTER] = [1, 2, 3];
const [COMMAND, STATUS, TELEMETRY] = [0, 1, 2] as const;
/** Numbers of SetOption. */
const [REPLIES_BY_COMMAND, SEPARATE_CHANNELS, DETACHED_BUTTONS] = ['4', '68', '73'];

const UNITS = new Map(
  Object.entries({
    ...{ Humidity: '%', Illuminance: 'lx', CarbonDioxide: 'ppm', Voltage: 'V', Current: 'A', Frequency: 'Hz' },
    ...{ Power: 'W', ApparentPower: 'VA', ReactivePower: 'var', Total: 'kWh', Today: 'kWh', Yesterday: 'kWh' },
  }),
);

function topicOf({ ft, tp, t, hn, mac }: TasmotaDevice, prefix: 0 | 1 | 2, last: string): string {
  const parts: Record<string, string> = { prefix: tp[prefix], topic: t, hostname: hn, id: mac.slice(-6) };
  return (
    ft.replace(/%(prefix|topic|hostname|id)%/g, (_, part: string) => parts[part] ?? '').replace(/\/?$/, '/') + last
  );
}

function entity(device: TasmotaDevice, key: string, fields: EntityConfig): [string, EntityConfig] {
  const { t, dn, onln, ofln } = device;
  const availability = [
    { topic: topicOf(device, TELEMETRY, 'LWT'), payload_available: onln, payload_not_available: ofln },
  ];
  return [key, { object_id: `${t}_${key}`, device: { name: dn }, availability, ...fields }];
}

const replies = (device: TasmotaDevice, command: string): string =>
  topicOf(device, STATUS, device.so[REPLIES_BY_COMMAND] ? command.toUpperCase() : 'RESULT');

function output(device: TasmotaDevice, index: number): [string, EntityConfig] {
  const { rl, fn, state, so, lk, lt_st } = device;
  const power = rl.filter(Boolean).length === 1 ? 'POWER' : `POWER${index + 1}`;
  const state_topic = [topicOf(device, STATUS, 'RESULT'), topicOf(device, TELEMETRY, 'STATE')];
  const isDimmer = rl[index] === LIGHT && lt_st > 0 && lk === 1 && !so[SEPARATE_CHANNELS];
  return entity(device, `power${index + 1}`, {
    platform: rl[index] === RELAY ? 'switch' : 'light',
    name: fn[index],
    state_topic: [...state_topic, topicOf(device, STATUS, power)],
    // The last of these topics may carry the bare word.
    value_template: `{{ (value_json.POWER${index + 1} or value_json.${power}) if value_json is mapping else value }}`,
    command_topic: topicOf(device, COMMAND, `POWER${index + 1}`),
    payload_off: state[0],
    payload_on: state[1],
    ...(isDimmer && {
      brightness_state_topic: [...state_topic, replies(device, 'Dimmer')],
      brightness_value_template: '{{ value_json.Dimmer }}',
      brightness_command_topic: topicOf(device, COMMAND, 'Dimmer'),
      brightness_scale: 100,
      on_command_type: 'first',
    }),
  });
}

function shutter(device: TasmotaDevice, number: number): [string, EntityConfig] {
  const isInverted = ((device.sho[number - 1] ?? 0) & 1) === 1;
  return entity(device, `shutter${number}`, {
    platform: 'cover',
    name: `Shutter ${number}`,
    command_topic: topicOf(device, COMMAND, 'Backlog'),
    payload_open: `ShutterOpen${number}`,
    payload_close: `ShutterClose${number}`,
    payload_stop: `ShutterStop${number}`,
    position_topic: [replies(device, 'Shutter'), topicOf(device, TELEMETRY, 'SENSOR')],
    position_template: `{{ value_json.Shutter${number}.Position }}`,
    set_position_topic: topicOf(device, COMMAND, `ShutterPosition${number}`),
    ...(isInverted && { position_open: 0, position_closed: 100 }),
  });
}

const button = (device: TasmotaDevice, number: number): [string, EntityConfig] =>
  entity(device, `button${number}`, {
    platform: 'event',
    name: `Button ${number}`,
    state_topic: replies(device, `Button${number}`),
    value_template: `{"event_type":"{{ value_json.Button${number}.Action }}"}`,
  });

export function tasmotaControls(device: TasmotaDevice): Map<string, EntityConfig> {
  const { rl, btn, so } = device;
  // A shutter takes two relays.
  const shutters = Math.floor(rl.filter((kind) => kind === SHUTTER).length / 2);
  return new Map([
    ...rl.flatMap((kind, index) => (kind === RELAY || kind === LIGHT ? [output(device, index)] : [])),
    ...Array.from({ length: shutters }, (_, index) => shutter(device, index + 1)),
    ...btn.flatMap((isThere, index) => (isThere && so[DETACHED_BUTTONS] ? [button(device, index + 1)] : [])),
  ]);
}

const DEEPEST_SENSOR = 4;

function* leaves(data: unknown, path: readonly (string | number)[]): Iterable<readonly (string | number)[]> {
  if (typeof data !== 'object' || data === null) return void (yield path);
  if (path.length === DEEPEST_SENSOR) return;
  for (const [key, value] of Array.isArray(data) ? data.entries() : Object.entries(data))
    yield* leaves(value, [...path, key]);
}

/** `sample` is a copy of the device's SENSOR message. */
export function tasmotaSensors(device: TasmotaDevice, sample: unknown): Map<string, EntityConfig> {
  if (!isRecord(sample)) throw new Error('it has no sample under sn');
  const unitOf = (quantity: string): unknown => {
    if (/^(?:Temperature|DewPoint)$/.test(quantity)) return sample['TempUnit'] === 'F' ? '°F' : '°C';
    return /^(?:Sea)?Pressure$/.test(quantity) ? (sample['PressureUnit'] ?? 'hPa') : UNITS.get(quantity);
  };
  const paths = [...leaves(sample, [])].filter(([first]) => !/^(?:Time|\w+Unit|Shutter\d+)$/.test(String(first)));
  return new Map(
    paths.map((path) =>
      entity(device, path.join('_'), {
        platform: 'sensor',
        name: path.join(' '),
        state_topic: topicOf(device, TELEMETRY, 'SENSOR'),
        value_template: `{{ value_json${path.map((key) => `[${JSON.stringify(key)}]`).join('')} }}`,
        unit_of_measurement: unitOf(String(path[1])),
      }),
    ),
  );
}
