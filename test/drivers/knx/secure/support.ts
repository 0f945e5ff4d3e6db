import { expect, onTestFinished } from 'vitest';
import type { DriverLink } from '../../../../actors/driver.js';
import { VirtualClock } from '../../../../actors/runtime/virtual-clock.js';
import { knxDriver } from '../../../../drivers/knx/index.js';
import type { KnxSettings } from '../../../../drivers/knx/settings.js';
import type { Command } from '../../../../machines/commands.js';
import { bytes } from './examples.js';
import { GROUP_KEY, PASSWORD } from './keyrings.js';
import { peerSeal } from './peer.js';

export const POINTS = {
  lock: { address: '1/1/1', type: '5.010' },
  lamp: { address: '2/0/2', type: '1.001' },
};

export function settingsWith(keyring: string, settings: object = {}, secure: object = {}) {
  const given = { type: 'knx', host: '127.0.0.1', points: POINTS, ...settings };
  const parsed = knxDriver.settings.parse({
    ...given,
    secure: { keyring: 'a.knxkeys', password: PASSWORD, ...secure },
  });
  return knxDriver.includeFiles!(parsed, () => keyring);
}

/** The APDU, in hex, with which a device writes one byte to 1/1/1. */
export const securedWrite = (value: number, sequence: number, from = '1105', control = '10') =>
  peerSeal(GROUP_KEY, `${from}0901`, sequence, Buffer.of(...bytes('0080'), value), control).toString('hex');

export const soon = <Value>(read: () => Value) => expect.poll(read, { interval: 2 });

/** One link on real sockets and the virtual clock. What it remembers reaches `disk` at `commit`. */
export function secureLink(settings: KnxSettings, { disk = new Map<string, string>(), wallMs = 0 } = {}) {
  const clock = new VirtualClock(wallMs);
  const [memory, values] = [new Map(disk), new Map<string, string>()];
  const seen = { state: 'connecting', reports: [] as string[], logs: [] as string[], settled: [] as string[] };
  const store = { inputs: 0, writes: 0, isStalled: false };
  const commit = () => memory.forEach((value, key) => disk.set(key, value));
  const link: Partial<DriverLink> = {
    clock,
    log: (_level, message) => seen.logs.push(message),
    connected: () => (seen.state = 'synchronising'),
    aligned: () => (seen.state = 'online'),
    lost: (reason) => ((seen.state = reason), session.close()),
    report(point, value) {
      if (values.get(point) !== value) store.inputs++;
      values.set(point, value);
      seen.reports.push(`${point} ${value}`);
    },
    together: (read) => read(),
    lastValue: (point) => values.get(point),
    remember: (key, value) => (store.writes++, memory.set(key, value!)),
    recall: (key) => memory.get(key),
    inputCount: () => store.inputs + store.writes,
    whenCommitted: (callback) => void (store.isStalled || setImmediate(() => (commit(), callback()))),
  };
  const session = knxDriver.open(settings, link as DriverLink);
  onTestFinished(() => session.close());
  async function write(point: string, value: string) {
    clock.advance(50);
    return new Promise((settle) => session.write(point, { value } as Command, settle));
  }
  return { clock, seen, store, disk, commit, session, write };
}
