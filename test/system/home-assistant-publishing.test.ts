import { expect, test, vi } from 'vitest';
import { runMqttSite, startMosquitto } from '../support/brokers.js';
import { homeAssistantOn, publishingYaml } from '../support/home-assistant.js';
import { natsServer } from '../support/nats.js';
import { PATIENTLY, pairNode } from '../support/pairs.js';
import { castellan, freePort, runSite } from '../support/processes.js';
import { makeSite, writeFiles } from '../support/sites.js';

vi.setConfig({ testTimeout: 180_000 });

async function setUp(homeAssistant: object, more = {}, rules = '') {
  const port = await freePort();
  const broker = await startMosquitto(port);
  const folder = makeSite({ 'site.yaml': publishingYaml(broker.url, homeAssistant, more), 'events.txt': rules });
  const edit = (next: object | undefined) =>
    writeFiles(folder, { 'site.yaml': publishingYaml(broker.url, next, more) });
  return { port, broker, folder, edit, ha: await homeAssistantOn(broker.url) };
}

const LIGHT = 'light.castellan_k_light_1';
const FLOW = 'sensor.castellan_k_flow';

test('entities and commands outlast restarts of the broker and of Castellan', async () => {
  const { port, broker, folder, ha } = await setUp({ publish: ['k.flow'], writable: ['k.light.1'] });
  const site = await runSite(folder);
  await site.actions('IO k.flow = 41.5');
  await ha.showsOnly({ [FLOW]: '41.5', [LIGHT]: '0' });
  const configs = ha.configs();

  // This broker keeps nothing through a restart.
  await broker.kill();
  await site.actions('IO k.flow = 42');
  await startMosquitto(port);
  const later = await homeAssistantOn(broker.url);
  await later.showsOnly({ [FLOW]: '42', [LIGHT]: '0' });
  await later.command(LIGHT, '1');
  await later.shows({ [LIGHT]: '1' });

  await site.actions('$committed = 1');
  await site.kill('SIGKILL');
  await later.showsOnly({ [FLOW]: 'unavailable', [LIGHT]: 'unavailable' });
  const again = await runSite(folder);
  await later.showsOnly({ [FLOW]: '42', [LIGHT]: '1' });
  await later.command(LIGHT, '0');
  await later.shows({ [LIGHT]: '0' });
  await again.kill('SIGTERM');
  await later.showsOnly({ [FLOW]: 'unavailable', [LIGHT]: 'unavailable' });
  expect(later.configs()).toEqual(configs);
  expect(later.heard.filter((line) => line.endsWith('/config '))).toEqual([]);
  expect((await castellan(['replay', folder])).stdout).toContain('identical');
});

test('what left the settings while Castellan was stopped is removed, and nothing of others', async () => {
  const { broker, folder, edit, ha } = await setUp({ publish: ['k.dimmer.1'], writable: ['k.light.1'] });
  const neighbour = makeSite({
    'site.yaml': publishingYaml(broker.url, { site: 'castellan_2', publish: 'k.light.1' }),
  });
  await runMqttSite(neighbour);
  const others = { 'binary_sensor.castellan_2_k_light_1': '0' };
  await ha.showsOnly(others);
  const kept = [...ha.messages.keys()].sort();

  const runWith = async (homeAssistant: object | undefined, states: object) => {
    edit(homeAssistant);
    const site = await runMqttSite(folder);
    await ha.showsOnly({ ...others, ...states });
    if (!homeAssistant) await expect.poll(() => [...ha.messages.keys()].sort()).toEqual(kept);
    await site.stop();
  };
  await runWith(
    { publish: ['k.dimmer.1'], writable: ['k.light.1'] },
    { [LIGHT]: '0', 'sensor.castellan_k_dimmer_1': '0' },
  );
  await runWith({ publish: ['k.light.1'] }, { 'binary_sensor.castellan_k_light_1': '0' });
  expect([...ha.messages.keys()].filter((topic) => topic.includes('dimmer'))).toEqual([]);
  await runWith({ site: 'barn', publish: ['k.light.1'] }, { 'binary_sensor.barn_k_light_1': '0' });
  await runWith(undefined, {});
});

