import { expect, test } from 'vitest';
import { realClock } from '../../../actors/runtime/clock.js';
import { listObjects } from '../../../drivers/bacnet/object-list.js';
import { readOne, writeValue } from '../../../drivers/bacnet/services.js';
import { bacnetSettings } from '../../../drivers/bacnet/settings.js';
import { visitDevice } from '../../../drivers/bacnet/visit.js';
import { deviceWith, PLANT, sensors, settingsFor } from './support.js';

const visit = (device, work, more = {}) =>
  visitDevice(bacnetSettings.parse(settingsFor(device, more)), { clock: realClock, log: () => undefined }, work);
const list = async (device, more = {}) =>
  (await visit(device, (opened) => listObjects(opened, more.device), more)).objects.map(({ label }) => label);
const wholeLists = (device) =>
  device.requests.filter(({ property, index }) => property === 76 && index === undefined).length;

test('two long lists at once come in segments, each whole', async () => {
  const devices = [await deviceWith(sensors(700)), await deviceWith(sensors(500))];
  expect(await Promise.all(devices.map((device) => list(device)))).toEqual(
    devices.map(({ objects }) => Object.keys(objects)),
  );
  expect(devices.map((device) => device.requests.some(({ index }) => index === 0))).toEqual([false, false]);
});

test('a lost last segment costs one more try', async () => {
  const device = await deviceWith(sensors(700));
  device.losesSegment = (index) => index === 2 && wholeLists(device) === 1;
  expect([await list(device, { timeoutSeconds: 1 }), wholeLists(device)]).toEqual([Object.keys(device.objects), 2]);
});

test.each([[[]], [['readMany']]])('a device that cannot segment is read by index; it lacks %j', async (lacks) => {
  const device = await deviceWith(sensors(320), { segments: false, lacks });
  expect(await list(device)).toEqual(Object.keys(device.objects));
});

test('an answer of more than 200 segments is broken off', async () => {
  const device = await deviceWith();
  device.meddle =
    ({ port }) =>
    (answer) =>
      device.segment([...answer.subarray(6, 9), ...Array(201 * 1476).fill(0)], port);
  const answer = await visit(device, ({ client }) =>
    client.request(readOne({ object: { type: 0, instance: 1 }, property: 85 })),
  );
  expect(answer.reason).toBe('the device says "buffer overflow"');
});

test('a device that does not tell its number needs it in the settings', async () => {
  const device = await deviceWith(PLANT, { ignores: ['whoIs'] });
  await expect(list(device, { timeoutSeconds: 0.5 })).rejects.toThrow('give that as device in site.yaml');
  expect(await list(device, { device: 1234 })).toHaveLength(9);
});

test('a Reject is told from an Abort with the same number', async () => {
  const device = await deviceWith(sensors(400), { segments: false });
  const reasons = await visit(device, async ({ client }) => [
    (await client.request(writeValue({ type: 0, instance: 1 }, { type: 9, value: 1 }, 16))).reason,
    (await client.request(readOne({ object: { type: 8, instance: 1234 }, property: 76 }))).reason,
  ]);
  expect(reasons).toEqual(['the device says "invalid tag"', 'the device says "segmentation not supported"']);
});
