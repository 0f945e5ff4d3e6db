import { expect, test } from 'vitest';
import { check } from '../../../api/index.js';
import { textPayload } from '../../../api/home-assistant/payloads.js';
import { runMqttSite, startAedes } from '../../support/brokers.js';
import { homeAssistantOn, publishingYaml } from '../../support/home-assistant.js';
import { makeSite, writeFiles } from '../../support/sites.js';

async function publish(homeAssistant: object, more = {}, files = {}) {
  const { url } = await startAedes();
  const ha = await homeAssistantOn(url);
  const folder = makeSite({ 'site.yaml': publishingYaml(url, homeAssistant, more), ...files });
  return { url, ha, folder, site: await runMqttSite(folder) };
}

test('a sensor has its label, unit, room, lasting id and availability', async () => {
  const points = { 'k.flow': { label: 'Flow', room: 'Cellar', unit: '°C', decimals: 1 } };
  const { ha, site } = await publish({ publish: ['k.flow'] }, { points });
  await site.actions('IO k.flow = 41.25');
  await ha.showsOnly({ 'sensor.castellan_k_flow': '41.25' });
  expect(JSON.parse(ha.messages.get('homeassistant/sensor/castellan-io-k_flow/config'))).toEqual({
    name: 'Flow',
    unique_id: 'castellan-io-k_flow',
    default_entity_id: 'sensor.castellan_k_flow',
    origin: { name: 'Castellan' },
    device: { identifiers: ['castellan-room-Cellar'], name: 'Cellar', suggested_area: 'Cellar' },
    availability: [{ topic: 'castellan/castellan/status' }, { topic: 'castellan/castellan/io-k_flow/available' }],
    availability_mode: 'all',
    state_topic: 'castellan/castellan/io-k_flow/state',
    unit_of_measurement: '°C',
    suggested_display_precision: 1,
  });
});

test('each kind of datapoint takes its own commands, and only if it is writable', async () => {
  const points = { 'k.pump': { kind: 'switch' }, 'k.wanted': { kind: 'setpoint', unit: '°C' } };
  const writable = ['k.dimmer.1', 'k.autom.1', 'k.pump', 'k.wanted', 'k.note', '$mode'];
  const { ha, site } = await publish({ publish: ['k.light.1'], writable }, { points });
  await ha.shows({ 'binary_sensor.castellan_k_light_1': '0' });
  const tricky = '$x", IO k.light.1 = 1, LOG "`';
  const commands = {
    'light.castellan_k_dimmer_1': '1',
    'cover.castellan_k_autom_1': 'down',
    'switch.castellan_k_pump': '1',
    'number.castellan_k_wanted': '-2.5',
    'text.castellan_k_note': tricky,
    'text.castellan_variable_mode': tricky,
  };
  await ha.say('castellan/castellan/io-k_light_1/set', '1');
  await ha.command('number.castellan_k_wanted', 'warm');
  await ha.command('text.castellan_k_note', 'x'.repeat(257));
  for (const [id, payload] of Object.entries(commands)) await ha.command(id, payload);
  await ha.showsOnly({ ...commands, 'binary_sensor.castellan_k_light_1': '0' });
  expect(site.state().points['k.dimmer.1']).toBe('1%');
  expect(ha.config('binary_sensor.castellan_k_light_1')).not.toHaveProperty('command_topic');
  expect(site.messages.flatMap((line) => /a command for (.*)/.exec(line)?.[1] ?? []).sort()).toEqual([
    'IO k.light.1 was refused: it is not listed under writable',
    'IO k.note was refused: a value is one line of at most 256 characters',
    'IO k.wanted was refused: a number takes no "warm"',
  ]);
});

test('a variable whose DEFAULT is a number takes only numbers', async () => {
  const { ha, site } = await publish({ writable: ['$target'] }, {}, { 'events.txt': 'DEFAULT $target = 20' });
  const id = 'text.castellan_variable_target';
  await ha.showsOnly({ [id]: '20' });
  await ha.command(id, '21,5');
  await expect.poll(() => site.messages.join()).toContain('a number such as 21.5, and not "21,5"');
  await ha.showsOnly({ [id]: '20' });
  await ha.command(id, '21.5');
  await ha.showsOnly({ [id]: '21.5' });
});

