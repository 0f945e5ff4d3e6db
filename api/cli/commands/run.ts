import type { Log } from '../../../actors/log.js';
import { standardOutput } from '../../controller/log-output.js';
import { untilSignalled, type SiteOptions } from '../conventions.js';
import { keepHeapSmall } from '../small-heap.js';
import { ignoreStraySignals } from '../signals.js';
import { timesFor, timezoneOfFolder } from '../site-time.js';

interface RunOptions extends SiteOptions {
  readonly port?: number;
  readonly host?: string;
  readonly json?: boolean;
}

export async function runSite(site: string, { data, port, host, json }: RunOptions): Promise<void> {
  // Before the imports, so that a signal during the start still ends in a clean stop.
  const signalled = untilSignalled('on');
  let log: Log = () => undefined;
  ignoreStraySignals((level, message) => log(level, message));
  const [{ launch }, { jsonLog, readableLog, withoutRepeats }] = await Promise.all([
    import('../../controller/launch.js'),
    import('../../controller/logs.js'),
  ]);
  log = withoutRepeats(
    json ? await jsonLog() : readableLog(undefined, await timesFor(process.stderr, () => timezoneOfFolder(site))),
  );
  const controller = await launch({ site, data, port, host, log });
  keepHeapSmall();
  standardOutput('stdout').write(`ready ${controller.web.url}\n`);
  log('info', `stopping on ${await signalled}`);
  await controller.stop();
  // A socket that a library has left open must not delay the exit.
  setTimeout(() => process.exit(), 1000).unref();
}
