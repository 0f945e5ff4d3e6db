import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { Log } from '../../actors/log.js';
import { messageOf } from '../../machines/common/text.js';
import { readPrivateFile, writePrivateFile } from '../accounts/private-file.js';

const LEDGER_FILE = 'pair-edits.json';

const recordShape = z.object({
  /** Of the last edit that this controller has sent or received. */
  id: z.string().optional(),
  /** The file has an edit that NATS lacks. */
  isUnsent: z.boolean(),
  /** Hashes of the versions that a site file's edits began from, or the stamps of the accounts as last shared. */
  known: z.array(z.string()),
});
export type EditRecord = z.output<typeof recordShape>;
const content = z.object({ version: z.literal(1), files: z.record(z.string(), recordShape) });

/** Whether this is the data folder of a controller that shares edits. */
export const hasLedger = (dataFolder: string): boolean => existsSync(join(dataFolder, LEDGER_FILE));

/** Which edits this controller has dealt with, so that none is put over a later change made by hand. */
export class EditLedger {
  private readonly file: string;
  private readonly records = new Map<string, EditRecord>();

  constructor(
    dataFolder: string,
    private readonly log: Log,
  ) {
    this.file = join(dataFolder, LEDGER_FILE);
    try {
      this.records = new Map(Object.entries(readPrivateFile(this.file, content)?.files ?? {}));
    } catch (error) {
      log('warn', messageOf(error));
    }
  }

  get names(): string[] {
    return [...this.records.keys()];
  }

  get(name: string): EditRecord {
    return this.records.get(name) ?? { isUnsent: false, known: [] };
  }

  /** A failing disk must not keep an edit from the other controller. */
  set(name: string, record: EditRecord): void {
    this.records.set(name, record);
    try {
      writePrivateFile(this.file, { version: 1, files: Object.fromEntries(this.records) });
    } catch (error) {
      this.log('warn', messageOf(error));
    }
  }
}
