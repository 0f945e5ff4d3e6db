import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Log } from '../../actors/log.js';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { describeFault, isDamage } from '../database/faults.js';
import { DATABASE_FILE, setAside } from '../database/files.js';
import { installDatabase } from '../database/install.js';
import { listBackups } from './backups.js';

/** Returns where it is kept. */
export function setDamagedAside(folder: string, fault: unknown, log: Log): string | undefined {
  const kept = setAside(folder, 'damaged');
  log(
    'error',
    `the database is damaged: ${messageOf(fault)}${kept && existsSync(kept) ? `; it is set aside as ${kept}` : ''}`,
  );
  return kept;
}

/** If a locked folder has no database, puts the newest backup that passes its check in its place. Says whether it did. */
export async function loadLastGoodBackup(folder: string, log: Log): Promise<boolean> {
  if (existsSync(join(folder, DATABASE_FILE))) return false;
  for (const { file, takenAt } of listBackups(folder)) {
    try {
      await installDatabase(folder, file);
      log('error', `loaded the last good backup, ${file}, taken at ${new Date(takenAt).toISOString()}`);
      return true;
    } catch (error) {
      const isNewer = error instanceof UserError;
      const isUnreadable = /^(EIO|EACCES)$/.test((error as NodeJS.ErrnoException).code ?? '');
      if (!isNewer && !isUnreadable && !isDamage(error)) throw error;
      log('warn', `passed over the backup ${file}: ${isNewer ? 'its format is newer' : describeFault(error)}`);
    }
  }
  return false;
}