test('a retained command is ignored', async () => {
  const { folder, ha } = await setUp({ writable: ['k.light.1', '$mode'] });
  await ha.say('castellan/castellan/io-k_light_1/set', '1', true);
  const site = await runMqttSite(folder);
  await ha.shows({ 'text.castellan_variable_mode': 'unknown' });
  await ha.command('text.castellan_variable_mode', 'away');
  await ha.showsOnly({ 'text.castellan_variable_mode': 'away', [LIGHT]: '0' });
  expect(site.messages.join('\n')).toContain('the retained command on castellan/castellan/io-k_light_1/set is ignored');
});

test("a command is a person's write: the journal names its source, and a lock refuses it", async () => {
  const points = { 'k.light.1': { overrideMinutes: 30 } };
  const { folder, ha } = await setUp({ writable: ['k.light.1'] }, { points }, 'WHILE $fire = 1 : LOCK k.light.1 = 1');
  const site = await runSite(folder);
  await ha.shows({ [LIGHT]: '0' });
  await ha.command(LIGHT, '1');
  await ha.shows({ [LIGHT]: '1' });
  expect((await site.state()).holds['k.light.1']).toMatchObject({ kind: 'override', by: 'Home Assistant on bus' });

  await site.actions('$fire = 1');
  await ha.command(LIGHT, '0');
  await expect.poll(() => ha.history(LIGHT)).toEqual(['0', '1', '1']);
  expect(site.output.stderr).toMatch(/a command for IO k.light.1 was refused: .*locked at 1 by events.txt:1/);
  const { entries } = (await site.call('/api/journal')).body;
  expect(entries.map(({ input }) => input)).toContainEqual(
    expect.objectContaining({ text: 'USER k.light.1 = 0', by: 'Home Assistant on bus' }),
  );
});

test('a stale datapoint is unavailable, and a sensor with a unit gets only numbers', async () => {
  const points = { 'bus.in/level': { unit: '%' }, 'bus.in/door': { maxAgeMinutes: 0.03 } };
  const { folder, ha } = await setUp({ publish: ['bus.in/*'] }, { points });
  const [level, door] = ['sensor.castellan_bus_in_level', 'sensor.castellan_bus_in_door'];
  const site = await runMqttSite(folder);
  await site.online();
  await ha.showsOnly({ [level]: 'unavailable', [door]: 'unavailable' });
  for (const [said, shown] of [
    ['50%', '50'],
    ['broken', 'unavailable'],
    ['off', '0'],
    ['nan', 'unavailable'],
    ['1e2', '100'],
  ]) {
    await ha.say('in/level', said);
    await ha.shows({ [level]: shown });
  }
  expect(ha.history(level)).toEqual(['50', '0', '100']);

  for (let round = 0; round < 2; round++) {
    await ha.say('in/door', 'shut');
    await ha.shows({ [door]: 'shut' });
    await ha.shows({ [door]: 'unavailable' });
  }
});

test("a datapoint is unavailable while its own server's link is down", async () => {
  const { broker, folder, ha } = await setUp({});
  const field = await startMosquitto(await freePort());
  const ioServers = {
    bus: { type: 'mqtt', url: broker.url, homeAssistant: { publish: ['field.*'] } },
    field: { type: 'mqtt', url: field.url },
  };
  writeFiles(folder, { 'site.yaml': JSON.stringify({ version: 1, timezone: 'UTC', ioServers }) });
  await (await homeAssistantOn(field.url)).say('t', '20', true);
  await runMqttSite(folder);
  await ha.showsOnly({ 'sensor.castellan_field_t': '20', 'sensor.castellan_field_connection': 'online' });
  await field.kill();
  await ha.showsOnly({ 'sensor.castellan_field_t': 'unavailable', 'sensor.castellan_field_connection': 'offline' });
});

