import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { deviceWith, PLANT } from '../drivers/bacnet/support.js';
import { controllerOn, siteWith } from '../support/device-peers.js';
import { castellan } from '../support/processes.js';

test('import writes the points, probe shows the priorities, and the log and why name the one that wins', async () => {
  const device = await deviceWith({ ...PLANT, schedule1: {} }, { lacks: ['subscribe'] });
  device.command('ao1', 8, 70);
  const server = `type: bacnet, host: 127.0.0.1, port: ${device.port}, priority: 10, pollSeconds: 0.1, timeoutSeconds: 5`;
  const site = siteWith(`ioServers:\n  ahu: { ${server}, points: { heat: { object: AO1 }, gone: { object: AI7 } } }`);
  const imported = await castellan(['import', site, 'ahu']);
  expect(imported).toMatchObject({ code: 0 });
  expect(imported.stdout + imported.stderr).toMatch(/1 object of other types[^]*gone \(analog-input.7\)/);
  const { points } = parse(readFileSync(join(site, 'site.yaml'), 'utf8')).ioServers.ahu;
  expect([Object.keys(points).length, points.mode, points.valve]).toEqual([
    10,
    { object: 'multi-state-value.1' },
    undefined,
  ]);

  const { actions, logs, state, call } = await controllerOn(site);
  await actions('IO ahu.heat = 30');
  const obstacle = "priority 8 (manual operator) holds it at 70, and goes before Castellan's priority 10";
  await expect.poll(() => logs.join('\n')).toContain(`the write to heat has no effect: ${obstacle}`);
  expect((await call('/api/why?name=ahu.heat')).body.obstacle).toBe(obstacle);
  const [why, probed] = await Promise.all([castellan(['why', site, 'ahu.heat']), castellan(['probe', site, 'ahu'])]);
  expect(why.stdout).toContain(`The last write has no effect: ${obstacle}.`);
  expect(probed.stdout).toContain('priority array: priority 8 = 70, priority 10 = 30');

  device.command('ao1', 8, null);
  await expect.poll(() => logs.join('\n')).toContain('no higher priority holds heat against Castellan any more');
  expect([(await state()).points['ahu.heat'], (await call('/api/why?name=ahu.heat')).body.obstacle]).toEqual([
    '30',
    undefined,
  ]);
  device.command('ao1', 1, 0);
  await expect.poll(() => logs.join('\n')).toContain('priority 1 (manual life safety) holds it at 0');
});
