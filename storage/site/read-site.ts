import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { NEWEST_BEHAVIOUR } from '../../machines/behaviour.js';
import type { Finding } from '../../machines/common/findings.js';
import { LIMITS } from '../../machines/common/limits.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import type { RuleFile } from '../../machines/rules/rule.js';
import { SCHEDULES_FILE } from '../../machines/schedules/schedule-rule.js';
import { SITE_FILE } from '../../machines/site/config.js';
import type { SiteSource } from '../../machines/site/site.js';
import { TOPOLOGY_FILE } from '../../machines/site/topology.js';
import { fileFindings } from './check-files.js';
import { codePageWarnings } from './code-pages.js';
import { CONFIG_FILES } from './config-file.js';
import { schedulesToAdd, unwrittenRules } from './migrated-schedules.js';
import { unreadable } from './open-yaml.js';
import { readSchedulesText, rulesIn } from './read-schedules.js';
import { readSettings, type Settings, type SettingsOptions } from './read-settings.js';
import { readText } from './read-text.js';
import { requireFolder, ruleFileNames } from './site-files.js';

export interface SiteFiles {
  readonly source: SiteSource;
  readonly settings: Settings;
  readonly schedulesText: string;
  /** Whether the settings or the schedules are faulty, and are an earlier version here. */
  readonly usesLastGood: boolean;
  /** What was wrong with the files themselves. */
  readonly findings: readonly Finding[];
}

export function withId(contents: Omit<SiteSource, 'id'>): SiteSource {
  const { config, schedules, ruleFiles } = contents;
  const id = createHash('sha256')
    .update(JSON.stringify([config, schedules, ruleFiles, NEWEST_BEHAVIOUR]))
    .digest('hex')
    .slice(0, 24);
  return { id, behaviour: NEWEST_BEHAVIOUR, config, schedules, ruleFiles };
}

function readRuleFiles(folder: string, lastGood: readonly RuleFile[], findings: Finding[]): RuleFile[] {
  const names = ruleFileNames(folder);
  if (names.length > LIMITS.ruleFiles)
    throw new UserError(`${folder} has ${names.length} rule files, and the limit is ${LIMITS.ruleFiles}`);
  let bytesLeft: number = LIMITS.allRuleFilesBytes;
  return names.flatMap((name) => {
    try {
      const text = readText(join(folder, name), LIMITS.fileBytes);
      if (text.length > bytesLeft)
        throw new UserError(
          `with it, the rule files pass their limit of ${LIMITS.allRuleFilesBytes} characters in all`,
        );
      bytesLeft -= text.length;
      return { name, text };
    } catch (error) {
      findings.push(unreadable(name, error));
      // As an empty file, it keeps the core from dropping the state of its rules.
      return lastGood.find((file) => file.name === name) ?? { name, text: '' };
    }
  });
}

/** Undefined if there is no copy, or it is faulty too. */
async function fromCopy<Result>(
  copy: string | undefined,
  read: (from: string) => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return copy === undefined ? undefined : await read(copy);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/**
 * Reads a site folder. A faulty site.yaml or schedules.yaml throws a `FindingsError`, unless there is a last good
 * version of it, in `lastGood` or in the folder `copy`: then that file stays as it was, and the others are read anew.
 */
export async function readSite(
  folder: string,
  options: SettingsOptions,
  lastGood?: SiteFiles,
  copy?: string,
): Promise<SiteFiles> {
  requireFolder(folder);
  const findings: Finding[] = [];
  let usesLastGood = false;
  async function attempt<Result>(
    read: (from: string) => Result | Promise<Result>,
    inForce: Result | undefined,
  ): Promise<Result | undefined> {
    try {
      return await read(folder);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const fallback = inForce ?? (await fromCopy(copy, read));
      if (!(error instanceof FindingsError) && !fallback) throw error;
      const faults = error instanceof FindingsError ? error.findings : [unreadable(CONFIG_FILES[0] ?? '', error)];
      findings.push(
        ...faults.map((fault) =>
          fallback
            ? { ...fault, hint: [fault.hint, 'the last good version stays in force'].filter(Boolean).join('; ') }
            : fault,
        ),
      );
      usesLastGood = true;
      return fallback;
    }
  }
  const settings = await attempt((from) => readSettings(folder, options, from), lastGood?.settings);
  const schedules = await attempt<{ text: string; rules: SiteSource['schedules'] }>(
    (from) => {
      const text = readSchedulesText(from);
      const written = rulesIn(text);
      const missing = schedulesToAdd(written, settings?.migrated?.schedules ?? []);
      return { text, rules: missing.length === 0 ? written : [...written, ...unwrittenRules(missing, written.length)] };
    },
    lastGood && { text: lastGood.schedulesText, rules: lastGood.source.schedules },
  );
  if (!settings || !schedules) throw new FindingsError(findings);
  const ruleFiles = readRuleFiles(folder, lastGood?.source.ruleFiles ?? [], findings);
  const typed = [SITE_FILE, SCHEDULES_FILE, TOPOLOGY_FILE, ...ruleFiles.map(({ name }) => name)];
  return {
    source: withId({ config: settings.redacted, schedules: schedules.rules, ruleFiles }),
    settings,
    schedulesText: schedules.text,
    usesLastGood,
    findings: [
      ...settings.warnings,
      ...findings,
      ...fileFindings(folder, ruleFiles),
      ...codePageWarnings(folder, typed),
    ],
  };
}
