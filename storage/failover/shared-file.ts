import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { timeStamp } from '../database/files.js';
import { writeAtomically } from '../write-atomically.js';
import type { EditRecord } from './edit-ledger.js';

/** What came of an edit from the other controller. */
export interface Taken extends Pick<EditRecord, 'known' | 'isUnsent'> {
  readonly hasChanged: boolean;
  /** What the installer should know. */
  readonly warning?: string;
}

/** A file whose edits go to the other controller of a pair. */
export interface SharedFile {
  /** The file as it is now, and what is known once that has been sent. */
  pack(known: string[]): Promise<{ text: string; known: string[] }>;
  take(text: string, record: EditRecord): Promise<Taken>;
}

/** Keeps a text that is about to be replaced, and that exists nowhere else. Returns its path. */
export function keepReplaced(dataFolder: string, name: string, text: string): string {
  const folder = join(dataFolder, 'replaced');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const path = join(folder, `${timeStamp()}-${name.replaceAll('/', '-')}`);
  writeAtomically(path, text, 0o600);
  return path;
}
