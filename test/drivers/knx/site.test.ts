// KNX in a whole site: its YAML, its rules and its commands.
import { expect, it } from 'vitest';
import { controllerOn, siteWith } from '../../support/device-peers.js';
import { knxGateway } from '../../support/knx-gateway.js';
import { castellan, startCastellan } from '../../support/processes.js';

const siteAt = (port: number, points: string[], rules = '') =>
  siteWith(
    `ioServers:\n  knx:\n    type: knx\n    host: localhost\n    port: ${port}\n    points:\n      ${points.join('\n      ')}`,
    rules,
  );

async function running(points: string[], rules = '', devices = {}) {
  const gateway = Object.assign(await knxGateway(), { devices });
  const site = await controllerOn(siteAt(gateway.port, points, rules));
  const point = async (name: string) => (await site.state()).points[`knx.${name}`];
  await expect.poll(() => point('connection')).toBe('online');
  return { ...site, gateway, point };
}

it('takes an unquoted 5.010, logs a value out of range, and hands its tunnel back', async () => {
  const { gateway, event, logs, controller } = await running(
    ['count: { address: 2/0/2, type: 5.010 }', 'level: { address: 2/0/3, type: 5.001 }'],
    'USER go : $n = 256, IO knx.count = $n, IO knx.count = 200, IO knx.level = 50%',
  );
  await event('USER go');
  await expect.poll(() => gateway.bus).toEqual(['2/0/2 0080c8', '2/0/3 008080']);
  expect(logs).toContainEqual(expect.stringMatching(/knx.count.*a whole number from 0 to 255/));
  await controller.stop();
  await expect.poll(() => gateway.tunnels.size).toBe(0);
});

it('fires at every call of a scene, and never for a response', async () => {
  const { gateway, point, variable } = await running(
    ['scene: { address: 0/1/1, type: 17.001 }', 'button: { address: 0/1/2, type: 1, repeating: true }'],
    'IO knx.scene : $calls + 1\nIO knx.button : $presses + 1',
  );
  for (const apdu of ['008002', '008002', '004002', '004004']) gateway.say('0/1/1', apdu);
  for (const apdu of ['0081', '0081', '0040']) gateway.say('0/1/2', apdu);
  await expect.poll(() => point('button')).toBe('0');
  expect([await point('scene'), await variable('$calls'), await variable('$presses')]).toEqual(['5', '2', '2']);
});

it('raises no event for a first reading that comes once it is online', async () => {
  // The call of the scene brings it online at once, while the door still waits for its turn.
  const { gateway, point, variable } = await running(
    [
      'scene: { address: 0/1/1, type: 17, read: true }',
      ...Array.from({ length: 40 }, (_, sub) => `silent${sub}: { address: 9/0/${sub}, type: 1, read: true }`),
      'door: { address: 1/1/1, type: 1.019, read: true }',
    ],
    'IO knx.door : $changes + 1',
    { '0/1/1': '008002' },
  );
  gateway.say('1/1/1', '0041');
  await expect.poll(() => point('door')).toBe('1');
  gateway.say('1/1/1', '0080');
  await expect.poll(() => point('door')).toBe('0');
  expect(await variable('$changes')).toBe('1');
});

it('lists its points with units and kinds before they have a value', async () => {
  const { call } = await running([
    'blind: { address: 2/1/1, type: 1.008, label: Blind, room: Hall }',
    'heat: { address: 3/0/1, type: 9.001 }',
    'input: { address: 3/0/2, type: 1.001, writable: false }',
  ]);
  expect((await call('/api/points')).body.points).toMatchObject([
    { name: 'knx.blind', value: null, kind: 'shutter', label: 'Blind', room: 'Hall', writable: true },
    { name: 'knx.connection' },
    { name: 'knx.heat', kind: 'sensor', unit: '°C' },
    { name: 'knx.input', kind: 'sensor', writable: false },
  ]);
});

it('check names the place of each wrong setting, and of what can never happen', async () => {
  const wrong = [
    'a: { address: 32/0/0, type: 1 }',
    'b: { address: 1, type: 5.1 }',
    'c: { address: 1, type: 1, stop: 2 }',
  ];
  const odd = ['a: { address: 1/1/1, type: 1.019 }', 'b: { address: 1/257, type: 9 }'];
  const [first, second] = await Promise.all([
    castellan(['check', siteAt(1, wrong)]),
    castellan(['check', siteAt(1, odd, 'IO knx.a = open : IO knx.b = warm')]),
  ]);
  expect(first.stdout + first.stderr).toMatch(/:9:.*group address[^]*:10:.*main types[^]*:11:.*only a blind/);
  for (const text of ['a has this address too', 'it reads 1 for that', 'takes a number from'])
    expect(second.stdout + second.stderr).toContain(text);
});

it('probe decodes telegrams, sends only reads, and hands its tunnel back when interrupted', async () => {
  const gateway = Object.assign(await knxGateway(), { devices: { '3/0/1': '00400c65' } });
  const site = siteAt(gateway.port, ['heat: { address: 3/0/1, type: 9.001, read: true }']);
  const probe = startCastellan(['probe', site, 'knx', '--seconds', '600']);
  await probe.printed(/^knx.heat = 22.5\n {4}response from 1.1.5 to 3\/0\/1: 0c65$/m);
  gateway.say('7/7/7', '0081');
  await probe.printed(/^knx.7\/7\/7\n {4}write from 1.1.5 to 7\/7\/7: 01 \(6 bits\)\n {4}no point has this address$/m);
  expect(await probe.kill('SIGINT')).toBe(0);
  await expect.poll(() => gateway.tunnels.size).toBe(0);
  expect(gateway.bus).toEqual(['3/0/1 0000']);
});
