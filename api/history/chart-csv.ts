// The points of a chart as one table, with a column for each. Nothing is thinned.
import { periodsOf } from '../../machines/trends/thinning.js';
import { isExcluded } from '../../machines/trends/series.js';
import { stretchesOf } from '../../machines/trends/stretches.js';
import { textCell } from '../cli/csv.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import { readBody } from '../http/read-request.js';
import type { ChartPoint } from '../web/protocol.js';
import { chartNames, chartPoint } from './chart-points.js';
import type { History } from './history.js';
import { chartRange, changesOf, openCharted, type TrendContext } from './trend-charts.js';
import { valueCell } from './trends.js';

const ROWS_A_PIECE = 1000;

interface Column {
  readonly heading: string;
  readonly cells: ReadonlyMap<number, string>;
  /** A value lasts until the next one. A command or an hour's figure belongs to its own row. */
  readonly lasts: boolean;
}

const headingOf = ({ title, unit }: ChartPoint, what = ''): string => `${title}${what}${unit ? ` (${unit})` : ''}`;

async function* tableOf(history: History, columns: readonly Column[]): AsyncGenerator<string> {
  yield `time,${columns.map(({ heading }) => textCell(heading)).join(',')}\n`;
  const times = Float64Array.from(new Set(columns.flatMap(({ cells }) => [...cells.keys()]))).sort();
  let row: string[] = [];
  for (let start = 0; start < times.length; start += ROWS_A_PIECE) {
    let piece = '';
    for (const at of times.subarray(start, start + ROWS_A_PIECE)) {
      row = columns.map(({ cells, lasts }, index) => cells.get(at) ?? (lasts ? (row[index] ?? '') : ''));
      piece += `${history.zone.format(at)},${row.join(',')}\n`;
    }
    yield piece;
    await history.yieldToOthers(0);
  }
}

/** A row for each change, with empty cells in a gap. If any point is charted by the hour, a row for each hour. */
export async function chartCsv(
  history: History,
  catalogue: PointCatalogue,
  query: unknown,
  { endAt, exclude }: TrendContext,
): Promise<AsyncGenerator<string>> {
  const { names, from, to } = readBody(chartRange.safeExtend({ names: chartNames }), query);
  const series = [];
  for (const name of names) series.push({ ...(await openCharted(history, name)), point: chartPoint(catalogue, name) });
  const kept = series.filter(({ subject }) => !isExcluded(exclude, subject));

  const byChange = async (): Promise<Column[] | undefined> => {
    const columns: Column[] = [];
    for (const { reader, subject, point } of kept) {
      const own = await changesOf(reader, subject, from, to);
      if (!own) return undefined;
      const stretches = stretchesOf(own, await reader.guardTracks(subject, from, to), from, Math.min(to, endAt));
      const changes = stretches.filter(({ value }, index) => value !== (stretches[index - 1]?.value ?? null));
      const cells = new Map(changes.map(({ fromAt, value }) => [fromAt, valueCell(value)]));
      columns.push({ heading: headingOf(point), cells, lasts: true });
      const commands = own.events.flatMap(({ kind, at, value }) =>
        kind === 'command' && at >= from && at <= to ? [[at, valueCell(value)] as const] : [],
      );
      if (commands.length > 0)
        columns.push({ heading: headingOf(point, ', command'), cells: new Map(commands), lasts: false });
    }
    return columns;
  };
  const byHour = async (): Promise<Column[]> => {
    const columns: Column[] = [];
    for (const { reader, subject, point } of kept) {
      const hours = periodsOf(await reader.hours(subject, from, to, endAt)).filter(([at]) => at < to);
      for (const [index, figure] of ['min', 'mean', 'max'].entries()) {
        const cells = new Map(hours.map(([at, ...figures]) => [at, String(figures[index])]));
        columns.push({ heading: headingOf(point, `, ${figure}`), cells, lasts: false });
      }
    }
    return columns;
  };
  return tableOf(history, (await byChange()) ?? (await byHour()));
}
