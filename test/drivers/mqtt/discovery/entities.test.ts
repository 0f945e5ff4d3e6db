import { expect, test } from 'vitest';
import { Announcements } from '../../../../drivers/mqtt/discovery/announcements.js';
import { accepts } from '../../../../drivers/mqtt/discovery/known-points.js';
import { EntityRegistry } from '../../../../drivers/mqtt/discovery/registry.js';
import { EntityStates } from '../../../../drivers/mqtt/discovery/states.js';
import { mqttSettings } from '../../../../drivers/mqtt/settings.js';

const settings = mqttSettings.parse({ type: 'mqtt', url: 'mqtt://127.0.0.1', homeAssistant: { discover: true } });

function discover(...messages: [topic: string, config: unknown][]) {
  const announcements = new Announcements(settings);
  const registry = new EntityRegistry(settings, { recall: () => undefined, memories: () => [] });
  const announce = (...more: typeof messages) =>
    registry.apply(more.flatMap(([topic, config]) => announcements.read(topic, config ? JSON.stringify(config) : '')));
  const { added, refused } = announce(...messages);
  const complaints: string[] = [];
  const states = new EntityStates({
    link: { lastValue: () => undefined },
    stale: () => undefined,
    complain: (_, reason) => complaints.push(reason),
    hasReturned: () => false,
  });
  added.forEach((entity) => states.add(entity));
  const points = added.flatMap((entity) => entity.points);
  return {
    ...{ added, refused, announce, complaints },
    hear(payload: unknown, topic = 's') {
      const { readings } = states.hear(topic, typeof payload === 'string' ? payload : JSON.stringify(payload), false);
      return Object.fromEntries(readings.map(([point, value, isFailure]) => [point, isFailure ? 'failed' : value]));
    },
    write(value: string, name = 'x') {
      const { control } = points.find((point) => point.name === name);
      return control && accepts(control.takes, value) ? control.encode(value).flat().join(' ') : 'refused';
    },
  };
}

const one = (kind: string, config: object) =>
  discover([`homeassistant/${kind}/x/config`, { stat_t: 's', cmd_t: 'c', ...config }]);
const path = (field: string) => `{{ value_json.${field} }}`;
const dimmer = { schema: 'json', brightness_scale: 200, supported_color_modes: ['color_temp'] };
const blind = { pos_t: 's', pos_tpl: path('at'), val_tpl: path('is'), pos_open: 0, pos_clsd: 200, set_pos_t: 'p' };
const fan = { stat_val_tpl: path('on'), pct_stat_t: 's', pct_val_tpl: path('step'), pct_cmd_t: 'p', spd_rng_max: 4 };
const radiator = { temp_cmd_t: 'c', temp_stat_t: 's', temp_stat_tpl: path('to'), max_temp: '28', mode_cmd_t: 'm' };

test.each([
  ['sensor', { val_tpl: "{{ value_json['a b'][1].c }}" }, { 'a b': [0, { c: 4.5 }] }, { x: '4.5' }],
  ['sensor', { val_tpl: path('t') }, { other: 1 }, {}],
  ['sensor', { val_tpl: path('constructor') }, {}, {}],
  ['sensor', { val_tpl: path('t'), unit_of_meas: 'K' }, { t: 'warm' }, { x: 'failed' }],
  ['sensor', { val_tpl: path('t') }, 'offline', { x: 'failed' }],
  ['sensor', { val_tpl: path('t | float * 2') }, { t: '1.25' }, { x: '2.5' }],
  ['sensor', { val_tpl: path('t | float * 2') }, { t: null }, { x: 'failed' }],
  ['sensor', { val_tpl: path('t | float * 2') }, {}, {}],
  ['sensor', { val_tpl: path('t * 2') }, {}, {}],
  ['sensor', { val_tpl: path('t * 2') }, { t: null }, { x: 'failed' }],
  ['sensor', { val_tpl: path('t | round(1)') }, { t: 0.25 }, { x: '0.2' }],
  ['sensor', { val_tpl: '{{ value_json.get("l", [7]) | first + value_json.m.0 }}' }, { m: [1] }, { x: '8' }],
  ['sensor', { val_tpl: '{{ value.constructor.constructor("return 1")() }}' }, 'a', {}],
  ['sensor', {}, { users: { 1: { pin_code: '4711' } } }, { x: 'failed' }],
  ['binary_sensor', { val_tpl: path('shut'), pl_on: false, pl_off: true }, { shut: true }, { x: '0' }],
  ['binary_sensor', { val_tpl: path('n > 1'), pl_on: 'True', pl_off: 'False' }, { n: 2 }, { x: '1' }],
  ['binary_sensor', {}, 'AJAR', { x: 'failed' }],
  ['switch', { pl_on: 'go', stat_on: 'running' }, 'running', { x: '1' }],
  ['light', dimmer, { state: 'ON', brightness: 50, color_temp: 250 }, { x: '25%', 'x.kelvin': '4000' }],
  ['light', dimmer, { state: 'OFF', brightness: 50 }, { x: '0' }],
  ['light', dimmer, { state: 'ON' }, { x: 'on' }],
  ['cover', blind, { at: 50, is: 'opening' }, { x: '75%', 'x.state': 'opening' }],
  ['cover', blind, { at: 255 }, { x: 'failed' }],
  ['fan', fan, { on: 'ON', step: 3 }, { x: '1', 'x.speed': '75%' }],
  ['climate', radiator, { to: 20.5 }, { x: '20.5' }],
  ['lock', { stat_jam: 'STUCK' }, 'STUCK', { x: 'jammed' }],
  ['siren', {}, { state: 'ON' }, { x: '1' }],
  [
    'update',
    {},
    { installed_version: '1.9', latest_version: '1.10' },
    { x_update: '1', 'x_update.installed': '1.9', 'x_update.latest': '1.10' },
  ],
  ['event', {}, { event_type: 'hold' }, { x: 'hold' }],
  ['device_automation', { t: 's', pl: 'left' }, 'left', { x: '1' }],
  ['device_automation', { t: 's', pl: 'left' }, 'right', {}],
])('a %s with %j reads %j as %j', (kind, config, payload, readings) => {
  const { hear, complaints, added } = one(kind, config);
  expect(hear(payload)).toEqual(readings);
  expect([added[0].fault, ...complaints].join()).not.toMatch(/template/);
});

