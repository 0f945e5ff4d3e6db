import { counted, listed, oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { declared } from '../../machines/site/fields.js';
import { pointLine } from '../../storage/site/add-points.js';
import { printAnswer } from '../cli/output.js';
import { serverNamed } from '../cli/server-argument.js';
import type { ImportNote } from './importer.js';
import { IMPORTERS } from './importers.js';
import { withIds } from './point-ids.js';
import { openDraft } from './site-draft.js';

interface ImportOptions {
  readonly dryRun?: boolean;
  readonly json?: boolean;
  readonly encoding?: string;
}

function linesOf({ heading, items }: ImportNote): string[] {
  if (!items) return [heading];
  return items.length === 0 ? [] : [`${heading}:`, ...items.map((item) => `  ${item}`)];
}

export async function importPoints(
  folder: string,
  name: string,
  file: string | undefined,
  { dryRun = false, json = false, encoding }: ImportOptions,
): Promise<void> {
  const server = name.toLowerCase();
  const draft = await openDraft(folder);
  const { settings } = serverNamed(draft.settings.servers, server);
  const { type, points: present = {} } = settings as { type: string; points?: object };
  const load = declared(IMPORTERS, type);
  if (!load)
    throw new UserError(`${server} has the type ${type}, and import is for ${listed(Object.keys(IMPORTERS), 20)}`);
  const found = await (await load())({ server, settings, file, encoding });
  const points = withIds(found.points, Object.keys(present));
  if (points.size > 0) {
    const save = await draft.withPoints(server, points);
    if (!dryRun) save();
  }
  const kept = Object.keys(present).length;
  const summary =
    `${counted(points.size, 'point')} ${dryRun ? 'would be added' : 'added'} to ${server} in ${SITE_FILE}` +
    (kept > 0 ? `; ${kept} left unchanged` : '');
  const notes = found.notes.flatMap(linesOf);
  const preview = dryRun ? [...points].map(([id, entry]) => pointLine(id, entry)) : [];
  printAnswer(json, found.listing, [...preview, ...notes, summary]);
  if (json) console.error([...notes, summary].map(oneLine).join('\n'));
}
