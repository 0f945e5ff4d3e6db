import { expect, onTestFinished } from 'vitest';
import { PointCatalogue } from '../../../api/controller/point-catalogue.js';
import { TestDevice } from '../../support/bacnet-device.js';
import { runServer } from '../../support/modbus-peers.js';

export const PLANT = {
  ai1: { name: 'Außenluft <b>', value: 21.3, units: 62 },
  ao1: { name: 'Valve', value: 10, units: 98 },
  av1: { name: 'Set point', value: 20.5 },
  bi1: { name: 'Filter', value: 1, texts: ['Clean', 'Dirty'] },
  bo1: { name: 'Fan' },
  bv1: { name: 'Night' },
  msi1: { name: 'Stage', value: 2 },
  mso1: { name: 'Speed', value: 1 },
  msv1: { name: 'Mode', value: 1, texts: ['Off', 'Heat', 'Cool'] },
};

export const sensors = (count: number, first = 0) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`ai${index}`, { value: first + index }]));

export async function deviceWith(objects = PLANT, habits = {}) {
  const device = await new TestDevice(objects, habits).listen();
  onTestFinished(() => device.close());
  return device;
}

/** Each object is a point of its own name. */
export const settingsFor = (device, settings = {}) => ({
  type: 'bacnet',
  host: '127.0.0.1',
  localAddress: '127.0.0.1',
  port: device.port,
  timeoutSeconds: 5,
  ...settings,
  points: {
    ...Object.fromEntries(Object.keys(device.objects).map((key) => [key, { object: key }])),
    ...settings.points,
  },
});

export async function connect(device, settings = {}, { rules = '', store = undefined, time = undefined } = {}) {
  const ahu = await runServer('ahu', settingsFor(device, settings), { 'events.txt': rules }, store, {}, time);
  await ahu.reads('connection', 'online');
  return {
    ...ahu,
    all: (points: string) => points.split(' ').map(ahu.read),
    info: (point: string) => new PointCatalogue(ahu.runtime.state).info(`ahu.${point}`),
    subscribed: (count = Object.keys(device.objects).length) =>
      expect.poll(() => device.subscriptions.size).toBe(count),
  };
}
