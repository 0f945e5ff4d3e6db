import { CONNECTION_POINT } from '../../machines/datapoints.js';
import type { PointEntry } from '../../storage/site/add-points.js';
import type { NewPoint } from './importer.js';

const LONGEST_STEM = 60;

/** "Küche: Licht (1)" becomes `küche_licht_1`, which a rule can spell. */
function stemOf(text: string): string {
  const words =
    text
      .toLowerCase()
      .replace(/\p{M}/gu, '')
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return Array.from(words.join('_')).slice(0, LONGEST_STEM).join('').replace(/_$/, '');
}

/** Points that share a name all get their place added, so that none passes for the only one. */
export function withIds(points: readonly NewPoint[], present: Iterable<string>): Map<string, PointEntry> {
  const taken = new Set([CONNECTION_POINT, ...present]);
  const uses = new Map<string, number>();
  for (const stem of points.map(({ name }) => stemOf(name))) uses.set(stem, (uses.get(stem) ?? 0) + 1);
  return new Map(
    points.map(({ name, place, entry }) => {
      const stem = stemOf(name);
      const isOwn = stem !== '' && uses.get(stem) === 1 && !taken.has(stem);
      const wanted = isOwn ? stem : `${stem || 'point'}_${stemOf(place)}`;
      let id = wanted;
      for (let count = 2; taken.has(id); count++) id = `${wanted}_${count}`;
      taken.add(id);
      return [id, entry];
    }),
  );
}
