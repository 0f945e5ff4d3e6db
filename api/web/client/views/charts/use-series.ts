import { useEffect, useRef, useState } from 'preact/hooks';
import { backOff } from '../../../../../machines/common/back-off.js';
import { messageOf } from '../../../../../machines/common/text.js';
import type { ChartPoint, Matches, Trend } from '../../../protocol.js';
import { ApiError, call, withQuery } from '../../lib/api.js';
import { link } from '../../lib/live.js';
import { pause } from '../../lib/pause.js';
import { useSite } from '../../lib/site.js';
import { useStore } from '../../lib/store.js';
import type { TimeRange } from './range.js';
import { seriesOf, type Series } from './series.js';

const MOST_TRIES = 6;

/** The controller answers only a few questions about the past at once. */
async function askTrend(name: string, range: TimeRange): Promise<Trend> {
  for (let tries = 1; ; tries++) {
    try {
      return await call<Trend>(withQuery('/api/console/trend', { name, ...range }));
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 429 || tries === MOST_TRIES) throw error;
      await pause(backOff(tries, 150, 3000));
    }
  }
}

interface LoadedSeries {
  readonly all: readonly Series[];
  readonly error?: string;
  readonly isLoading: boolean;
}

/** Asks for one point at a time. The last answer stays until the next is whole, so that zooming does not flicker. */
export function useSeries(names: readonly string[], range: TimeRange, revision: unknown): LoadedSeries {
  const [loaded, setLoaded] = useState<{ all: readonly Series[]; error?: string; key?: string }>({ all: [] });
  const queue = useRef(Promise.resolve());
  const key = JSON.stringify([names, range]);
  useEffect(() => {
    let isWanted = true;
    const load = async (): Promise<void> => {
      if (!isWanted) return;
      const path = withQuery('/api/console/chart-points', { names: names.join('\n') });
      const all: Series[] = [];
      for (const point of (await call<Matches<ChartPoint>>(path)).rows)
        if (isWanted) all.push(seriesOf(point, await askTrend(point.name, range), range.from, all.length));
      if (isWanted) setLoaded({ all, key });
    };
    queue.current = queue.current.then(load).catch((error: unknown) => {
      if (isWanted) setLoaded((last) => ({ all: last.all, error: messageOf(error), key }));
    });
    return () => void (isWanted = false);
  }, [key, revision, useStore(link).connections, useSite().siteId]);
  return { ...loaded, isLoading: loaded.key !== key };
}
