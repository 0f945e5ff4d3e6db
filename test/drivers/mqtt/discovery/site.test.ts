import { expect, test } from 'vitest';
import { MemoryStore } from '../../../../actors/memory-store.js';
import { PointCatalogue } from '../../../../api/controller/point-catalogue.js';
import { deviceOn, runMqttSite, startAedes } from '../../../support/brokers.js';
import { homeAssistantOn, publishingYaml } from '../../../support/home-assistant.js';
import { runServer } from '../../../support/modbus-peers.js';
import { makeSite } from '../../../support/sites.js';

async function bench() {
  const { url } = await startAedes();
  const device = await deviceOn(url);
  const store = new MemoryStore();
  return {
    device,
    announce: (id: string, config?: object, retain = true) =>
      device.say(`homeassistant/${id}/config`, config ? JSON.stringify(config) : '', retain),
    async run(rules = '', { subscribe = undefined, password = undefined, ...more } = {}) {
      const settings = {
        type: 'mqtt',
        url,
        subscribe,
        username: password && 'site',
        password,
        homeAssistant: { discover: true, ...more },
      };
      const z = await runServer('z', settings, { 'events.txt': rules }, store);
      await expect.poll(() => z.runtime.state.server('z').state).toBe('online');
      return z;
    },
  };
}

const memoryInputs = ({ turns }) => turns.filter(({ input }) => input.to?.startsWith('driverMemor')).length;

test('a discovered point knows the values that a rule would wait for in vain', async () => {
  const { announce, run } = await bench();
  await announce('binary_sensor/motion', { stat_t: 'in/motion', pl_on: true, pl_off: false });
  await announce('light/lamp', { schema: 'json', brightness: true, stat_t: 'in/lamp', cmd_t: 'out/lamp' });
  await announce('sensor/word', { stat_t: 'in/word' });
  const z = await run();
  const hint = (point: string, value: string) => z.runtime.state.site.points.get('z')(point).neverReads?.(value);
  await expect.poll(() => hint('motion', 'true')).toBe('it reads 0 or 1');
  await expect.poll(() => hint('lamp', '1')).toContain('test with = on');
  expect([hint('motion', '1'), hint('lamp', 'on'), hint('word', 'true')]).toEqual([undefined, undefined, undefined]);
});

test('a device that appears needs no reload, reaches the console, and is stale once removed', async () => {
  const { device, announce, run } = await bench();
  const z = await run('INIT : $starts + 1');
  await device.say('in/pump', 'ON', true);
  const config = { name: 'Pump', dev: { sa: 'Cellar' }, stat_t: 'in/pump', cmd_t: 'out/pump' };
  await announce('switch/pump', config);
  await z.reads('pump', '1');
  await z.write('pump', 'off');
  await z.write('pomp', 'off');
  await z.logged(/pomp.*nothing of this name has been discovered/);
  await expect.poll(() => device.heard).toEqual(['out/pump OFF']);
  const shown = new PointCatalogue(z.runtime.state).describe('z.pump');
  expect(shown).toMatchObject({ label: 'Pump', room: 'Cellar', kind: 'switch', writable: true });
  await announce('switch/pump');
  await expect.poll(() => z.isStale('pump')).toBe(true);
  expect(z.variable('$starts')).toBe('1');
});

test('many entities share an input, an unchanged start stores nothing, and hidden ones can be included', async () => {
  const { device, announce, run } = await bench();
  for (let n = 0; n < 50; n++) await announce(`sensor/t${n}`, { stat_t: 'in/t', dev: { sw: '1' } });
  await announce('sensor/t0_battery', { stat_t: 'in/t', ent_cat: 'diagnostic' });
  await device.say('in/t', '7', true);
  const first = await run();
  await expect.poll(() => memoryInputs(first)).toBe(1);
  expect([first.read('t49'), first.read('t0_battery')]).toEqual(['7', undefined]);
  first.runtime.halt();
  await announce('sensor/t0', { stat_t: 'in/t', dev: { sw: '2' } });
  const second = await run('', { include: '*_battery' });
  await second.act('$flush = 1');
  expect([second.read('t0_battery'), memoryInputs(second)]).toEqual(['7', 0]);
});

test('an unavailable device is stale, its retained state does not count, and it recovers across a restart', async () => {
  const { device, announce, run } = await bench();
  await announce('binary_sensor/leak', { stat_t: 'in/leak', avty_t: 'in/status' });
  await device.say('in/leak', 'ON', true);
  await device.say('in/status', 'offline', true);
  const z = await run('WHILE IO z.leak = 1 : $wet = 1');
  expect([z.isStale('leak'), z.variable('$wet')]).toEqual([true, undefined]);
  await device.say('in/status', 'online', true);
  await z.reads('leak', '1');
  expect(z.isStale('leak')).toBe(false);
  await device.say('in/status', 'offline', true);
  await expect.poll(() => z.isStale('leak')).toBe(true);
  await z.act('$flush = 1');
  z.runtime.halt();
  await device.say('in/status', 'online', true);
  const again = await run();
  await expect.poll(() => again.isStale('leak')).toBe(false);
});

