// A light reads 0, or its level as in 50%. One that cannot dim reads 0 and 1.
import { toNumber } from '../../../machines/rules/comparison.js';
import { asBinary, asNumber, isValue } from './fields.js';
import type { EntityControl, Decode, EntityValue, EntityPoint, Fields, Publication, StateSource } from './fields.js';
import { asText, follow, withoutJson } from './templates.js';

/** What the three schemas have in common. Levels and colour temperatures are in the device's units. */
interface Schema {
  readonly scale: number;
  readonly dims: boolean;
  readonly hasWhites: boolean;
  state(): StateSource[];
  level(decode: Decode): StateSource[];
  white(decode: Decode): StateSource[];
  readonly send: ((isOn: boolean, level?: number) => Publication[]) | undefined;
  readonly sendWhite: ((white: number) => Publication) | undefined;
}

function jsonSchema(fields: Fields): Schema {
  const modes = fields.list('supported_color_modes') ?? [];
  const publish = fields.sender('command_topic');
  const field = (key: string, decode: Decode): StateSource[] =>
    fields.topics('state_topic').map((topic) => ({
      topic,
      read(payload) {
        if (payload.json === undefined) return withoutJson(payload);
        const text = asText(follow(payload.json, [key]));
        return typeof text === 'string' ? decode(text) : text;
      },
    }));
  return {
    scale: fields.number('brightness_scale', 255),
    dims: fields.flag('brightness') || modes.some((mode) => mode !== 'onoff'),
    hasWhites: fields.flag('color_temp') || modes.includes('color_temp'),
    state: () => field('state', asBinary('ON', 'OFF')),
    level: (decode) => field('brightness', decode),
    white: (decode) => field('color_temp', decode),
    send: publish && ((isOn, brightness) => [publish(JSON.stringify({ state: isOn ? 'ON' : 'OFF', brightness }))]),
    sendWhite: publish && ((white) => publish(JSON.stringify({ state: 'ON', color_temp: white }))),
  };
}

function templateSchema(fields: Fields): Schema {
  const has = (key: string): boolean => fields.text(key) !== undefined;
  const part = (key: string, decode: Decode): StateSource[] =>
    has(key) ? fields.sources('state_topic', key, decode) : [];
  if (!has('command_on_template') || !has('command_off_template')) throw new Error('it lacks a command template');
  const on = fields.sender('command_topic', 'command_on_template');
  const off = fields.sender('command_topic', 'command_off_template');
  return {
    scale: 255,
    dims: has('brightness_template'),
    hasWhites: has('color_temp_template'),
    state: () => fields.sources('state_topic', 'state_template', asBinary('on', 'off')),
    level: (decode) => part('brightness_template', decode),
    white: (decode) => part('color_temp_template', decode),
    send:
      on &&
      off &&
      ((isOn, brightness) => [
        isOn ? on('', { state: 'on', ...(brightness !== undefined && { brightness }) }) : off('', { state: 'off' }),
      ]),
    sendWhite: on && ((white) => on('', { state: 'on', color_temp: white })),
  };
}

function basicSchema(fields: Fields): Schema {
  const [on, off] = [fields.text('payload_on', 'ON'), fields.text('payload_off', 'OFF')];
  const [power, dim] = [fields.sender('command_topic'), fields.sender('brightness_command_topic')];
  const scale = fields.number('brightness_scale', 255);
  const order = fields.text('on_command_type', 'last');
  const stateKey = fields.text('state_value_template') === undefined ? 'value_template' : 'state_value_template';
  return {
    scale,
    dims: dim !== undefined,
    hasWhites: true,
    state: () => fields.sources('state_topic', stateKey, asBinary(on, off)),
    level: (decode) => fields.sources('brightness_state_topic', 'brightness_value_template', decode),
    white: (decode) => fields.sources('color_temp_state_topic', 'color_temp_value_template', decode),
    send:
      power &&
      ((isOn, level) => {
        if (!isOn) return [power(off)];
        if (dim && order === 'brightness') return [dim(level ?? scale)];
        if (!dim || level === undefined) return [power(on)];
        return order === 'first' ? [power(on), dim(level)] : [dim(level), power(on)];
      }),
    sendWhite: fields.sender('color_temp_command_topic'),
  };
}

/** State and level may come in separate messages. */
function levelSources(schema: Schema): StateSource[] {
  let [state, level]: EntityValue[] = [];
  const percent = asNumber((number) => `${Math.min(100, Math.max(1, Math.round((100 * number) / schema.scale)))}%`);
  const [states, levels] = [schema.state(), schema.level(percent)];
  return [...new Set([...states, ...levels].map(({ topic }) => topic))].map((topic) => ({
    topic,
    read(payload) {
      const [newState, newLevel] = [states, levels].map((all) => all.find((one) => one.topic === topic)?.read(payload));
      if (newState === undefined && newLevel === undefined) return undefined;
      if (newState !== undefined) state = newState;
      if (newLevel !== undefined) level = newLevel;
      return state !== '1' ? state : isValue(level) ? level : 'on';
    },
  }));
}

function levelControl({ send, dims, scale }: Schema): EntityControl | undefined {
  if (!send) return undefined;
  return {
    takes: dims ? { onOff: true, percent: true, range: [0, 100] } : { onOff: true },
    encode(value) {
      const number = toNumber(value) ?? 0;
      if (number === 0 || (number === 1 && !value.includes('%'))) return send(number === 1);
      return send(true, Math.max(1, Math.round((number * scale) / 100)));
    },
  };
}

function kelvinPoint(fields: Fields, schema: Schema): EntityPoint {
  const { sendWhite } = schema;
  const inverse = (number: number): number => Math.round(1e6 / number);
  const convert = fields.flag('color_temp_kelvin') ? Math.round : inverse;
  const range: [number, number] = [
    fields.number('min_kelvin', inverse(fields.number('max_mireds', 500) || 500)),
    fields.number('max_kelvin', inverse(fields.number('min_mireds', 153) || 153)),
  ];
  return {
    part: 'kelvin',
    info: { unit: 'K', kind: 'setpoint' },
    sources: schema.white(asNumber((number) => (number > 0 ? String(convert(number)) : null))),
    control: sendWhite && { takes: { range }, encode: (value) => [sendWhite(convert(toNumber(value) ?? NaN))] },
  };
}

export function light(fields: Fields): EntityPoint[] {
  const name = fields.text('schema');
  const schema = (name === 'json' ? jsonSchema : name === 'template' ? templateSchema : basicSchema)(fields);
  if (schema.scale <= 0) throw new Error('its brightness_scale is not above 0');
  const main: EntityPoint = {
    info: { kind: schema.dims ? 'dimmer' : 'light' },
    sources: schema.dims ? levelSources(schema) : schema.state(),
    control: levelControl(schema),
  };
  return schema.hasWhites ? [main, kelvinPoint(fields, schema)] : [main];
}
