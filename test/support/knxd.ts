// Debian's knxd with a simulated bus. It listens on every address and joins a multicast group, so it needs a namespace.
import { execFile, execFileSync } from 'node:child_process';
import { existsSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { startProcess } from './processes.js';
import { makeSite } from './sites.js';

const VITEST = fileURLToPath(new URL('../../node_modules/vitest/vitest.mjs', import.meta.url));
const MARK = '31/7/255';

const namespace = readlinkSync('/proc/self/ns/net');
const isIsolated = (process.env.OUTER_NETWORK ?? namespace) !== namespace;

/** A process cannot change its network, so the test file is run once more, in one that has only loopback. */
export function inOwnNetwork(title: string, fileUrl: string, tests: () => void) {
  if (isIsolated)
    return void describe(title, () => {
      beforeAll(() => {
        execFileSync('ip', ['-batch', '-'], { input: 'link set lo up\nroute add 224.0.0.0/4 dev lo src 127.0.0.1\n' });
      });
      tests();
    });
  it(`${title}, in a network namespace`, { timeout: 600_000 }, async () => {
    const unshare = process.getuid?.() === 0 ? ['--net'] : ['--net', '--map-root-user'];
    const vitest = [process.execPath, VITEST, 'run', '--project', 'system', fileURLToPath(fileUrl)];
    const { ended, output } = startProcess('unshare', [...unshare, ...vitest], { OUTER_NETWORK: namespace });
    expect(await ended, output.stdout + output.stderr).toBe(0);
  });
}

/** Tunnels and knxtool share the `addresses`. */
export async function startKnxd({ port = 3671, addresses = 16, routing = false } = {}) {
  if (!isIsolated) throw new Error('knxd is started only inside inOwnNetwork');
  const folder = makeSite({});
  const [socket, file] = [join(folder, 'bus'), join(folder, 'knxd.ini')];
  const sections = {
    main: { addr: '1.1.250', 'client-addrs': `1.1.100:${addresses}`, connections: 'line,net,tool' },
    line: { driver: 'dummy' },
    net: { server: 'ets_router', tunnel: 'tunnels', port, ...(routing && { router: 'group', 'multi-port': true }) },
    tunnels: {},
    ...(routing && { group: {} }),
    tool: { server: 'knxd_unix', path: socket },
  };
  const lines = Object.entries(sections).flatMap(([name, keys]) => [
    `[${name}]`,
    ...Object.entries(keys).map((entry) => entry.join(' = ')),
  ]);
  writeFileSync(file, `${lines.join('\n')}\n`);
  const daemon = startProcess('knxd', [file]);
  await expect.poll(() => existsSync(socket) || daemon.output.stderr).toBe(true);
  const tool = (verb: string, ...args: string[]) => promisify(execFile)('knxtool', [verb, `local:${socket}`, ...args]);

  /** Gives a function for the telegrams so far, each as "Write 1/1/1 0C 1A". */
  async function watch() {
    const { output } = startProcess('stdbuf', ['-oL', 'knxtool', 'groupsocketlisten', `local:${socket}`]);
    await expect.poll(async () => (await tool('groupswrite', MARK, '0'), output.stdout)).toContain(MARK);
    return () =>
      [...output.stdout.matchAll(/^(\w+) from \S+ to ([\d/]+):?(.*)\n/gm)]
        .filter(([, , to]) => to !== MARK)
        .map(([, service, to, data]) => `${service} ${to}${data}`.trim());
  }
  return { ...daemon, tool, watch };
}
