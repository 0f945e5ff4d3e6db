import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { checkPrograms } from '../../api/programs/check-programs.js';
import { readProgram } from '../../api/programs/program-files.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
// A program's process starts from the built files.
import { SupervisedProgram } from '../../dist/drivers/program-host/supervised-program.js';
import { findingHeadline } from '../../machines/common/findings.js';
import { programMachine } from '../../machines/programs/program-machine.js';
import { programSettings } from '../../machines/site/sections/programs.js';
import { createActor, SimulatedClock } from 'xstate';
import { times } from '../support/bounds.js';
import { LOW_PRIORITY } from '../support/programs.js';
import { makeSite } from '../support/sites.js';
import { fakeTimers } from './support.js';
import { MIB } from './table.js';

const program = (body = '') => `export default async function main(api) {\n${body}\n}\n`;

/** A program in its own process. The clock of its calls and events moves only when told to. */
function supervised(body: string) {
  const folder = makeSite({ 'programs/main.js': program(body) });
  const [clock, logs] = [new VirtualClock(0), [] as string[]];
  const log = (_: string, message: string) => void logs.push(message.replace(/^programs\/main.js(:\d+)?:? /, ''));
  const site = { clock, folder, log, read() {}, writeRefusal() {}, submit() {} };
  const settings = programSettings.parse({ busySeconds: 600 });
  const running = new SupervisedProgram({ code: readProgram(folder, 'programs/main.js'), settings }, site);
  onTestFinished(() => running.life.send({ type: 'HALT' }));
  running.life.send({ type: 'START' });
  return {
    running,
    clock,
    logs,
    ends: () => expect.poll(() => logs, LOW_PRIORITY).toContain('has stopped: its main returned'),
  };
}

test('a site has 16 programs of 1 MB, and more of either is an error', async () => {
  const faults = async (files: object) => checkPrograms(await loadSite(makeSite({ ...files }))).map(findingHeadline);
  const sixteen = Object.fromEntries(times(16, (n) => [`programs/p${n}.js`, program()]));
  const sized = (bytes: number) => ({ 'programs/p0.js': `${program()}//`.padEnd(bytes, 'x') });
  expect(await faults({ ...sixteen, ...sized(MIB) })).toEqual([]);
  expect(await faults({ ...sixteen, 'programs/z.js': program() })).toEqual([
    'programs/z.js:1:1: error: this does not run: a site has at most 16 programs',
  ]);
  expect(await faults(sized(MIB + 1))).toEqual([
    expect.stringMatching(/^programs\/p0.js:1:1: error: .*the limit is 1048576/),
  ]);
});

test('1,000 events wait for a program, and the rest are dropped and counted', async () => {
  const { running, logs, ends } = supervised(`let taken = 0;
    for (let n = 0; n < 1002; n++) taken += api.EventSend({ opcode: 27 });
    api.messageLog(taken);`);
  await ends();
  expect(logs.slice(1, -1)).toEqual(['its queue of 1000 events is full, and new ones are dropped (1 so far)', '1000']);
  expect(running.counts.droppedEvents).toBe(2);
});

test.each([
  ['calls', 5000, 2000, 'api.StateGet()'],
  ['writes and log lines', 500, 50, 'n % 2 ? api.varSet("$n", n) : api.messageLog(n)'],
])('its %s are slowed and counted after %i, to %i a second', async (_, burst, perSecond, call) => {
  const { running, clock, logs, ends } = supervised(`for (let n = 0; n < ${burst + 3}; n++) ${call};`);
  const pauses = vi.spyOn(clock, 'after');
  for (const slowed of [1, 2, 3]) {
    await expect.poll(() => running.counts.slowedCalls, LOW_PRIORITY).toBe(slowed);
    expect(pauses.mock.lastCall![0]).toBe(1000 / perSecond);
    clock.advance(1000 / perSecond);
  }
  await ends();
  expect(running.counts.slowedCalls).toBe(3);
  expect(logs).toContain('it makes too many calls, and is slowed (1 so far)');
});

test('a program that never starts is given 30 s each time, with pauses from 0.5 s to a minute', () => {
  const [clock, launches] = [new SimulatedClock(), [] as number[]];
  const launch = () => void launches.push(clock.now());
  createActor(programMachine.provide({ actions: { launch } }), { clock })
    .start()
    .send({ type: 'START' });
  while (launches.length < 10) clock.increment(100);
  const pauses = launches.slice(1).map((atMs, index) => (atMs - launches[index]) / 1000 - 30);
  expect(pauses).toEqual([0.5, 1, 2, 4, 8, 16, 32, 60, 60]);
});

test('a program that has not returned 5 s after SevEmergExit is killed', async () => {
  const { running, logs } = supervised('api.messageLog(process.pid); for (;;) await api.EventGet();');
  await expect.poll(() => logs).toHaveLength(2);
  const signal = () => process.kill(Number(logs[1]), 0);
  fakeTimers('Timeout');
  running.life.send({ type: 'STOP' });
  vi.advanceTimersByTime(4999);
  expect([running.state, signal()]).toEqual(['stopping', true]);
  vi.advanceTimersByTime(1);
  vi.useRealTimers();
  expect(logs[2]).toBe('has stopped: it did not return within 5 s of SevEmergExit');
  await vi.waitFor(() => expect(signal).toThrow('ESRCH'), { timeout: 30_000 });
});

test('a call takes numbers, a repeat and a menu up to their bounds, and throws past them', async () => {
  const pairs = [
    ['api.TimerSet(n, 1)', 0, -1],
    ['api.TimerSet(n, 1)', 255, 256],
    ['api.NumeditOpen(n, { min: 0, max: 1 })', 0, -1],
    ['api.NumeditOpen(n, { min: 0, max: 1 })', 255, 256],
    ['api.TimerRepeat(0, n)', 10, 9],
    ['api.MenuOpen({ items: Array.from({ length: n }, (_, code) => ({ label: "a", code })) })', 100, 101],
    ['api.MenuOpen({ items: [{ label: "a".repeat(n), code: 1 }] })', 80, 81],
  ];
  const attempt = ([call, ...values]) =>
    `for (const n of [${values}]) try { ${call}; api.messageLog('taken') } catch ({ message }) { api.messageLog(message) }`;
  const { logs, ends } = supervised(pairs.map(attempt).join('\n'));
  await ends();
  expect(logs.slice(1, -1)).toEqual(
    pairs.flatMap(([, bound]) => ['taken', expect.stringMatching(`too (big|small).*${bound}`)]),
  );
});
