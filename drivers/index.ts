import type { Driver } from '../actors/driver.js';

/** Every driver, by its `type` in site.yaml. Each is imported only when a site uses it. */
export const DRIVERS: Readonly<Record<string, () => Promise<Driver>>> = {
  dummy: async () => (await import('./dummy/index.js')).dummyDriver,
  modbus: async () => (await import('./modbus/index.js')).modbusDriver,
  mqtt: async () => (await import('./mqtt/index.js')).mqttDriver,
  duelux: async () => (await import('./duelux/index.js')).dueluxDriver,
  dali: async () => (await import('./dali/index.js')).daliDriver,
  bacnet: async () => (await import('./bacnet/index.js')).bacnetDriver,
  dmx: async () => (await import('./dmx/index.js')).dmxDriver,
  irtrans: async () => (await import('./irtrans/index.js')).irtransDriver,
  knx: async () => (await import('./knx/index.js')).knxDriver,
  nats: async () => (await import('./nats/index.js')).natsDriver,
};
