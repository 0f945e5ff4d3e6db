import { expect, test } from 'vitest';
import { connect, deviceWith } from './support.js';

const rules = 'WHILE IO ahu.bi1 = 1 : IO ahu.ao1 = 80 ELSE IO ahu.ao1 = null';
const often = { pollSeconds: 0.05, cov: false };

async function commandedAndStopped(settings = {}) {
  const device = await deviceWith();
  const ahu = await connect(device, { ...often, ...settings }, { rules });
  await ahu.reads('ao1', '80');
  await ahu.drained();
  await ahu.runtime.stop();
  device.requests.length = 0;
  return { device, store: ahu.store, slots: () => device.objects.ao1.priorities };
}

test('a write from before a restart of Castellan is sent again when the device drops it', async () => {
  const { device, store, slots } = await commandedAndStopped();
  await connect(device, often, { rules, store });
  await expect.poll(() => device.requests.some(({ property }) => property === 87)).toBe(true);
  device.command('ao1', 16, null);
  await expect.poll(() => slots()[15]).toBe(80);
});

test('the next write after a change of priority takes back the value at the old one', async () => {
  const { device, store, slots } = await commandedAndStopped({ priority: 10 });
  const ahu = await connect(device, { ...often, priority: 12 }, { rules, store });
  device.set('bi1', { value: 0 });
  await ahu.reads('ao1', '10');
  expect(slots()).toEqual(Array(16).fill(null));
});

test.each([
  [3, 80],
  [10, null],
])('a device that is busy for %i tries ends with %s', async (busyTries, slot) => {
  const device = await deviceWith();
  const ahu = await connect(device, { cov: false });
  let tries = 0;
  device.meddle = ({ service, invokeId }) => {
    if (service !== 'write' || ++tries > busyTries) return undefined;
    device.command('ao1', 16, null);
    return (_, send) => send(device.wrap(Buffer.from([0x50, invokeId, 15, 0x91, 0, 0x91, 3])));
  };
  await ahu.write('ao1', '80');
  await ahu.hasten(() => ahu.runtime.supervisor.outbox.depth('ahu') === 0, 1000);
  expect([tries, device.objects.ao1.priorities[15]]).toEqual([Math.min(busyTries + 1, 10), slot]);
  expect(/device busy/.test(ahu.logs.join())).toBe(slot === null);
});
