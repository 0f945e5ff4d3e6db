import { open, stat } from 'node:fs/promises';
import type { EtsContents } from '../../drivers/knx/ets/group-address.js';
import { readExport } from '../../drivers/knx/ets/exports.js';
import { ETS_LIMITS } from '../../drivers/knx/ets/limits.js';
import { readProject } from '../../drivers/knx/ets/project.js';
import { UserError } from '../../machines/common/user-error.js';
import { readBytes } from '../../storage/site/read-text.js';
import { askPassword } from '../cli/ask-password.js';
import { exportText } from './export-text.js';

const PASSWORD_VARIABLE = 'CASTELLAN_IMPORT_PASSWORD';

async function projectPassword(): Promise<string> {
  const given = process.env[PASSWORD_VARIABLE];
  if (given) return given;
  if (!process.stdin.isTTY)
    throw new UserError(`it needs a password; set ${PASSWORD_VARIABLE}, or run this in a terminal`);
  return askPassword({ isNew: false, prompt: 'Project password: ' });
}

async function readAnyFormat(
  path: string,
  encoding: string | undefined,
): Promise<EtsContents & { assumed?: string | undefined }> {
  // What cannot be opened gets its message from `readBytes`.
  const file = await stat(path)
    .then((stats) => (stats.isFile() ? open(path) : undefined))
    .catch(() => undefined);
  try {
    const head = await file?.read(Buffer.alloc(4), 0, 4, 0);
    if (file && /^504b0[35]0[46]$/.test(head?.buffer.toString('hex') ?? ''))
      return await readProject(file, projectPassword);
  } finally {
    await file?.close();
  }
  const bytes = readBytes(path, ETS_LIMITS.exportBytes);
  if (/\.knxproj$/i.test(path)) throw new UserError('it is damaged: it does not begin as an ETS project does');
  const { text, assumed } = exportText(bytes, encoding);
  return { ...readExport(text), assumed };
}

/** Reads a project or an export. `assumed` is the code page that an export was taken to have. */
export async function readEtsFile(path: string, encoding?: string): ReturnType<typeof readAnyFormat> {
  try {
    return await readAnyFormat(path, encoding);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`${path} cannot be imported: ${error.message}`);
  }
}