test('a flood of changes is thinned out, and the last value arrives', async () => {
  const { folder, ha } = await setUp({ publish: ['$count'] }, {}, 'IO bus.in/n : $count + 1');
  const site = await runMqttSite(folder);
  await site.online();
  await ha.showsOnly({ 'sensor.castellan_variable_count': 'unavailable' });
  const began = performance.now();
  for (let n = 0; n < 5000; n++) ha.client.publish('in/n', String(n));
  await ha.shows({ 'sensor.castellan_variable_count': '5000' });
  const tenths = (performance.now() - began) / 100;
  expect(ha.history('sensor.castellan_variable_count').length).toBeLessThan(tenths + 3);
});

test('a site has at most 5,000 entities, those named in full first', async () => {
  const { broker, folder, ha } = await setUp({});
  const ioServers = {
    k: { type: 'dummy', lights: 5001 },
    bus: { type: 'mqtt', url: broker.url, homeAssistant: { publish: ['k.light.*', 'k.light.5001'] } },
  };
  writeFiles(folder, { 'site.yaml': JSON.stringify({ version: 1, timezone: 'UTC', ioServers }) });
  const site = await runMqttSite(folder);
  await expect.poll(() => site.messages.join('\n')).toContain('only the first 5000 entities are published');
  await expect.poll(() => ha.messages.size, PATIENTLY).toBe(3 * 5000 + 2);
  await ha.shows({ 'binary_sensor.castellan_k_light_5001': '0' });
});

test('a second site with the same id is told so, and harms the first neither then nor when it is renamed', async () => {
  const { broker, folder, ha } = await setUp({ publish: ['k.light.1'] });
  const first = { 'binary_sensor.castellan_k_light_1': '0' };
  await runMqttSite(folder);
  await ha.showsOnly(first);
  const other = makeSite({ 'site.yaml': publishingYaml(broker.url, { publish: ['k.dimmer.1'] }) });
  const second = await runMqttSite(other);
  await expect.poll(() => second.messages.join('\n')).toContain('give each its own homeAssistant.site');
  expect(ha.states()).toEqual(first);
  writeFiles(other, { 'site.yaml': publishingYaml(broker.url, { site: 'barn', publish: ['k.dimmer.1'] }) });
  await ha.showsOnly({ ...first, 'sensor.barn_k_dimmer_1': '0' });
});

test('a standby publishes nothing, and takes the same entities over', async () => {
  const [nats, broker] = await Promise.all([natsServer(), freePort().then(startMosquitto)]);
  // A broker of its own shows all that the standby sends.
  const spare = await startMosquitto(await freePort());
  const [master, slave] = await Promise.all(
    Object.entries({ master: broker, slave: spare }).map(([role, { url }]) => {
      const ioServers = { bus: { type: 'mqtt', url, homeAssistant: { writable: ['$mode'] } } };
      return pairNode(role, { servers: [nats.url], settings: { ioServers } });
    }),
  );
  const [ha, spareHa] = await Promise.all([broker, spare].map(({ url }) => homeAssistantOn(url)));
  await master.start();
  await slave.start();
  await master.becomes({ active: true, peer: { ready: true } });
  const mode = 'text.castellan_variable_mode';
  await master.does('$mode = day');
  await ha.showsOnly({ [mode]: 'day' });
  expect(spareHa.heard).toEqual([]);

  await master.kill();
  await slave.becomes({ active: true });
  await spareHa.showsOnly({ [mode]: 'day' });
  await spareHa.command(mode, 'night');
  await spareHa.showsOnly({ [mode]: 'night' });
  expect(spareHa.configs()).toEqual(ha.configs());
  expect(spareHa.messages.get('castellan/castellan/client')).toBe(ha.messages.get('castellan/castellan/client'));
});
