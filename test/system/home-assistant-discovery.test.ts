import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceOn, mqttSite, startMosquitto } from '../support/brokers.js';
import { castellan, freePort, runSite } from '../support/processes.js';

const RULES = `
  IO bus.hall_button : IO bus.hall_lamp = 50%
  IO bus.hall_door = 1 : IO bus.hall_lamp = on
  USER glare : IO bus.hall_lamp = 300%`;
const ENTITIES = {
  'light/hall/lamp': { schema: 'json', brightness: true, bri_scl: 200, stat_t: 'in/lamp', cmd_t: 'out/lamp' },
  'binary_sensor/hall/door': { stat_t: 'in/door', val_tpl: '{{ "OFF" if value_json.shut else "ON" }}' },
  'device_automation/hall/button': { t: 'in/button', pl: 'tap' },
  'sensor/hall/uptime': { stat_t: 'in/door', val_tpl: '{{ now() }}' },
};
const SCENARIO = `
start 2027-01-04 08:00
event IO bus.hall_button = 1
expect IO bus.hall_lamp = 50%
do IO bus.hall_door = 1
`;
const DIMMED = 'out/lamp {"state":"ON","brightness":100}';
const SLOW = { timeout: 20_000 };

test.each([true, false])(
  'discovery with retain %s outlasts restarts, and is known without the broker',
  async (retain) => {
    const port = await freePort();
    let broker = await startMosquitto(port);
    const folder = mqttSite({ url: broker.url, homeAssistant: { discover: true } }, RULES, { 'day.txt': SCENARIO });
    expect((await castellan(['check', folder])).stdout).toMatch(/hall_lamp: nothing of this name has been discovered/);

    let device = await deviceOn(broker.url);
    let site = await runSite(folder);
    const state = async () => (await site.call('/api/state')).body;
    const online = () => expect.poll(async () => (await state()).servers.bus.state, SLOW).toBe('online');
    async function works(isShut: boolean) {
      await online();
      await device.say('in/door', JSON.stringify({ shut: isShut }), true);
      await expect.poll(async () => (await state()).points['bus.hall_door']).toBe(isShut ? '0' : '1');
      for (const payload of ['tap', 'tap']) await device.say('in/button', payload);
      await expect.poll(() => device.heard.filter((line) => line === DIMMED)).toHaveLength(2);
      device.heard.length = 0;
    }
    await online();
    await Promise.all(
      Object.entries(ENTITIES).map(([id, config]) =>
        device.say(`homeassistant/${id}/config`, JSON.stringify(config), retain),
      ),
    );
    await works(true);
    const probe = await castellan(['probe', folder, 'bus', '--seconds', '1']);
    expect(probe.stdout).toMatch(/hall_uptime[^]*uses now, which Castellan lacks[^]*hall_door/);

    site.child.kill('SIGKILL');
    await site.ended;
    site = await runSite(folder);
    await works(false);

    broker.child.kill('SIGKILL');
    await broker.ended;
    await expect.poll(async () => (await state()).servers.bus.state).not.toBe('online');
    broker = await startMosquitto(port);
    device = await deviceOn(broker.url);
    await works(true);

    site.child.kill('SIGTERM');
    broker.child.kill('SIGKILL');
    await site.ended;
    const check = await castellan(['check', folder]);
    expect(check.stdout).toMatch(/cannot write "300%" to bus.hall_lamp: the datapoint takes on, off, 0% to 100%/);
    expect(check.stderr).toMatch(/1 error, 0 warnings/);
    const simulation = await castellan(['simulate', folder, join(folder, 'day.txt')]);
    expect(simulation.stdout).toMatch(/IO bus.hall_lamp = 50%/);
    expect(simulation.stderr).toMatch(/hall_door.*read-only/);
    const replay = await castellan(['replay', folder]);
    expect([replay.code, replay.stdout + replay.stderr]).toEqual([0, expect.stringMatching(/identical/)]);
  },
  90_000,
);
