import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Deployment } from '../../actors/runtime/deployment.js';
import { DRIVERS } from '../../drivers/index.js';
import { undeliverableSteps } from '../../machines/alarms/check-escalation.js';
import type { Finding } from '../../machines/common/findings.js';
import { deafMeters } from '../../machines/meters/check-meters.js';
import { PROGRAMS_FOLDER } from '../../machines/programs/limits.js';
import { checkRules } from '../../machines/rules/check.js';
import { checkSchedules } from '../../machines/schedules/check-schedules.js';
import { deadNetworkSettings } from '../../machines/site/check-network.js';
import { idlePointEntries, missingPoint } from '../../machines/site/check-points.js';
import { withDiscoveries, type Site } from '../../machines/site/site.js';
import { placedInConfig } from '../../storage/site/config-file.js';
import { readSite, type SiteFiles } from '../../storage/site/read-site.js';
import { readTopology } from '../../storage/site/topology-file.js';
import { dataFolderOf } from './data-folder.js';
import { prepareSite } from './prepare-site.js';
import { SiteCalendars } from './site-calendars.js';
import { storedDiscoveries } from './stored-discoveries.js';

export interface LoadedSite extends Deployment {
  readonly files: SiteFiles;
  readonly calendars: SiteCalendars;
  readonly findings: readonly Finding[];
  /** What the site was checked against: see `storedDiscoveries`. */
  readonly discoveries: ReadonlyMap<string, string>;
}

export interface LoadOptions {
  /** Set when the site is going to connect to its servers. */
  readonly needsSecrets?: boolean;
  /** For a reload: what stays in force in place of a faulty file. */
  readonly lastGood?: LoadedSite | undefined;
  /** For a start: the folder with a copy of the files that last loaded. */
  readonly lastGoodCopy?: string | undefined;
  /** The time for which calendars are worked out, and the last that they must cover. By default, now. */
  readonly at?: number | ((site: Site) => number) | undefined;
  readonly toAt?: number | ((site: Site) => number) | undefined;
  /** Where downloaded calendars and discovered datapoints are kept, if not in the site's folder. */
  readonly data?: string | undefined;
}

/** What shows in site.yaml only once the site is compiled. */
export const settingsFaults = (site: Site): Parameters<typeof placedInConfig>[1] => [
  ...idlePointEntries(site),
  ...undeliverableSteps(site),
  ...deafMeters(site),
  ...deadNetworkSettings(site.config),
];

/** Reads, compiles and checks a site folder. Throws a `UserError` if it cannot be used. */
export async function loadSite(
  folder: string,
  { needsSecrets = false, lastGood, lastGoodCopy, at = Date.now(), toAt = at, data }: LoadOptions = {},
): Promise<LoadedSite> {
  const files = await readSite(folder, { drivers: DRIVERS, needsSecrets }, lastGood?.files, lastGoodCopy);
  const dataFolders = [dataFolderOf(folder, data), dataFolderOf(folder, undefined)];
  const compiled = await prepareSite(files.source);
  const discoveries = await storedDiscoveries(compiled, dataFolders);
  const site = withDiscoveries(compiled, discoveries);
  const { config, servers, secrets } = files.settings;
  const topology = readTopology(folder, (point) => missingPoint(site, point));
  const calendars = new SiteCalendars(
    site,
    files.settings,
    { siteFolder: folder, dataFolders, willDownload: needsSecrets },
    lastGood?.calendars,
  );
  const timeOf = (time: typeof at): number => (typeof time === 'number' ? time : time(site));
  await calendars.moveTo(timeOf(at), timeOf(toAt));
  const findings = [
    ...files.findings,
    ...placedInConfig(folder, settingsFaults(site)),
    ...calendars.findings(timeOf(at)),
    ...checkSchedules(site),
    ...checkRules(
      site,
      topology.devices.map(({ point }) => point),
    ),
    ...topology.findings,
  ];
  return { site, folder: resolve(folder), servers, secrets, config, files, calendars, findings, discoveries };
}

export const hasPrograms = ({ folder, config }: LoadedSite): boolean =>
  existsSync(join(folder, PROGRAMS_FOLDER)) || Object.keys(config.programs).length > 0;
