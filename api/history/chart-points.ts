// What can be charted, and what a chart calls it.
import { z } from 'zod';
import { isPointSubject, isVariableSubject, pointOf } from '../../machines/rules/subjects.js';
import { isExcluded } from '../../machines/trends/series.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import { readBody } from '../http/read-request.js';
import { MOST_CHART_POINTS, type ChartPoint, type Matches } from '../web/protocol.js';
import { labelInRoom } from './logbook/wording.js';
import { nameList } from './trend-charts.js';
import { subjectsOf } from './trends.js';

const MOST_FOUND = 60;

const collator = new Intl.Collator('en', { numeric: true });

export const chartNames = nameList(MOST_CHART_POINTS);
const asked = z.object({ names: chartNames.optional(), search: z.string().max(256).default('') });

export function chartPoint(catalogue: PointCatalogue, name: string): ChartPoint {
  const [subject = ''] = subjectsOf(name);
  if (!isPointSubject(subject)) return { name, title: name };
  const { label, room, unit, decimals, kind, states } = catalogue.info(pointOf(subject));
  return { name, title: label ? labelInRoom(label, room) : name, unit, decimals, kind, states };
}

/** The named points, or those in whose title or name every word of the search occurs, the labelled ones first. */
export function findChartPoints(catalogue: PointCatalogue, query: unknown): Matches<ChartPoint> {
  const { names, search } = readBody(asked, query);
  if (names) return { rows: names.map((name) => chartPoint(catalogue, name)), total: names.length };

  const { values, site } = catalogue.state;
  const words = search.toLowerCase().split(/\s+/);
  // In "c1", the room c1 is likelier to be meant than c10.
  const rankOf = ({ name, title }: ChartPoint): number => {
    const parts = `${title} ${name}`.toLowerCase().split(/[\s,./]+/);
    return 2 * words.filter((word) => !parts.includes(word)).length + Number(title === name);
  };
  const found = [...catalogue.names(), ...[...values.keys()].filter(isVariableSubject)]
    .map((name) => chartPoint(catalogue, name))
    .filter(({ name, title }) => words.every((word) => `${title} ${name}`.toLowerCase().includes(word)))
    .filter(({ name }) => !isExcluded(site.config.history.exclude, subjectsOf(name)[0] ?? ''))
    .map((point) => ({ point, rank: rankOf(point) }))
    .sort((a, b) => a.rank - b.rank || collator.compare(a.point.title, b.point.title));
  return { rows: found.slice(0, MOST_FOUND).map(({ point }) => point), total: found.length };
}