test.each([
  ['switch', { pl_on: 'go' }, 'x', 'on', 'c go'],
  ['switch', {}, 'x', '50%', 'refused'],
  ['light', dimmer, 'x', '50%', 'c {"state":"ON","brightness":100}'],
  ['light', dimmer, 'x', '1%', 'c {"state":"ON","brightness":2}'],
  ['light', dimmer, 'x', '1', 'c {"state":"ON"}'],
  ['light', dimmer, 'x', '0%', 'c {"state":"OFF"}'],
  ['light', dimmer, 'x', '101%', 'refused'],
  ['light', dimmer, 'x.kelvin', '2500', 'c {"state":"ON","color_temp":400}'],
  ['light', { bri_cmd_t: 'b' }, 'x', '20%', 'b 51 c ON'],
  [
    'light',
    { schema: 'template', cmd_on_tpl: '{{ max(brightness, 9) }}', cmd_off_tpl: '0', bri_tpl: '1' },
    'x',
    '20%',
    'c 51',
  ],
  ['cover', blind, 'x', '25%', 'p 150'],
  ['cover', blind, 'x', 'down', 'c CLOSE'],
  ['cover', blind, 'x', '1', 'refused'],
  ['number', { min: 5, max: 9, cmd_tpl: '{{ value * 10 }}' }, 'x', '5.5', 'c 55.0'],
  ['number', { min: 5, max: 9 }, 'x', '10', 'refused'],
  ['select', { ops: ['Eco', 'Boost'] }, 'x', 'eco', 'c Eco'],
  ['button', {}, 'x', 'press', 'c PRESS'],
  ['button', {}, 'x', '0', 'refused'],
  ['lock', {}, 'x', 'unlock', 'c UNLOCK'],
  ['lock', {}, 'x', '0', 'refused'],
  ['lock', { code_format: '\\d{4}' }, 'x', 'unlock', 'refused'],
  ['climate', radiator, 'x', '29', 'refused'],
  ['climate', radiator, 'x.mode', 'heat', 'm heat'],
  ['fan', fan, 'x.speed', '30%', 'p 2'],
  ['siren', {}, 'x', 'on', 'c {"state":"ON"}'],
  ['text', {}, 'x', '{{ 1 + 1 }}', 'c {{ 1 + 1 }}'],
  ['update', {}, 'x_update', '1', 'refused'],
])('a %s with %j: writing %s = %s gives %s', (kind, config, point, value, published) => {
  expect(one(kind, config).write(value, point)).toBe(published);
});

