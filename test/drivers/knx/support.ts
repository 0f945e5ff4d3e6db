import { setImmediate as turn } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import type { DriverLink } from '../../../actors/driver.js';
import { VirtualClock } from '../../../actors/runtime/virtual-clock.js';
import { knxDriver } from '../../../drivers/knx/index.js';
import type { Command } from '../../../machines/commands.js';
import { knxGateway } from '../../support/knx-gateway.js';

export const POINTS = {
  lamp: { address: '1/1/1', type: '1.001' },
  count: { address: '2/0/2', type: '5.010' },
};

/** Loopback delivers as it sends, so a few turns of the event loop bring every answer. */
export async function exchange() {
  for (let count = 0; count < 8; count++) await turn();
}

/** The driver on a real socket and the virtual clock. */
export function knxSession(settings: object, startMs = 0) {
  const clock = new VirtualClock(startMs);
  const values = new Map<string, string>();
  const seen = { state: 'connecting', reports: [] as string[], logs: [] as string[], settled: [] as string[] };
  const link: Partial<DriverLink> = {
    clock,
    timezone: 'Europe/Rome',
    log: (_level, message) => seen.logs.push(message),
    connected: () => (seen.state = 'synchronising'),
    aligned: () => (seen.state = 'online'),
    resynchronise: () => seen.reports.push('quietly'),
    lost: (reason) => ((seen.state = reason), session.close()),
    report: (point, value) => (values.set(point, value), seen.reports.push(`${point} ${value}`)),
    reportStored: (point, value) => seen.reports.push(`stored ${point} ${value}`),
    unreadable: (points) => seen.reports.push(`unreadable ${[...points].join()}`),
    together: (read) => read(),
    lastValue: (point) => values.get(point),
  };
  const session = knxDriver.open(knxDriver.settings.parse({ type: 'knx', ...settings }), link as DriverLink);
  onTestFinished(() => session.close());
  return {
    ...{ clock, seen, session, values },
    write: (point: string, value: string) =>
      session.write(point, { value } as Command, (refusal) => seen.settled.push(refusal ?? value)),
    /** Lets time pass in steps, with the datagrams of each. */
    async pass(ms: number, stepMs = 50) {
      await exchange();
      for (let left = ms; left > 0; left -= stepMs) {
        clock.advance(Math.min(left, stepMs));
        await exchange();
      }
    },
  };
}

export async function tunnelTo(settings: object = {}, { devices = {}, startMs = 0, ...options } = {}) {
  const gateway = Object.assign(await knxGateway(options), { devices });
  const driver = knxSession({ host: '127.0.0.1', port: gateway.port, points: POINTS, ...settings }, startMs);
  await expect.poll(() => driver.seen.state, { interval: 2 }).not.toBe('connecting');
  return { gateway, ...driver };
}
