import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { HOUR_MS } from '../../machines/common/durations.js';
import { DATABASE_FILE, giveToFolderOwner, hasRoom, timeStamp } from '../database/files.js';
import { copyDatabase } from './copy.js';

export type BackupKind = 'periodic' | 'manual' | 'upgrade' | 'restored';

export interface Backup {
  readonly file: string;
  readonly serial: number;
  readonly kind: BackupKind;
  readonly takenAt: number;
  readonly bytes: number;
}

export interface BackupOptions {
  /** Whether the whole journal goes in. */
  readonly history?: boolean;
  /** How many of this kind stay. */
  readonly keep?: number;
}

const BACKUP_NAME = /^(\d+)-\w+-(periodic|manual|upgrade|restored)\.db$/;
const KEPT: Readonly<Record<BackupKind, number>> = { periodic: 3, manual: Infinity, upgrade: 3, restored: 1 };

/** The periodic backup that was last pushed out, from which the next is made. */
const SPARE_FILE = 'spare.db';
/** A smaller backup is cheap to write whole. */
export const LEAST_SPARE_BYTES = 4 * 1024 * 1024;

const backupFolderOf = (folder: string): string => join(folder, 'backups');

/** The newest first. A serial number orders them, since a board may not know the time. */
export function listBackups(folder: string): Backup[] {
  const backupFolder = backupFolderOf(folder);
  return (existsSync(backupFolder) ? readdirSync(backupFolder) : [])
    .flatMap((name) => {
      const [, serial, kind] = BACKUP_NAME.exec(name) ?? [];
      const file = join(backupFolder, name);
      const stats = kind === undefined ? undefined : statSync(file, { throwIfNoEntry: false });
      if (!stats) return [];
      return { file, serial: Number(serial), kind: kind as BackupKind, takenAt: stats.mtimeMs, bytes: stats.size };
    })
    .sort((a, b) => b.serial - a.serial);
}

/** A power cut in the middle of a backup leaves its draft. */
function removeOldDrafts(backupFolder: string): void {
  for (const name of readdirSync(backupFolder).filter((each) => /^\..*\.new(-journal)?$/.test(each))) {
    const stats = statSync(join(backupFolder, name), { throwIfNoEntry: false });
    if (stats && Math.abs(Date.now() - stats.mtimeMs) > HOUR_MS) rmSync(join(backupFolder, name), { force: true });
  }
}

/** Adds a backup to those in the data folder, and returns its path. Older ones go only once it has been checked. */
export function takeBackup(
  folder: string,
  kind: BackupKind,
  { history = true, keep = KEPT[kind] }: BackupOptions = {},
): string {
  const backupFolder = backupFolderOf(folder);
  if (mkdirSync(backupFolder, { recursive: true, mode: 0o700 })) giveToFolderOwner(backupFolder);
  removeOldDrafts(backupFolder);
  const earlier = listBackups(folder);
  const serial = String((earlier[0]?.serial ?? 0) + 1).padStart(6, '0');
  const file = join(backupFolder, `${serial}-${timeStamp()}-${kind}.db`);
  const spare = kind === 'periodic' ? join(backupFolder, SPARE_FILE) : undefined;
  copyDatabase(join(folder, DATABASE_FILE), file, { history, spare });
  if (spare) rmSync(spare, { force: true });
  for (const [index, old] of earlier
    .filter((backup) => backup.kind === kind)
    .slice(keep - 1)
    .entries()) {
    // On a disk that is filling up, the journal needs the room more.
    if (
      spare &&
      index === 0 &&
      old.bytes >= LEAST_SPARE_BYTES &&
      hasRoom(backupFolder, old.bytes) &&
      existsSync(old.file)
    )
      renameSync(old.file, spare);
    else rmSync(old.file, { force: true });
  }
  return file;
}
