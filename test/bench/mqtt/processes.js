import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const TICKS_PER_SECOND = Number(execFileSync('getconf', ['CLK_TCK'], { encoding: 'utf8' }));
const STOP_MS = 15_000;

/** Starts a program that does not outlive this one. */
export function startProcess(program, args, moreEnv = {}) {
  const env = { ...process.env, ...moreEnv, PATH: `${process.env.PATH}:/usr/sbin`, NODE_RED_DISABLE_TELEMETRY: 'true' };
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  let output = '';
  const keep = (text) => (output = (output + text).slice(-2000));
  for (const stream of [child.stdout, child.stderr]) stream.on('data', keep);
  child.on('error', (error) => keep(error.message));
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  const ended = new Promise((resolve) => child.on('close', resolve)).then(() => process.off('exit', kill));
  const proc = (name) => readFileSync(`/proc/${child.pid}/${name}`, 'utf8');
  return {
    ended,
    output: () => output,
    residentMiB: () => Number(/^VmRSS:\s+(\d+)/m.exec(proc('status'))[1]) / 1024,
    /** User and system time of all its threads. */
    cpuSeconds() {
      const [user, system] = proc('stat').split(') ').at(-1).split(' ').slice(11, 13).map(Number);
      return (user + system) / TICKS_PER_SECOND;
    },
    async stop() {
      child.kill('SIGTERM');
      const timer = setTimeout(kill, STOP_MS);
      await ended;
      clearTimeout(timer);
    },
  };
}

export async function startMosquitto(folder) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const file = join(folder, 'mosquitto.conf');
  const settings = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    'allow_anonymous true',
    'set_tcp_nodelay true',
  ];
  writeFileSync(file, `${settings.join('\n')}\n`);
  const broker = startProcess('mosquitto', ['-c', file]);
  for (let tries = 0; tries < 200; tries++) {
    const version = /mosquitto version (\S+) running/.exec(broker.output())?.[1];
    if (version) return { port, version: `Mosquitto ${version}`, stop: broker.stop };
    await sleep(50);
  }
  throw new Error(`Mosquitto did not start; is it installed? ${broker.output()}`);
}
