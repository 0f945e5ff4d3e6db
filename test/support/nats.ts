import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect as connectNats } from '@nats-io/transport-node';
import { expect, onTestFinished } from 'vitest';
import { freePort, startProcess } from './processes.js';
import { tempFolder } from './sites.js';

/** Debian's nats-server on loopback. `config` is added to its configuration, and `jetstream` to that section. */
export async function natsServer(config = '', jetstream: string | false = '') {
  const folder = tempFolder();
  const port = await freePort();
  const store = join(folder, 'store');
  const file = join(folder, 'nats.conf');
  const section = jetstream === false ? '' : `jetstream { store_dir: "${store}"\n${jetstream} }`;
  writeFileSync(file, `listen: 127.0.0.1:${port}\n${section}\n${config}`);
  let process: ReturnType<typeof startProcess>;
  const start = async () => {
    process = startProcess('nats-server', ['-c', file]);
    await expect.poll(() => process.output.stderr).toContain('Server is ready');
  };
  await start();
  return { port, store, url: `nats://127.0.0.1:${port}`, start, kill: () => process.kill() };
}

export async function natsCluster(configs = ['', '', ''], jetstream = '') {
  const ports = [await freePort(), await freePort(), await freePort()];
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(', ');
  const nodes = [];
  for (const [index, port] of ports.entries()) {
    const cluster = `cluster { name: test, listen: 127.0.0.1:${port}, routes: [${routes}] }`;
    nodes.push({
      name: `n${index}`,
      ...(await natsServer(`server_name: n${index}\n${cluster}\n${configs[index]}`, jetstream)),
    });
  }
  return nodes;
}

/** One server or a cluster of three with JetStream, and a way to add leaf nodes to it. */
export async function natsHub(size: 1 | 3, jetstream = '', config = '') {
  const ports: number[] = [];
  while (ports.length < size) ports.push(await freePort());
  const configs = ports.map((port) => `leafnodes { listen: 127.0.0.1:${port} }\n${config}`);
  const nodes = size === 1 ? [await natsServer(configs[0], jetstream)] : await natsCluster(configs, jetstream);
  const urls = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(', ');
  const addLeaf = (own: string | false = false) =>
    natsServer(`leafnodes { remotes: [{ urls: [${urls}] }] }\n${config}`, own);
  return { nodes, addLeaf };
}

export async function natsClient(url: string) {
  const connection = await connectNats({ servers: url });
  onTestFinished(() => connection.close());
  return { connection, streams: (await jetstreamManager(connection, { checkAPI: false })).streams };
}

/** A loopback server whose connections end with the test. Resolves with its port. */
export async function tcpServer(accept: (socket: Socket) => void) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('error', () => undefined));
    accept(socket);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}

/** A cable to a loopback port. Once cut it swallows everything and closes nothing. */
export async function cableTo(port: number) {
  let isCut = false;
  const own = await tcpServer((near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true }).on('error', () => undefined);
    let hasHole = false;
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (chunk) => (hasHole ||= isCut) || to.write(chunk));
      from.on('close', () => to.destroy());
    }
  });
  return { url: `nats://127.0.0.1:${own}`, cut: () => (isCut = true), mend: () => (isCut = false) };
}
