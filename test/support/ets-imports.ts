import { join } from 'node:path';
import { importKnx } from '../../api/import/knx.js';
import { tempFolder, writeFiles } from './sites.js';

export const fileOf = (content: string | Uint8Array, name = 'house') =>
  join(writeFiles(tempFolder(), { [name]: content }), name);

/** What the importer makes of a file, for a server with no points. */
export async function imported(content: string | Uint8Array, encoding?: string) {
  const result = await importKnx({ server: 'knx', settings: { points: {} }, file: fileOf(content), encoding });
  return {
    ...result,
    rows: result.listing.map(Object.values),
    entries: result.points.map(({ entry }) => JSON.parse(JSON.stringify(entry))),
    noted: (words: string) => result.notes.find(({ heading }) => heading.includes(words))?.items,
  };
}
