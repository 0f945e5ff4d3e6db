import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { controllerOn, siteWith } from '../support/device-peers.js';
import { castellan, startCastellan } from '../support/processes.js';

test('emulate dali serves both gateways, and a site finds its lamps through either', async () => {
  const emulator = startCastellan(['emulate', 'dali', '--port', '0', '--lamps', '5']);
  const [, lunatone, foxtron] = await emulator.printed(/^ready 127.0.0.1:(\d+)\nfoxtron 127.0.0.1:(\d+)$/m);
  const site = siteWith(
    `ioServers:
       d: { type: dali, gateway: lunatone, host: 127.0.0.1, port: ${lunatone} }
       f: { type: dali, gateway: foxtron, host: 127.0.0.1, port: ${foxtron}, outputdiscovery: false }`.replace(
      /^ {5}/gm,
      '',
    ),
    'IO d.1.di1.1.press = double : IO f.1.g2 = 50%',
  );
  const probed = await castellan(['probe', site, 'f']);
  expect(probed.stdout).toMatch(/f\.1\.o5\b.*off/);
  const { state } = await controllerOn(site);
  await expect.poll(state).toMatchObject({ points: { 'd.connection': 'online', 'f.connection': 'online' } });
  emulator.child.stdin.write('press 1.di1.1 double\nfail 1.o9\n');
  await emulator.printed(/^lamp 1.o5 = 50%$/m);
  await expect.poll(state).toMatchObject({ points: { 'd.1.o5': '50%', 'f.1.o5': '50%' } });
  expect(emulator.output.stderr).toContain('there is no lamp "1.o9"');
  const lights = readFileSync(join(site, 'systemtopo.txt'), 'utf8').match(/^[df]\.\S+/gm);
  expect(lights.sort().join(' ')).toBe('d.1.broadcast d.1.g1 d.1.g2 d.1.o1 d.1.o2 d.1.o3 d.1.o4 d.1.o5 f.1.g1 f.1.g2');
});
