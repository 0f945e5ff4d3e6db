import { once } from 'node:events';
import { seriesName } from '../../../machines/trends/series.js';
import type { SiteOptions } from '../../cli/conventions.js';
import type { TypedRange } from '../history.js';
import { withHistory } from '../open-history.js';
import { gapLines } from '../trend-gaps.js';
import { changesCsv, hoursCsv, lastInputAt, openSeries } from '../trends.js';

interface TrendOptions extends SiteOptions, TypedRange {
  readonly hourly?: boolean;
}

export const printTrend = (site: string, name: string, options: TrendOptions): Promise<void> =>
  withHistory(site, options.data, async (history) => {
    const range = history.typedTimes(options, '--');
    const { reader, subject } = await openSeries(history, name);
    const pieces = options.hourly
      ? hoursCsv(history, reader, subject, range, lastInputAt(history))
      : changesCsv(history, reader, subject, range);
    let count = 0;
    for await (const piece of pieces) {
      count++;
      if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
    }
    const gaps = await gapLines(history, reader, subject, range);
    for (const line of gaps) console.error(line);
    const { changesFromAt = -Infinity } = reader;
    if (!options.hourly && (range.fromAt ?? -Infinity) < changesFromAt)
      console.error(
        `single changes are kept from ${history.zone.format(changesFromAt)} on; --hourly goes further back`,
      );
    else if (count === 1 && gaps.length === 0)
      console.error(`${seriesName(subject)} ${options.hourly ? 'had no number' : 'did not change'} in that time`);
    const { fromSeq, toSeq } = history.typedRange(options, '--');
    if (count === 1 && gaps.length === 0 && fromSeq > toSeq) console.error(history.whyEmpty(options, '--'));
  });
