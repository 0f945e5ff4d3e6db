// A full line of 64 lamps, emulated at a real bus's 30 frames a second, through each gateway.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../../dist/api/controller/launch.js';
import { EmulatedLine, REAL_FRAME_MS, usualInstallation } from '../../dist/drivers/dali/emulator/emulated-line.js';
import { serveFoxtron } from '../../dist/drivers/dali/emulator/foxtron-server.js';
import { serveLunatone } from '../../dist/drivers/dali/emulator/lunatone-server.js';

async function secondsUntil(condition) {
  const beganMs = performance.now();
  while (!condition()) await sleep(10);
  return Number(((performance.now() - beganMs) / 1000).toFixed(1));
}

async function measure(gateway) {
  const line = new EmulatedLine(usualInstallation(64), REAL_FRAME_MS);
  const server = await (gateway === 'lunatone' ? serveLunatone([line], 0) : serveFoxtron(line, 0));
  const site = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
  const ioServers = { d: { type: 'dali', gateway, host: '127.0.0.1', port: server.port } };
  writeFileSync(join(site, 'site.yaml'), JSON.stringify({ version: 1, ioServers }));
  let [frames, lastFrameMs] = [0, 0];
  line.on('frame', () => (frames++, (lastFrameMs = performance.now())));
  const controller = await launch({ site, port: 0, log: () => undefined });
  const read = (point) => controller.state.values.get(`IO d.${point}`);
  const finding = await secondsUntil(() => read('connection') === 'online');

  frames = 0;
  await sleep(30_000);
  const busy = Math.round((frames * REAL_FRAME_MS) / 300);
  line.gear[0].hasLampFailed = true;
  await secondsUntil(() => read('1.o1.lfail') === '1');
  // With one lamp failed already, the question to all tells nothing, and only the next poll finds the second.
  line.gear[63].hasLampFailed = true;
  await sleep(3000);
  line.gear[62].hasLampFailed = true;
  const failure = await secondsUntil(() => read('1.o63.lfail') === '1');

  const delays = [];
  while (delays.length < 100) {
    await sleep(Math.random() * 60);
    if (performance.now() - lastFrameMs > REAL_FRAME_MS) continue;
    const beganMs = performance.now();
    void controller.request({ type: 'actions', text: `IO d.1.o40 = ${10 + (delays.length % 2)}` });
    await once(line, 'lamp');
    delays.push(performance.now() - beganMs);
    await sleep(2 * REAL_FRAME_MS);
  }
  await controller.stop();
  await server.close();
  rmSync(site, { recursive: true });
  delays.sort((a, b) => a - b);
  return {
    gateway,
    'finding, s': finding,
    'bus busy when idle, %': busy,
    'a further failure, s': failure,
    'command in a poll, median ms': Math.round(delays[50]),
    'slowest ms': Math.round(delays.at(-1)),
  };
}

console.table(await Promise.all(['lunatone', 'foxtron'].map(measure)));
