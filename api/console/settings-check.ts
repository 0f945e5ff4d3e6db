// The findings of a site.yaml that is not yet saved, in words that hold no secret.
import { setImmediate } from 'node:timers/promises';
import { DRIVERS } from '../../drivers/index.js';
import type { Finding } from '../../machines/common/findings.js';
import { FindingsError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { withoutExcerpt, withStandIns, type Restored } from '../../storage/site/hidden-settings.js';
import { readOpenedSettings } from '../../storage/site/read-settings.js';
import { withDiscoveries } from '../../machines/site/site.js';
import { withId } from '../../storage/site/read-site.js';
import { YamlFile } from '../../storage/site/yaml-file.js';
import { settingsFaults } from '../controller/load-site.js';
import { prepareSite } from '../controller/prepare-site.js';
import { storedDiscoveries } from '../controller/stored-discoveries.js';
import { isOwnName } from '../http/access.js';

export interface Surroundings {
  readonly folder: string;
  readonly data?: string;
  /** The name by which the editor's browser reaches the controller. */
  readonly hostName: string;
}

async function findingsOf(
  text: string,
  environment: NodeJS.ProcessEnv,
  { folder, data, hostName }: Surroundings,
): Promise<Finding[]> {
  try {
    const file = new YamlFile(SITE_FILE, text);
    const options = { drivers: DRIVERS, needsSecrets: true, environment };
    const { config, redacted, warnings } = await readOpenedSettings(folder, options, {
      file,
      text,
      migrated: undefined,
    });
    const compiled = await prepareSite(withId({ config: redacted, schedules: [], ruleFiles: [] }));
    const site = withDiscoveries(compiled, await storedDiscoveries(compiled, data === undefined ? [] : [data]));
    const lockOut = `you reach the console as ${hostName}, which this would refuse`;
    return [
      // Elsewhere a warning, since the certificate may be on another machine. Here it is not.
      ...warnings.map((each): Finding => (each.message.startsWith('http.tls') ? { ...each, severity: 'error' } : each)),
      ...settingsFaults(site).map(({ path, severity, message, hint }) => ({
        ...file.finding(path, message, hint, true),
        severity,
      })),
      ...(isOwnName(config.http, hostName)
        ? []
        : [file.finding(['http', 'hostNames'], lockOut, 'keep it in http.hostNames')]),
    ];
  } catch (error) {
    if (error instanceof FindingsError) return [...error.findings];
    throw error;
  }
}

const standInEnvironment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(
    Object.entries(process.env).map(([name, value = '']) => [name, /^\d+$/.test(value) ? '1' : `\${${name}}`]),
  );

/**
 * A message can quote a value in part, or respelt. So the draft is checked a second time with no secret in it, and only
 * a message that comes both times is passed on.
 */
export async function checkSettings(draft: string, restored: Restored, around: Surroundings): Promise<Finding[]> {
  const findings = await findingsOf(restored.text, process.env, around);
  if (findings.length === 0) return [];
  await setImmediate();
  const harmless = await findingsOf(withStandIns(draft), standInEnvironment(), around);
  return findings.map(({ file, line: realLine, severity, message, hint }) => {
    const line = file === SITE_FILE ? restored.lineInDraft(realLine) : realLine;
    const twin = harmless.find((each) => each.line === line && each.message === message && each.hint === hint);
    if (twin) return withoutExcerpt(twin);
    const vague = 'something is wrong here, and to say what could give a secret away';
    return { file, line, column: 1, severity, message: vague, hint: 'look over the key, and type its value anew' };
  });
}