test('schedule groups, leak detectors and alarms are published, and a button acknowledges', async () => {
  const { ha, site } = await publish(
    { publish: ['TIMER *', 'leak mains', 'ALARM leak.*'], writable: ['ALARM frost'] },
    { leakDetectors: { mains: { point: 'k.litres' } } },
    { 'schedules.yaml': '- { group: Garden, kind: daily }', 'events.txt': 'WHILE $t < 3 : ALARM frost "Frost"' },
  );
  const [alarm, button] = ['binary_sensor.castellan_alarm_frost', 'button.castellan_acknowledge_frost'];
  await ha.showsOnly({
    'binary_sensor.castellan_timer_garden': 'ON',
    'binary_sensor.castellan_leak_mains': 'OFF',
    'binary_sensor.castellan_alarm_leak_mains': 'OFF',
    [alarm]: 'OFF',
    [button]: 'unavailable',
  });
  await site.actions('$t = 1');
  await site.event('LEAK mains = ON');
  await ha.shows({ [alarm]: 'ON', [button]: 'unknown', 'binary_sensor.castellan_leak_mains': 'ON' });
  await ha.command(button, 'PRESS');
  await ha.shows({ [alarm]: 'ON', [button]: 'unavailable' });
  expect(site.state().alarms.frost.state).toBe('acknowledged');
});

test('a pattern takes in new datapoints, and never those that echo what is published', async () => {
  const { ha, site } = await publish({ publish: ['bus.*/*'] }, { bus: { subscribe: ['#'] } });
  await site.online();
  await ha.say('in/a', '1');
  await expect.poll(() => site.point('castellan/castellan/io-bus_in-2f-a/state')).toBe('1');
  await ha.say('in/b', '2');
  await ha.showsOnly({ 'sensor.castellan_bus_in_a': '1', 'sensor.castellan_bus_in_b': '2' });
});

test('a reload changes the entities, and those that stay are never unavailable', async () => {
  const { url, ha, folder } = await publish({ publish: ['k.light.1', 'k.dimmer.1'] });
  await ha.shows({ 'sensor.castellan_k_dimmer_1': '0' });
  writeFiles(folder, { 'site.yaml': publishingYaml(url, { writable: ['k.light.1'] }) });
  await ha.showsOnly({ 'light.castellan_k_light_1': '0' });
  expect(ha.heard).not.toContain('castellan/castellan/status offline');
});

test('a long state is cut to 255 characters', () => {
  expect(textPayload('a'.repeat(255))).toBe('a'.repeat(255));
  expect(textPayload('a'.repeat(256))).toBe(`${'a'.repeat(254)}…`);
  expect(textPayload(`${'a'.repeat(253)}🙂🙂`)).toBe(`${'a'.repeat(253)}…`);
});

async function findings(homeAssistant: object) {
  const bus = { subscribe: [], points: { hall: { topic: 'hall' } } };
  const site = makeSite({
    'site.yaml': publishingYaml('mqtt://127.0.0.1:1', homeAssistant, { bus }),
    'events.txt': 'USER a : $mode = a\nLET $twice = 2\nWHILE $mode = a : ALARM frost "Frost"',
  });
  return (await check(site)).filter(({ file }) => file.endsWith('site.yaml')).map(({ message }) => message);
}

test('check warns of each entry that can match nothing, and of no other', async () => {
  const sound = ['*', 'k.*', 'IO k.x', 'bus.h*', 'castellan.*', '$mode', '$tw*', 'ALARM frost', 'ALARM offline.*'];
  const idle = ['q.*', 'q.x', 'bus.x*', 'bus.hal', 'flow', '$mood', 'TIMER *', 'ALARM fire', 'LEAK mains'];
  expect(
    await findings({ publish: [...sound, ...idle], writable: ['k.x', 'bus.hall', '$twice', '$mode', '$mdoe'] }),
  ).toEqual([
    '"q.*" matches no datapoint',
    expect.stringMatching(/q.* not declared/),
    '"bus.x*" matches no datapoint',
    'bus.hal never has a value',
    '"flow" names nothing that can be published',
    '"$mood" matches no variable of this site',
    '"TIMER *" matches no schedule group of this site',
    '"ALARM fire" matches no alarm of this site',
    '"LEAK mains" matches no leak detector of this site',
    'bus.hall cannot be written: the datapoint is read-only',
    '"$twice" cannot be written',
    '"$mdoe" matches no variable of this site',
  ]);
});

test('a list has at most 1,000 entries, and a site id has no hyphen', async () => {
  expect(await findings({ publish: Array(1000).fill('k.x') })).toEqual([]);
  expect(await findings({ publish: Array(1001).fill('k.x') })).toEqual([expect.stringMatching(/1,?000/)]);
  expect(await findings({ site: 'a-b' })).toEqual([expect.stringContaining('letters, digits and _')]);
});
