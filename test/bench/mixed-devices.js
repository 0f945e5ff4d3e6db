// The devices of a mixed site, all in this process and on loopback. Each kind gives its servers, and changes a point on request.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Aedes } from 'aedes';
import jsmodbus from 'jsmodbus';
import { runnerImport } from 'vite';
import { EmulatedLine, REAL_FRAME_MS, usualInstallation } from '../../dist/drivers/dali/emulator/emulated-line.js';
import { serveFoxtron } from '../../dist/drivers/dali/emulator/foxtron-server.js';

const HOST = '127.0.0.1';
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const namedPoints = (count, settings) => Object.fromEntries(times(count, (n) => [`p${n}`, settings(n)]));

async function portOf(server) {
  await once(server.listen(0, HOST), 'listening');
  return server.address().port;
}

export async function mqttDevices(points) {
  const broker = await Aedes.createBroker();
  const port = await portOf(createServer(broker.handle));
  return {
    servers: { bus: { type: 'mqtt', url: `mqtt://${HOST}:${port}`, subscribe: ['in/#'] } },
    points: times(points, (n) => `bus.in/${n}`),
    set: (n, value) => broker.publish({ topic: `in/${n}`, payload: String(value), qos: 0 }, () => undefined),
  };
}

/** Devices of 100 registers, polled each second. */
export async function modbusDevices(points) {
  const registers = times(points / 100, () => Buffer.alloc(200));
  const servers = {};
  for (const [index, holding] of registers.entries()) {
    const server = createServer();
    new jsmodbus.server.TCP(server, { holding });
    const named = namedPoints(100, (address) => ({ address }));
    servers[`m${index}`] = { type: 'modbus', host: HOST, port: await portOf(server), points: named };
  }
  return {
    servers,
    points: times(points, (n) => `m${Math.floor(n / 100)}.p${n % 100}`),
    set: (n, value) => registers[Math.floor(n / 100)].writeUInt16BE(value, 2 * (n % 100)),
  };
}

/** Lines of 500 group addresses. The tests' gateway is TypeScript, and outside a test it has nothing to clean up. */
export async function knxDevices(points) {
  const noVitest = {
    name: 'no-vitest',
    enforce: 'pre',
    transform: (code) => code.replace("import { onTestFinished } from 'vitest';", 'const onTestFinished = () => {};'),
  };
  const file = fileURLToPath(new URL('../support/knx-gateway.ts', import.meta.url));
  const { knxGateway } = (await runnerImport(file, { plugins: [noVitest] })).module;
  const gateways = await Promise.all(times(points / 500, () => knxGateway()));
  const addressOf = (n) => `1/${n >> 8}/${n & 255}`;
  const named = namedPoints(500, (n) => ({ address: addressOf(n), type: '5.010' }));
  return {
    servers: Object.fromEntries(
      gateways.map(({ port }, index) => [`k${index}`, { type: 'knx', host: HOST, port, points: named }]),
    ),
    points: times(points, (n) => `k${n % gateways.length}.p${Math.floor(n / gateways.length)}`),
    set: (n, value) =>
      gateways[n % gateways.length].say(
        addressOf(Math.floor(n / gateways.length)),
        `0080${value.toString(16).padStart(2, '0')}`,
      ),
  };
}

/** Lines of 50 lamps, at a real bus's pace. A lamp's level and its failure count as two points; lamps change only on command. */
export async function daliDevices(points) {
  const lines = times(points / 100, () => new EmulatedLine(usualInstallation(50), REAL_FRAME_MS));
  const gateways = await Promise.all(lines.map((line) => serveFoxtron(line, 0)));
  return {
    servers: Object.fromEntries(
      gateways.map(({ port }, index) => [`d${index}`, { type: 'dali', gateway: 'foxtron', host: HOST, port }]),
    ),
    points: times(points, (n) => `d${Math.floor(n / 100)}.1.o${((n % 100) >> 1) + 1}${n % 2 ? '.lfail' : ''}`),
  };
}
