// site.yaml before and after an import. Nothing is saved that would not load, or that means anything else than before.
import { isDeepStrictEqual } from 'node:util';
import { DRIVERS } from '../../drivers/index.js';
import { findingHeadline } from '../../machines/common/findings.js';
import { LIMITS } from '../../machines/common/limits.js';
import { listed } from '../../machines/common/text.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { addPoints, type PointEntry } from '../../storage/site/add-points.js';
import { openConfig } from '../../storage/site/config-file.js';
import { openFile, saveFile } from '../../storage/site/edit-file.js';
import { readOpenedSettings, type Settings } from '../../storage/site/read-settings.js';
import { YamlFile } from '../../storage/site/yaml-file.js';

const OPTIONS = { drivers: DRIVERS, needsSecrets: false };

export interface SiteDraft {
  readonly settings: Settings;
  /** Checks the file with these points added, and gives the function that saves it. */
  withPoints(server: string, points: ReadonlyMap<string, PointEntry>): Promise<() => void>;
}

interface Written {
  readonly ioServers: Record<string, { points?: Record<string, unknown> }>;
}

/** An alias or a merge key can make an edit in one place change another. */
function onlyAdds(before: unknown, after: unknown, server: string, added: ReadonlyMap<string, PointEntry>): boolean {
  const { ioServers, ...rest } = before as Written;
  const name = Object.keys(ioServers).find((each) => each.toLowerCase() === server) ?? server;
  const written = (after as Written).ioServers[name]?.points ?? {};
  const points = {
    ...ioServers[name]?.points,
    ...Object.fromEntries([...added.keys()].map((id) => [id, written[id]])),
  };
  return isDeepStrictEqual(after, { ...rest, ioServers: { ...ioServers, [name]: { ...ioServers[name], points } } });
}

export async function openDraft(folder: string): Promise<SiteDraft> {
  // Opened first: should the file change after this, the save is refused.
  const opened = openFile(folder, SITE_FILE, LIMITS.settingsFileBytes);
  const config = openConfig(folder);
  if (config.migrated) throw new UserError(`this site has no ${SITE_FILE} yet; castellan migrate writes one`);
  const settings = await readOpenedSettings(folder, OPTIONS, config);
  return {
    settings,
    async withPoints(server, points) {
      const shared = new UserError(
        `${server} shares its settings through & and * in ${SITE_FILE}, so nothing was added; write them out for it`,
      );
      const text = addPoints(config.file, opened.text, server, points);
      if (text === undefined) throw shared;
      const bytes = Buffer.byteLength(text);
      if (bytes > LIMITS.settingsFileBytes)
        throw new UserError(`${SITE_FILE} would have ${bytes} bytes, and the limit is ${LIMITS.settingsFileBytes}`);
      try {
        const file = new YamlFile(SITE_FILE, text);
        if (!onlyAdds(config.file.value, file.value, server, points)) throw shared;
        await readOpenedSettings(folder, OPTIONS, { file, text, migrated: undefined });
      } catch (error) {
        if (!(error instanceof FindingsError)) throw error;
        const faults = listed(error.findings.map(findingHeadline), 3);
        throw new UserError(`nothing was added, since ${SITE_FILE} would not load with these points: ${faults}`);
      }
      return () => void saveFile(folder, opened, text, LIMITS.settingsFileBytes);
    },
  };
}
