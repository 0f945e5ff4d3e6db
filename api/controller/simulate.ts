import { dirname, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { MemoryStore } from '../../actors/memory-store.js';
import { runScenario, startOf } from '../../actors/simulation/run-scenario.js';
import { parseScenario, type Scenario } from '../../actors/simulation/scenario.js';
import type { Level } from '../../actors/steps.js';
import type { Store } from '../../actors/store.js';
import type { Finding } from '../../machines/common/findings.js';
import { LIMITS } from '../../machines/common/limits.js';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { readText } from '../../storage/site/read-text.js';
import { loadSite, type LoadedSite, type LoadOptions } from './load-site.js';

export interface SimulationOptions {
  readonly site: string;
  readonly scenario: Scenario;
  /** What a `reload`'s folder is relative to. */
  readonly scenarioFolder: string;
  readonly data?: string | undefined;
  readonly print: (at: number, line: string) => void;
  readonly log: (at: number, level: Level, message: string) => void;
  readonly found: (finding: Finding) => void;
  readonly yieldToOthers?: () => Promise<void>;
}

export function readScenario(file: string): Pick<SimulationOptions, 'scenario' | 'scenarioFolder'> {
  let text: string;
  try {
    text = readText(file, LIMITS.allRuleFilesBytes);
  } catch (error) {
    throw new UserError(`the scenario ${file} cannot be read: ${messageOf(error)}`);
  }
  return { scenario: parseScenario(file, text), scenarioFolder: dirname(file) };
}

interface OpenedStore {
  readonly store: Store;
  /** Does what a running controller does beside its commits. */
  finish?(site: LoadedSite): Promise<void>;
  close(): void;
}

async function openStore(data: string | undefined): Promise<OpenedStore> {
  if (data === undefined) return { store: new MemoryStore(), close: () => undefined };
  const [{ TrendWriter }, { openDataFolder }, { SqliteStore }] = await Promise.all([
    import('../../storage/trends/trend-writer.js'),
    import('../../storage/database/open.js'),
    import('../../storage/store/sqlite-store.js'),
  ]);
  const folder = await openDataFolder(data, { durable: false });
  return {
    store: new SqliteStore(folder.database),
    finish: ({ config }) => new TrendWriter(folder.database, () => Promise.resolve()).catchUp(config.history),
    close: () => folder.close(),
  };
}

/** Runs a scenario on the virtual clock, and returns the expectations that failed. */
export async function runSimulation(options: SimulationOptions): Promise<string[]> {
  const { site, scenario, scenarioFolder, data, found, ...output } = options;
  const load = async (folder: string, at: LoadOptions['at'], lastGood?: LoadedSite): Promise<LoadedSite> => {
    const loaded = await loadSite(folder, { lastGood, at, data });
    loaded.findings.forEach((finding) => found(finding));
    return loaded;
  };
  let current = await load(site, ({ zone }) => startOf(scenario, zone));
  const opened = await openStore(data);
  try {
    const failures = await runScenario(scenario, current, {
      yieldToOthers: () => setImmediate(),
      ...output,
      store: opened.store,
      discoveries: current.discoveries,
      reload: async (folder, at) =>
        (current = await load(folder === undefined ? current.folder : resolve(scenarioFolder, folder), at, current)),
    });
    await opened.finish?.(current);
    return failures;
  } finally {
    opened.close();
  }
}
