import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '../../machines/common/user-error.js';
import { listBackups, takeBackup } from '../../storage/backup/backups.js';
import { copyDatabase } from '../../storage/backup/copy.js';
import { restoreBackup } from '../../storage/backup/restore.js';
import { explained } from '../../storage/database/faults.js';
import { timeStamp } from '../../storage/database/files.js';
import { requireDatabase } from '../../storage/database/open.js';
import type { SiteOptions } from '../cli/conventions.js';
import { timesFor, timezoneOfFolder } from '../cli/site-time.js';
import { wrongPlace } from '../cli/wrong-place.js';
import { dataFolderOf } from '../controller/data-folder.js';

export async function backUp(
  site: string,
  target: string | undefined,
  options: SiteOptions & { list?: boolean },
): Promise<void> {
  const folder = dataFolderOf(site, options.data);
  try {
    if (options.list) {
      const backups = listBackups(folder);
      const time = await timesFor(process.stdout, () => timezoneOfFolder(site));
      if (backups.length === 0) console.error(wrongPlace(site, options.data) ?? `${folder} holds no backup`);
      for (const { file, takenAt, bytes } of backups)
        console.log(`${time(takenAt)} ${String(Math.ceil(bytes / 1024)).padStart(9)} KiB  ${file}`);
      return;
    }
    const source = requireDatabase(folder);
    if (target === undefined) return console.log(takeBackup(folder, 'manual'));
    const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory() ?? target.endsWith('/');
    const file = isFolder ? join(target, `castellan-${timeStamp()}.db`) : target;
    if (existsSync(file)) throw new UserError(`${file} exists, and a backup never overwrites a file`);
    if (!existsSync(dirname(file))) throw new UserError(`there is no folder ${dirname(file)}`);
    copyDatabase(source, file, { history: true });
    console.log(file);
  } catch (error) {
    throw explained(folder, error, 'no backup was made');
  }
}

export async function restoreFrom(site: string, backup: string, options: SiteOptions): Promise<void> {
  const kept = await restoreBackup(dataFolderOf(site, options.data), backup, (_, message) => console.error(message));
  console.log(`restored ${backup}${kept === undefined ? '' : `\nthe database that it replaced is kept as ${kept}`}`);
}