test('what an unavailable device says counts only once it is back', async () => {
  const { device, announce, run } = await bench();
  await announce('sensor/level', { stat_t: 'in/level', avty_t: 'in/status' });
  await announce('sensor/mark', { stat_t: 'in/mark' });
  const z = await run();
  await device.say('in/level', '1');
  await device.say('in/status', 'offline');
  await device.say('in/level', '2');
  await device.say('in/mark', 'here');
  await z.reads('mark', 'here');
  expect([z.read('level'), z.isStale('level')]).toEqual(['1', true]);
  await device.say('in/status', 'online');
  await z.reads('level', '2');
});

test('each press counts once, also under a wider filter, and a retained one never', async () => {
  const { device, announce, run } = await bench();
  await device.say('in/bell', 'ring', true);
  await device.say('in/mark', '1', true);
  const z = await run('IO z.bell : $rings + 1', { subscribe: 'in/#' });
  await announce('device_automation/bell', { t: 'in/bell', pl: 'ring' });
  await announce('sensor/mark', { stat_t: 'in/mark' });
  await z.reads('mark', '1');
  for (const payload of ['ring', 'knock', 'ring']) await device.say('in/bell', payload);
  await device.say('in/mark', '2');
  await z.reads('mark', '2');
  expect(z.variable('$rings')).toBe('2');
});

test('off_delay ends a motion, and expire_after makes a silent sensor stale', async () => {
  const { device, announce, run } = await bench();
  await announce('binary_sensor/motion', { stat_t: 'in/m', off_dly: 2, exp_aft: 5 });
  const z = await run();
  await device.say('in/m', 'ON');
  await z.reads('motion', '1');
  await z.hasten(() => z.read('motion') === '0');
  expect(z.isStale('motion')).toBe(false);
  await z.hasten(() => z.isStale('motion'));
});

test('an entity whose topic holds the text of the password is read, and only its name is stored', async () => {
  const { device, announce, run } = await bench();
  await announce('sensor/t', { stat_t: 'in/swordfish' });
  await device.say('in/swordfish', '3', true);
  const z = await run('', { password: 'swordfish' });
  expect([z.read('t'), z.variable('MEMORY z.entity homeassistant/sensor/t/config')]).toEqual(['3', '{"name":"t"}']);
});

test("a lock's PIN reaches no input, as an entity, in a whole payload or under subscribe", async () => {
  const { device, announce, run } = await bench();
  await announce('lock/door', { stat_t: 'in/door', val_tpl: '{{ value_json.state }}' });
  await announce('sensor/door/last', { stat_t: 'in/door', val_tpl: '{{ value_json["pin_code"] }}' });
  await announce('sensor/door/all', { stat_t: 'in/door' });
  await announce('text/door/entry', { stat_t: 'in/entry', mode: 'password' });
  const z = await run('', { subscribe: 'in/#', include: '*' });
  const payload = JSON.stringify({ state: 'LOCKED', pin_code: 'pin4711' });
  await device.say('in/log', JSON.stringify({ message: payload }));
  await device.say('in/entry', 'pin4711');
  await device.say('in/door/userCode/1', '{"value":"pin4711"}');
  await device.say('in/door', payload);
  await z.reads('door', 'locked');
  await z.act('$flush = 1');
  const journal = JSON.stringify([z.turns.map(({ input, steps }) => [input.type === 'start' || input, steps]), z.logs]);
  expect(journal).toContain('locked');
  expect(journal).not.toContain('pin4711');
});

test('a site reads what another publishes, and not its own entities', async () => {
  const { url } = await startAedes();
  const app = await homeAssistantOn(url);
  const run = (site: string, more: object) =>
    runMqttSite(makeSite({ 'site.yaml': publishingYaml(url, { discover: true, site, ...more }) }));
  const annex = await run('annex', { writable: ['k.light.1'] });
  await expect.poll(() => app.configs().length).toBeGreaterThan(0);
  const name = app
    .configs()
    .find((each) => each.command_topic)
    .default_entity_id.split('.')[1];
  const main = await run('main', {});
  await main.online();
  await main.actions(`IO bus.${name} = on`);
  await expect.poll(() => [annex.state().points['k.light.1'], main.point(name)]).toEqual(['1', '1']);
  expect(annex.point(name)).toBeUndefined();
});