test('the components of a device share its keys, and one that is left out goes', () => {
  const topic = 'homeassistant/device/shed/config';
  const wind = { p: 'sensor', name: 'Wind', val_tpl: path('w'), unit_of_meas: 'm/s' };
  const shared = { '~': 'shed', stat_t: '~/all', dev: { name: 'Shed', sa: 'Garden' } };
  const rain = { p: 'sensor', def_ent_id: 'sensor.Rain Gauge', obj_id: 'other', val_tpl: path('r') };
  const site = discover([topic, { ...shared, cmps: { wind, rain } }]);
  expect(site.hear({ w: 3, r: 0 }, 'shed/all')).toEqual({ shed_wind: '3', rain_gauge: '0' });
  expect(site.added[1].points[0].record.info).toMatchObject({ label: 'Shed Wind', room: 'Garden', unit: 'm/s' });
  const { removed, added } = site.announce([topic, { ...shared, cmps: { wind, rain: { p: 'sensor' } } }]);
  expect([removed.map(({ name }) => name), added]).toEqual([['rain_gauge'], []]);
});

test('a name stays through a new wish and a removal, and is never shared', () => {
  const [lamp, relay] = ['homeassistant/light/a/config', 'homeassistant/switch/b/config'];
  const wishing = (obj_id: string) => ({ obj_id, cmd_t: 'c' });
  const site = discover([relay, wishing('hall')], [lamp, wishing('hall')]);
  const names = (changes) => changes.added.map(({ name }) => name);
  expect(names(site)).toEqual(['hall', 'hall_switch']);
  expect(names(site.announce([lamp, wishing('porch')]))).toEqual(['hall']);
  site.announce([lamp, undefined]);
  expect(names(site.announce([lamp, wishing('attic')]))).toEqual(['hall']);
  expect(names(site.announce(['homeassistant/switch/c/config', wishing('connection')]))).toEqual(['connection_switch']);
});

test('only the entities that this site has published are skipped', () => {
  const from = (unique_id: string) => one('switch', { origin: { name: 'Castellan' }, unique_id }).added.length;
  expect([from('castellan-pump'), from('annex-pump')]).toEqual([0, 1]);
});

const TASMOTA = { mac: '0011223344AA', t: 'barn', ft: '%topic%/%prefix%/', tp: ['cmnd', 'stat', 'tele'] };

test("Tasmota's own form gives lights, shutters and sensors, whichever message is first", () => {
  const site = discover(
    ['tasmota/discovery/1/sensors', { sn: { Time: 'noon', ENERGY: { Power: [0, 0] } } }],
    ['tasmota/discovery/1/config', { ...TASMOTA, rl: [3, 3, 2], lt_st: 1 }],
  );
  expect(site.hear({ POWER3: 'ON', Dimmer: 30 }, 'barn/tele/STATE')).toEqual({ barn_power3: '30%' });
  expect(site.hear('OFF', 'barn/stat/POWER3')).toEqual({ barn_power3: '0' });
  expect(site.hear({ ENERGY: { Power: [5, 6] }, Shutter1: { Position: 10 } }, 'barn/tele/SENSOR')).toEqual({
    barn_energy_power_0: '5',
    barn_energy_power_1: '6',
    barn_shutter1: '10%',
  });
  expect(site.write('stop', 'barn_shutter1')).toBe('barn/cmnd/Backlog ShutterStop1');
});

test.each([
  ['loops', '{% for i in range(9000) %}{{ i }}{% endfor %}', /too many steps/],
  ['takes 40 MB', '{{ (value * 40000000) | length }}', /too much memory or time/],
  [
    'is slow',
    '{% for i in range(400) %}{% set a = (value * 4000000) | upper | title | title %}{% endfor %}',
    /or time/,
  ],
  ['is cut short', '{% if value %}', /is faulty/],
  ['needs Home Assistant', '{{ states("sun.sun") }}', /uses states/],
])('a template that %s costs its entity alone', (_, val_tpl, reason) => {
  const site = discover(
    ['homeassistant/sensor/a/config', { stat_t: 's', val_tpl }],
    ['homeassistant/sensor/b/config', { stat_t: 's', val_tpl: '{{ value | int + 1 }}' }],
  );
  expect([site.hear('1'), site.hear('2')]).toEqual([{ b: '2' }, { b: '3' }]);
  expect([site.added[0].fault ?? [], site.complaints].flat()).toEqual([expect.stringMatching(reason)]);
});

test('entities and Tasmota devices are bounded', () => {
  const many = (count: number, topic: string, config: object) =>
    discover(...Array.from({ length: count }, (_, n): [string, object] => [`${topic}/${n}/config`, config]));
  const { added, refused } = many(10_001, 'homeassistant/button', { cmd_t: 'c' });
  expect([added.length, refused.length]).toEqual([10_000, 1]);
  expect(many(2001, 'tasmota/discovery', TASMOTA).refused).toEqual([
    [expect.anything(), expect.stringMatching(/2000/)],
  ]);
});

test('a config that is too long is refused', () => {
  const refused = (length: number) => one('switch', { pl_on: 'x'.repeat(length) }).refused.length;
  expect([refused(11_900), refused(12_000)]).toEqual([0, 1]);
});
