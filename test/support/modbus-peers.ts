import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import jsmodbus from 'jsmodbus';
import { expect, onTestFinished } from 'vitest';
import type { Turn } from '../../actors/core/turn.js';
import { MemoryStore } from '../../actors/memory-store.js';
import { realClock, type Clock } from '../../actors/runtime/clock.js';
import { Runtime } from '../../actors/runtime/runtime.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import { loadSite } from '../../api/controller/load-site.js';
import { logEntry } from '../../api/controller/logs.js';
import { SERVICES } from '../../drivers/services/index.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { makeSite, type Files } from './sites.js';

async function listen(onSocket: (socket: Socket) => void = () => undefined) {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined).on('close', () => sockets.delete(socket)));
    onSocket(socket.setNoDelay());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => (cut(), void server.close()));
  return { server, sockets, cut, port: (server.address() as AddressInfo).port };
}

/** A Modbus server that shares no code with the driver. */
export async function modbusServer() {
  const { server, port } = await listen();
  const tables = {
    holding: Buffer.alloc(2 * 65_536),
    input: Buffer.alloc(2000),
    coils: Buffer.alloc(100),
    discrete: Buffer.alloc(100),
  };
  new jsmodbus.server.TCP(server, tables);
  return { port, ...tables };
}

export interface Seen {
  unit: number;
  code: number;
  address: number;
  /** The count of a read, or the value of a single write. */
  amount: number;
}

/** Undefined passes the request on. A function holds it until it calls `pass`. */
type Verdict = undefined | 'ignore' | 'cut' | 'rubbish' | { exception: number } | ((pass: () => void) => void);

/** Stands before a Modbus server, notes each request, and misbehaves as `judge` says. */
export async function meddler(serverPort: number) {
  const peer = { requests: [] as Seen[], connections: 0, judge: (_: Seen): Verdict => void _ };
  const { port, cut, sockets } = await listen((socket) => {
    peer.connections++;
    const upstream = connect(serverPort, '127.0.0.1').setNoDelay();
    upstream.on('error', () => socket.destroy()).pipe(socket);
    let rest = Buffer.alloc(0);
    socket.on('close', () => upstream.destroy());
    socket.on('data', (chunk: Buffer) => {
      for (rest = Buffer.concat([rest, chunk]); rest.length >= 6 && rest.length >= 6 + rest.readUInt16BE(4);) {
        const frame = rest.subarray(0, 6 + rest.readUInt16BE(4));
        rest = rest.subarray(frame.length);
        const seen = { unit: frame[6], code: frame[7], address: frame.readUInt16BE(8), amount: frame.readUInt16BE(10) };
        peer.requests.push(seen);
        const verdict = peer.judge(seen);
        if (verdict === undefined) upstream.write(frame);
        else if (verdict === 'cut') socket.destroy();
        else if (verdict === 'rubbish') socket.write('HTTP/1.1 400 Bad Request\r\n\r\n');
        else if (typeof verdict === 'function') verdict(() => upstream.write(frame));
        else if (verdict !== 'ignore')
          socket.write(Buffer.from([...frame.subarray(0, 5), 3, seen.unit, seen.code | 0x80, verdict.exception]));
      }
    });
  });
  return Object.assign(peer, { port, cut, sockets });
}

/** Real time, which a test can push forward instead of waiting out a time-out or a period. */
function skippingClock() {
  let skippedMs = 0;
  const timers = new Set<{ arm(): void }>();
  const clock: Clock = {
    ...realClock,
    wallMs: () => Date.now() + skippedMs,
    monotonicMs: () => performance.now() + skippedMs,
    after(delayMs, callback) {
      const dueMs = clock.monotonicMs() + delayMs;
      let cancel = () => {};
      const arm = () => {
        cancel();
        cancel = realClock.after(Math.max(0, dueMs - clock.monotonicMs()), () => (timers.delete(timer), callback()));
      };
      const timer = { arm };
      timers.add(timer);
      arm();
      return () => (timers.delete(timer), cancel());
    },
  };
  return { clock, skip: (ms: number) => ((skippedMs += ms), timers.forEach((timer) => timer.arm())) };
}

/** Time that stands still until a test pushes it forward, while sockets go on working. */
export function stillClock() {
  const clock = new VirtualClock(Date.now());
  const pump = setInterval(() => clock.advance(), 1);
  onTestFinished(() => clearInterval(pump));
  return { clock, skip: (ms: number) => clock.advance(ms) };
}

/** The real core and drivers in this process, with the server `name` as these settings describe it. */
export async function runServer(
  name: string,
  settings: object,
  files: Files = {},
  store = new MemoryStore(),
  points = {},
  { clock, skip }: { clock: Clock; skip(ms: number): void } = skippingClock(),
) {
  const config = { version: 1, timezone: 'UTC', storage: { flushSeconds: 0 }, ioServers: { [name]: settings }, points };
  const site = makeSite({ 'site.yaml': JSON.stringify(config), ...files });
  const logs: string[] = [];
  const turns: Turn[] = [];
  const log = (_: string, message: string) => void logs.push(message);
  const released = (batch: readonly Turn[]) => batch.forEach((turn) => (turns.push(turn), logEntry(log, turn)));
  const listener = { released, failed() {}, recovered() {}, deposed() {} };
  const services = new Map(Object.entries(SERVICES));
  const runtime = new Runtime({ deployment: await loadSite(site), store, clock, log, listener, services });
  onTestFinished(() => runtime.halt());
  runtime.start();
  const { values } = runtime.supervisor.core;
  const read = (point: string) => values.get(pointSubject(`${name}.${point}`));
  const act = (text: string) => runtime.request({ type: 'actions', text });
  return {
    ...{ runtime, store, logs, turns, skip, read, act },
    variable: (variable: string) => values.get(variable),
    isStale: (point: string) => runtime.state.isStale(`${name}.${point}`),
    write: (point: string, value: string) => act(`IO ${name}.${point} = "${value}"`),
    reads: (point: string, value: string) => expect.poll(() => read(point), { message: point }).toBe(value),
    logged: (pattern: RegExp) => expect.poll(() => logs.join('\n')).toMatch(pattern),
    drained: () => expect.poll(() => runtime.supervisor.outbox.depth(name)).toBe(0),
    /** Lets time run fast until the condition holds. */
    hasten: (condition: () => unknown, stepMs = 250) => expect.poll(() => condition() || skip(stepMs)).toBeTruthy(),
  };
}
