import { join, relative } from 'node:path';
import type { Driver, ServerSetup } from '../../actors/driver.js';
import { scrub } from '../../actors/runtime/deployment.js';
import { isError, type Finding } from '../../machines/common/findings.js';
import { LIMITS } from '../../machines/common/limits.js';
import { didYouMean, messageOf, quote } from '../../machines/common/text.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { siteConfigSchema, type ServerConfig, type SiteConfig } from '../../machines/site/config.js';
import { tlsFindings } from './check-tls.js';
import { machineZone, openConfig, type ConfigFile } from './config-file.js';
import { readText } from './read-text.js';
import { Secrets } from './secrets.js';
import { pathInside } from './site-files.js';
import type { YamlFile } from './yaml-file.js';

/** Each driver's module is imported only when a site uses it. */
export type DriverTable = Readonly<Record<string, () => Promise<Driver>>>;

export interface SettingsOptions {
  readonly drivers: DriverTable;
  /** A rehearsal connects to nothing, so an unset `${NAME}` is then only a warning. */
  readonly needsSecrets: boolean;
  /** By default the process's own. */
  readonly environment?: NodeJS.ProcessEnv;
}

export interface Settings {
  /** With its secrets: for the edge alone. */
  readonly config: SiteConfig;
  readonly redacted: SiteConfig;
  readonly secrets: readonly string[];
  readonly servers: ReadonlyMap<string, ServerSetup>;
  /** Further files that the settings name, relative to the site. */
  readonly includedFiles: readonly string[];
  /** The files that the settings were read from, by name: with their secrets, and the main one last. */
  readonly texts: ReadonlyMap<string, string>;
  /** Where each calendar is declared. */
  readonly calendarLines: ReadonlyMap<string, number>;
  readonly warnings: readonly Finding[];
  /** Set where the site is in an older format, and was migrated in memory. */
  readonly migrated: ConfigFile['migrated'];
}

async function readServer(
  file: YamlFile,
  name: string,
  entry: ServerConfig,
  drivers: DriverTable,
  readFile: (name: string) => string,
): Promise<ServerSetup> {
  const path = ['ioServers', name];
  const load = Object.hasOwn(drivers, entry.type) ? drivers[entry.type] : undefined;
  if (!load) {
    const hint = didYouMean(entry.type, Object.keys(drivers)) ?? `the types are ${Object.keys(drivers).join(', ')}`;
    throw new FindingsError([file.finding([...path, 'type'], `unknown server type ${quote(entry.type)}`, hint)]);
  }
  const driver = await load();
  const settings = file.check(driver.settings, entry, path);
  try {
    return { driver, settings: driver.includeFiles?.(settings, readFile) ?? settings };
  } catch (error) {
    if (error instanceof FindingsError || !(error instanceof UserError)) throw error;
    throw new FindingsError([file.finding(path, error.message)]);
  }
}

function serverFindings(file: YamlFile, servers: ReadonlyMap<string, ServerSetup>): Finding[] {
  const all = [...servers];
  return all.flatMap(([name, { driver, settings }], index) => {
    if (!driver.check) return [];
    const earlier = all.slice(0, index).filter(([, other]) => other.driver === driver);
    return driver
      .check(settings, new Map(earlier.map(([other, setup]) => [other, setup.settings])))
      .map(({ path, severity, message, hint }) => ({
        ...file.finding(['ioServers', name, ...path], message, hint),
        severity,
      }));
  });
}

async function checkSettings(
  folder: string,
  from: string,
  { file, text, migrated }: ConfigFile,
  secrets: Secrets,
  options: SettingsOptions,
): Promise<Settings> {
  const value = secrets.fillIn(file.value ?? {}, options.environment ?? process.env);
  const unset = secrets.missing.map(({ name, path }): Finding => ({
    ...file.finding(path, `the environment variable ${name} is not set`),
    severity: options.needsSecrets ? 'error' : 'warning',
  }));
  if (unset.some(isError)) throw new FindingsError(unset);
  // Only to find the secrets, before any message could quote one.
  secrets.redact(value);
  const parsed = file.check(siteConfigSchema, value);
  const includedFiles = migrated ? [file.name] : [];
  const texts = new Map<string, string>();
  const readFile = (name: string): string => {
    try {
      includedFiles.push(name);
      const path = relative(folder, pathInside(folder, name));
      const included = readText(join(from, path), LIMITS.settingsFileBytes);
      texts.set(path, included);
      return included;
    } catch (error) {
      throw new UserError(`${name} cannot be read: ${messageOf(error)}`);
    }
  };
  const servers = new Map<string, ServerSetup>();
  const faults: Finding[] = [];
  for (const [name, entry] of Object.entries(parsed.ioServers)) {
    try {
      servers.set(name, await readServer(file, name, entry, options.drivers, readFile));
    } catch (error) {
      if (!(error instanceof FindingsError)) throw error;
      faults.push(...error.findings);
    }
  }
  if (faults.length > 0) throw new FindingsError(faults);
  const ioServers = Object.fromEntries([...servers].map(([name, { settings }]) => [name, settings as ServerConfig]));
  const config = { ...parsed, ioServers, timezone: parsed.timezone ?? machineZone() };
  const redacted = secrets.redact(config);
  const ignored = secrets.ignored.map(({ path, message, hint }): Finding => ({
    ...file.finding(path, message, hint),
    severity: 'warning',
  }));
  const unusable = [...tlsFindings(folder, file, config), ...serverFindings(file, servers)].map((finding) => ({
    ...finding,
    message: scrub(finding.message, secrets.texts),
  }));
  const warnings = [...file.changedSecrets, ...unset, ...ignored, ...unusable, ...(migrated?.warnings ?? [])];
  includedFiles.push(...Object.values(config.calendars).flatMap((calendar) => calendar.file ?? []));
  const calendarLines = new Map(Object.keys(config.calendars).map((name) => [name, file.lineOf(['calendars', name])]));
  texts.set(file.name, text);
  return { config, redacted, texts, secrets: secrets.texts, servers, includedFiles, calendarLines, warnings, migrated };
}

/** Reads and checks the configuration, or a copy of it in the folder `from`. Throws a `FindingsError` if it is faulty. */
export async function readSettings(folder: string, options: SettingsOptions, from = folder): Promise<Settings> {
  return readOpenedSettings(folder, options, openConfig(from), from);
}

/** The same, for a configuration that need not be saved yet. */
export async function readOpenedSettings(
  folder: string,
  options: SettingsOptions,
  opened: ConfigFile,
  from = folder,
): Promise<Settings> {
  const secrets = new Secrets();
  try {
    return await checkSettings(folder, from, opened, secrets, options);
  } catch (error) {
    if (!(error instanceof FindingsError)) throw error;
    throw new FindingsError(
      error.findings.map((finding) => ({ ...finding, message: scrub(finding.message, secrets.texts) })),
    );
  }
}
