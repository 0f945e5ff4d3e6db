import { connect } from 'node:net';
import type { ServerSetup } from '../../actors/driver.js';
import type { ProbeLink } from '../../actors/probe.js';
import { realClock } from '../../actors/runtime/clock.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { counted, messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { memoryIn } from '../../machines/connections/addresses.js';
import { EXIT, untilSignalled, type SiteOptions } from '../cli/conventions.js';
import { serverNamed } from '../cli/server-argument.js';
import { dataFolderOf, findAddress } from '../controller/data-folder.js';
import { loadSite, type LoadedSite } from '../controller/load-site.js';
import { queriesFor } from './queries.js';
import { linesOf, printable } from './rows.js';
import { probeBySynchronising } from './synchronise.js';

const MOST_ROWS = 10_000;

interface ProbeOptions extends SiteOptions {
  readonly read?: readonly string[];
  readonly seconds: number;
}

function setupOf({ servers }: LoadedSite, server: string): ServerSetup {
  const setup = serverNamed(servers, server);
  // The variables of other servers may stay unset.
  const text = JSON.stringify(setup.settings, (key, value: unknown) =>
    /^(label|room)$/.test(key) ? undefined : value,
  );
  const names = [...text.matchAll(/\$\{(\w+)\}/g)].map(([, name = '']) => name);
  const unset = names.find((name) => process.env[name] === undefined);
  if (unset !== undefined) throw new UserError(`${server} needs the environment variable ${unset}, which is not set`);
  return setup;
}

/** A crash leaves the address behind, so it counts only while something listens there. */
function isListening(address: string | undefined, signal: AbortSignal): Promise<boolean> {
  const url = URL.parse(address ?? '');
  if (!url) return Promise.resolve(false);
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const socket = connect({ host: url.hostname.replace(/^\[|\]$/g, ''), port, signal });
  return new Promise<boolean>((resolve) =>
    socket.on('connect', () => resolve(true)).on('error', () => resolve(false)),
  ).finally(() => socket.destroy());
}

function runProbe({ driver, settings }: ServerSetup, link: ProbeLink): Promise<void> {
  if (driver.probe) return driver.probe(settings, link);
  const harmless = driver.onlyReadsOnConnecting ? settings : driver.standbySettings?.(settings);
  if (harmless !== undefined) return probeBySynchronising(driver, harmless, link);
  throw new UserError('its type has no device to read, or cannot connect without sending to it');
}

export async function probeServer(folder: string, name: string, options: ProbeOptions): Promise<void> {
  const { data, read = [], seconds } = options;
  const server = name.toLowerCase();
  const loaded = await loadSite(folder, { data });
  const { site, secrets } = loaded;
  const setup = setupOf(loaded, server);
  const queries = queriesFor(site, server, read);
  const limit = new AbortController();
  const timeUp = new Error(`it did not finish within ${seconds} s; --seconds allows more`);
  const cancel = realClock.after(seconds * SECOND_MS, () => limit.abort(timeUp));
  // The driver must still say goodbye: a KNX gateway keeps an abandoned tunnel for two minutes.
  void untilSignalled('once').then(() => limit.abort(new Error('it was interrupted')));
  let [rows, failures] = [0, 0];
  const link: ProbeLink = {
    server,
    queries,
    memory: memoryIn(loaded.discoveries, server),
    clock: realClock,
    siteFolder: loaded.folder,
    timezone: site.zone.name,
    signal: limit.signal,
    log: (_level, message) => console.error(printable(`${server}: ${message}`, secrets)),
    isControllerRunning: () => isListening(findAddress(dataFolderOf(folder, data)), limit.signal),
    show(row) {
      if (row.failure !== undefined) failures++;
      if (++rows <= MOST_ROWS) console.log(linesOf(server, row, secrets).join('\n'));
    },
  };
  try {
    await runProbe(setup, link);
    const unlisted = rows > MOST_ROWS ? `; the first ${MOST_ROWS} are listed` : '';
    console.error(
      rows === 0
        ? `${server} answers, and has reported nothing`
        : `${counted(rows, 'point')}${failures > 0 ? `, ${failures} without a value` : ''}${unlisted}`,
    );
    if (failures > 0) process.exitCode = EXIT.finding;
  } catch (error) {
    const reason = printable(messageOf(error), secrets);
    if (error instanceof UserError) throw new UserError(`${server} cannot be probed: ${reason}`);
    console.error(`${server}: ${reason}`);
    process.exitCode = EXIT.finding;
  } finally {
    cancel();
  }
}
