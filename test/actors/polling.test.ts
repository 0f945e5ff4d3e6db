import { expect, onTestFinished, test } from 'vitest';
import { MemoryStore } from '../../actors/memory-store.js';
import { Runtime } from '../../actors/runtime/runtime.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import type { Driver, DriverLink } from '../../actors/driver.js';
import type { Batch } from '../../actors/store.js';
import { loadSite } from '../../api/controller/load-site.js';
import { makeSite } from '../support/sites.js';

const READ = 'IO plc.1.40 = readinputregisters';
const every = (seconds: number, actions: string) =>
  `HSYCOSTART : PROGRAMTIMER t = REPEAT ${seconds}\nPROGRAMTIMER t : ${actions}\nIO plc.1.40 = 9 : $seen = 1`;

/** Modbus's points, with a session that notes each commit and command in the order of their coming. */
async function running(rules: string, settings = {}, memory = new MemoryStore(), startMs = 0) {
  const ioServers = { plc: { type: 'modbus', host: '127.0.0.1' } };
  const config = { version: 1, timezone: 'UTC', ioServers, ...settings };
  const loaded = await loadSite(makeSite({ 'site.yaml': JSON.stringify(config), 'events.txt': rules }));
  const seen: string[] = [];
  const device = { value: '1', link: undefined as DriverLink | undefined };
  const open: Driver['open'] = (_, link) => {
    device.link = link;
    link.aligned();
    return {
      close() {},
      write(point, { value }, settle) {
        seen.push(value.startsWith('read') ? 'read' : 'write');
        if (value.startsWith('read')) link.report(point, device.value);
        settle();
      },
    };
  };
  const setup = loaded.servers.get('plc')!;
  const deployment = { ...loaded, servers: new Map([['plc', { ...setup, driver: { ...setup.driver, open } }]]) };
  const seqs: number[] = [];
  const commit = (batch: Batch) => {
    seen.push('commit');
    seqs.push(...batch.entries.map(({ seq }) => seq));
    return memory.commit(batch);
  };
  const clock = new VirtualClock(Date.UTC(2026, 5, 1, 10) + startMs);
  const listener = { released() {}, failed() {}, recovered() {}, deposed() {} };
  const runtime = new Runtime({ deployment, store: { load: () => memory.load(), commit }, clock, log() {}, listener });
  onTestFinished(() => runtime.halt());
  runtime.start();
  clock.advance(10_500);
  const during = (ms: number) => (seen.splice(0), clock.advance(ms), seen);
  return { runtime, clock, device, memory, seqs, during };
}

test('polling an unchanged register commits once in ten minutes, and the journal gets every input', async () => {
  const { runtime, seqs, during } = await running(every(1, READ));
  expect(during(590_000)).toEqual(Array(590).fill('read'));
  expect(during(20_000).toSorted()).toEqual(['commit', ...Array<string>(20).fill('read')]);
  await runtime.stop();
  expect(seqs).toEqual(Array.from({ length: runtime.state.lastInput.seq }, (_, index) => index + 1));
});

test('a changed reading is committed within flushSeconds, and what a rule makes of it at once', async () => {
  const { device, during } = await running(every(1, READ));
  device.value = '2';
  expect(during(6000)).toContain('commit');
  device.value = '9';
  expect(during(1000)).toEqual(['read', 'commit']);
});

test.each<[string, string, number, object?]>([
  ['also sets a variable', `${READ}, $n + 1`, 1],
  ['also writes', `${READ}, IO plc.1.3 = writesinglecoil:1`, 1],
  ['is over a minute from the next', READ, 61],
  ['runs with flushSeconds: 0', READ, 1, { storage: { flushSeconds: 0 } }],
])('a tick that %s is committed before its read', async (_, actions, seconds, settings) => {
  const { during } = await running(every(seconds, actions), settings);
  expect(during(seconds * 1000).slice(0, 2)).toEqual(['commit', 'read']);
});

test('a tick that asks for nothing is committed at once', async () => {
  const { during } = await running(every(1, '$same = 1'));
  expect(during(2000)).toEqual(['commit', 'commit']);
});

test('a poll does not overtake a write that waits for its commit', async () => {
  const { runtime, clock, during } = await running(every(1, READ));
  runtime.submit({ type: 'actions', text: 'IO plc.1.40 = writesingleregister:5' });
  const seen = during(0);
  expect(seen).toEqual(['commit', 'write']);
  seen.splice(0);
  runtime.submit({ type: 'actions', text: 'IO plc.1.40 = writesingleregister:6' });
  clock.stall(500);
  runtime.wake();
  clock.advance();
  expect(seen).toEqual(['commit', 'write', 'read']);
});

test('polling goes on after a power cut that loses its ticks', async () => {
  const rules = `USER go : PROGRAMTIMER t = REPEAT 1\nPROGRAMTIMER t : ${READ}`;
  const first = await running(rules);
  first.runtime.submit({ type: 'event', text: 'USER go' });
  first.during(300_000);
  first.runtime.halt();
  const { during } = await running(rules, {}, first.memory, 320_000);
  expect(during(3000)).toEqual(['read', 'read', 'read']);
});
