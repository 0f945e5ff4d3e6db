import type { Log } from '../../actors/log.js';
import type { Clock } from '../../actors/runtime/clock.js';
import { LinkTimers } from '../link-timers.js';
import { BacnetClient } from './client.js';
import { PropertyReader } from './property-reader.js';
import type { BacnetSettings } from './settings.js';

export interface DeviceVisit {
  readonly client: BacnetClient;
  readonly reader: PropertyReader;
  /** The device's number, as it answers a Who-Is sent to it alone. Undefined if no answer comes here. */
  readonly askWhoItIs: () => Promise<number | undefined>;
}

/** Talks to a device for one command, beside a controller that may be running. Rejects if the device does not answer. */
export async function visitDevice<Result>(
  settings: BacnetSettings,
  { clock, log, signal }: { clock: Clock; log: Log; signal?: AbortSignal },
  work: (visit: DeviceVisit) => Promise<Result>,
): Promise<Result> {
  const timers = new LinkTimers(clock);
  let opened: BacnetClient | undefined;
  let announced: ((device: number | undefined) => void) | undefined;
  try {
    return await new Promise<Result>((resolve, reject) => {
      signal?.addEventListener('abort', () => reject(signal.reason as Error));
      const askWhoItIs = (): Promise<number | undefined> =>
        new Promise((answer) => {
          announced = answer;
          timers.after(2000 * settings.timeoutSeconds, () => answer(undefined));
          client.askWhoItIs();
        });
      const client = (opened = new BacnetClient(settings, {
        timers,
        log,
        ready: () => void work({ client, reader, askWhoItIs }).then(resolve, reject),
        lost: (reason) => reject(new Error(reason)),
        announced: (device) => announced?.(device),
      }));
      const reader = new PropertyReader(client, { timers, log }, settings.network === undefined ? 'ip' : 'routed');
    });
  } finally {
    timers.close();
    opened?.close();
  }
}
