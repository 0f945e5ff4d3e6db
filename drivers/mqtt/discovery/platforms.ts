// The points of each kind of entity.
import type { PointInfo } from '../../../machines/datapoints.js';
import { parsePayload } from '../payloads.js';
import { climate, fan } from './climate.js';
import { cover } from './covers.js';
import { asBinary, asNumber, asWord, isNone, isOn, isSame, oneOf } from './fields.js';
import type { Decode, EntityPoint, Fields, Publication, StateSource } from './fields.js';
import { light } from './lights.js';
import { asText, follow, isRecord } from './templates.js';

type Platform = (fields: Fields) => EntityPoint[];

const state = (fields: Fields, decode: Decode): StateSource[] =>
  fields.sources('state_topic', 'value_template', decode);

const asOnOff = (fields: Fields): Decode =>
  asBinary(
    fields.text('state_on') ?? fields.text('payload_on', 'ON'),
    fields.text('state_off') ?? fields.text('payload_off', 'OFF'),
  );

function measure(fields: Fields): PointInfo {
  const decimals = fields.number('suggested_display_precision', -1);
  const unit = fields.text('unit_of_measurement') || undefined;
  return { unit, ...(Number.isInteger(decimals) && decimals >= 0 && decimals <= 6 && { decimals }) };
}

const sensor: Platform = (fields) => {
  const info = measure(fields);
  const isNumeric = info.unit !== undefined || !!fields.text('state_class');
  const asAnything: Decode = (text) => (text === 'true' ? '1' : text === 'false' ? '0' : asWord(text));
  return [{ info: { ...info, kind: 'sensor' }, sources: state(fields, isNumeric ? asNumber() : asAnything) }];
};

/** A door's 1 is open, whatever its contact says. */
const STATE_WORDS: readonly (readonly [classes: RegExp, off: string, on: string])[] = [
  [/^(?:door|garage_door|window|opening)$/, 'closed', 'open'],
  [/^moisture$/, 'dry', 'wet'],
  [/^lock$/, 'locked', 'unlocked'],
  [/^battery$/, 'normal', 'low'],
  [/^(?:motion|occupancy|smoke|gas|carbon_monoxide|vibration|tamper)$/, 'clear', 'detected'],
];

const binarySensor: Platform = (fields) => {
  const words = STATE_WORDS.find(([classes]) => classes.test(fields.text('device_class', '')));
  const info: PointInfo = { kind: 'sensor', states: words && { 0: words[1], 1: words[2] } };
  return [{ info, binary: true, sources: state(fields, asOnOff(fields)) }];
};

const toggle: Platform = (fields) => [
  { info: { kind: 'switch' }, sources: state(fields, asOnOff(fields)), control: fields.onOff('command_topic') },
];

const number: Platform = (fields) => [
  {
    info: { ...measure(fields), kind: 'setpoint' },
    sources: state(fields, asNumber()),
    control: fields.amount('command_topic', fields.number('min', 0), fields.number('max', 100)),
  },
];

const select: Platform = (fields) => {
  const options = fields.list('options');
  const sources = state(fields, (text) => (options?.includes(text) ? text : asWord(text)));
  return [{ sources, control: fields.choice('command_topic', options) }];
};

const text: Platform = (fields) => [
  { sources: state(fields, asWord), control: fields.control('command_topic', {}, (value) => value) },
];

const button: Platform = (fields) => {
  const press = fields.text('payload_press', 'PRESS');
  return [{ sources: [], control: fields.commands('command_topic', { press, on: press, 1: press }) }];
};

/** It takes no 0: such a write never expires, and would unlock a door hours later. */
const lock: Platform = (fields) => {
  const words = ['locked', 'unlocked', 'locking', 'unlocking', 'jammed', 'open', 'opening'];
  const asState = oneOf(...words.map((word) => [fields.text(`state_${word}`, word.toUpperCase()), word] as const));
  const [lock, unlock] = [fields.text('payload_lock', 'LOCK'), fields.text('payload_unlock', 'UNLOCK')];
  // A code would have to be written, and so be journaled.
  const control = fields.text('code_format')
    ? undefined
    : fields.commands('command_topic', { lock, unlock, open: fields.text('payload_open') });
  return [{ sources: state(fields, asState), control }];
};

const siren: Platform = (fields) => {
  const has = (key: string): boolean => fields.text(key) !== undefined;
  const command = (payload: string, templateKey: string): (() => Publication) | undefined => {
    const send = fields.sender('command_topic', templateKey);
    return send && (() => send(has(templateKey) ? payload : JSON.stringify({ state: payload }), { state: payload }));
  };
  const on = command(fields.text('payload_on', 'ON'), 'command_template');
  const offKey = has('command_off_template') ? 'command_off_template' : 'command_template';
  const off = command(fields.text('payload_off', 'OFF'), offKey);
  const asState: Decode = (text) => {
    const inner = text.startsWith('{') ? asText(follow(parsePayload(text), ['state'])) : text;
    return typeof inner === 'string' ? asOnOff(fields)(inner) : inner;
  };
  return [
    {
      info: { kind: 'switch' },
      sources: fields.sources('state_topic', 'state_value_template', asState),
      control: on && off && { takes: { onOff: true }, encode: (value) => [isOn(value) ? on() : off()] },
    },
  ];
};

/** Reads 1 while a newer version is on offer. */
const update: Platform = (fields) => {
  const versions: { installed?: string; latest?: string } = {};
  const sources = (result: () => string | undefined): StateSource[] => {
    const hear = (bare: keyof typeof versions) => (text: string) => {
      const data = parsePayload(text);
      const told = isRecord(data) ? data : { [`${bare}_version`]: text };
      for (const key of ['installed', 'latest'] as const) {
        const version = asText(told[`${key}_version`]);
        if (version && !isNone(version)) versions[key] = version;
      }
      return result();
    };
    const latest = fields.sources('latest_version_topic', 'latest_version_template', hear('latest'));
    return [...state(fields, hear('installed')), ...latest];
  };
  const isNewer = ({ installed, latest } = versions): string | undefined =>
    installed && latest && String(Number(latest.localeCompare(installed, 'en', { numeric: true }) > 0));
  return [
    { info: { kind: 'sensor', states: { 0: 'up to date', 1: 'update available' } }, sources: sources(isNewer) },
    { part: 'installed', sources: sources(() => versions.installed) },
    { part: 'latest', sources: sources(() => versions.latest) },
  ];
};

const event: Platform = (fields) => [
  {
    repeating: true,
    sources: state(fields, (text) => asText(follow(parsePayload(text), ['event_type'])) || undefined),
  },
];

const trigger: Platform = (fields) => {
  const wanted = fields.text('payload');
  const fires: Decode = (text) => (wanted === undefined || isSame(text, wanted) ? '1' : undefined);
  return [{ repeating: true, sources: fields.sources('topic', 'value_template', fires) }];
};

export const PLATFORMS: ReadonlyMap<string, Platform> = new Map(
  Object.entries({
    ...{ sensor, binary_sensor: binarySensor, switch: toggle, light, cover, number, select, button, lock },
    ...{ climate, fan, siren, text, update, event, device_automation: trigger },
  }),
);
