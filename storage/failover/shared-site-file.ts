import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { z } from 'zod';
import { LIMITS } from '../../machines/common/limits.js';
import { UserError } from '../../machines/common/user-error.js';
import { SCHEDULES_FILE } from '../../machines/schedules/schedule-rule.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { openFile, saveFile } from '../site/edit-file.js';
import { sharedSettingsOf, withoutOwnSections, withOwnSections } from '../site/own-sections.js';
import { mayHoldSecret } from '../site/secrets.js';
import { pathInside } from '../site/site-files.js';
import type { EditRecord } from './edit-ledger.js';
import { seal, unseal } from './seal.js';
import { keepReplaced, type SharedFile, type Taken } from './shared-file.js';

const MOST_VERSIONS_KNOWN = 50;
const MOST_BYTES = Math.max(LIMITS.settingsFileBytes, LIMITS.schedulesFileBytes);
const RULE_FILE = /^(events|(plugins\/[^/.][^/]*\/)?events\/[^/.][^/]*)\.txt$/i;

const editShape = z.object({ text: z.string(), changedAt: z.number(), earlier: z.array(z.string()) });
const envelopeShape = z.union([z.object({ sealed: z.string() }), editShape]);

export interface SitePlace {
  readonly siteFolder: string;
  readonly dataFolder: string;
  readonly token: string;
}

/** A rule file, `schedules.yaml` or `site.yaml`. It is sent whole, and the newer of two versions wins. */
export class SharedSiteFile implements SharedFile {
  constructor(
    private readonly name: string,
    private readonly place: SitePlace,
  ) {}

  /** Adds a text to the versions that an edit may replace without a word. */
  knowing(known: readonly string[], text: string): string[] {
    return [...new Set([...known, this.hashOf(text)])].slice(-MOST_VERSIONS_KNOWN);
  }

  async pack(known: string[]): Promise<{ text: string; known: string[] }> {
    const { name, place } = this;
    const own = openFile(place.siteFolder, name, MOST_BYTES).text;
    const text = name === SITE_FILE ? withoutOwnSections(own) : own;
    const edit = JSON.stringify({ text, changedAt: this.changedAt, earlier: known });
    const holdsSecret = name === SITE_FILE && text.split('\n').some(mayHoldSecret);
    return {
      text: holdsSecret ? JSON.stringify({ sealed: await seal(edit, place.token) }) : edit,
      known: this.knowing(known, own),
    };
  }

  async take(packed: string, record: EditRecord): Promise<Taken> {
    const { name, place } = this;
    if (name !== SITE_FILE && name !== SCHEDULES_FILE && !RULE_FILE.test(name))
      throw new UserError('it is no file that the console edits');
    const envelope = envelopeShape.parse(JSON.parse(packed));
    const edit =
      'sealed' in envelope ? editShape.parse(JSON.parse(await unseal(envelope.sealed, place.token))) : envelope;
    const file = openFile(place.siteFolder, name, MOST_BYTES);
    const known = this.knowing(edit.earlier, edit.text);
    const hash = this.hashOf(file.text);
    if (hash === this.hashOf(edit.text)) return { known, isUnsent: false, hasChanged: false };
    const isOwnVersion = file.text !== '' && !edit.earlier.includes(hash);
    if (isOwnVersion && this.changedAt > edit.changedAt) {
      const warning = `${name} has been changed here after the other controller's edit, and stays as it is`;
      // This version does not descend from the other's, so an edit of it must not replace that one without a copy.
      return { known: record.known, isUnsent: record.isUnsent, hasChanged: false, warning };
    }
    const text = name === SITE_FILE ? withOwnSections(edit.text, file.text) : edit.text;
    const copy = isOwnVersion ? keepReplaced(place.dataFolder, name, file.text) : undefined;
    saveFile(place.siteFolder, file, text, MOST_BYTES);
    const warning = copy && `${name} had changes of its own here; that version is kept as ${copy}`;
    return { known, isUnsent: false, hasChanged: true, ...(warning && { warning }) };
  }

  private get changedAt(): number {
    return statSync(pathInside(this.place.siteFolder, this.name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  }

  private hashOf(text: string): string {
    let compared = text.trimEnd();
    try {
      if (this.name === SITE_FILE) compared = sharedSettingsOf(text);
    } catch {
      // A faulty file is a version like any other.
    }
    return createHash('sha256').update(compared).digest('hex').slice(0, 16);
  }
}
