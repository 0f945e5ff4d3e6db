import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { withQuery } from '../../lib/api.js';
import { isoDate, moment } from '../../lib/format.js';
import { Button } from '../../parts/inputs.js';
import { Fault, Pending } from '../../parts/layout.js';
import { showError } from '../../parts/toast.js';
import type { WhyQuery } from '../journal/question.js';
import { Why } from '../journal/why.js';
import { Changes } from './changes.js';
import { download } from './download.js';
import { Legend } from './legend.js';
import { rangeText, type TimeRange } from './range.js';
import { pieceAt } from './series.js';
import { Stage, type ChartCursor } from './stage.js';
import { useSeries } from './use-series.js';

/** Without it, Excel reads °C as two other letters. */
const BYTE_ORDER_MARK = '\ufeff';

interface Props {
  readonly names: readonly string[];
  readonly range: TimeRange;
  /** Changes when there may be more to show. */
  readonly revision: unknown;
  readonly tools: VNode;
  readonly onRange: (range: TimeRange, isSmallStep?: boolean) => void;
  readonly onRemove: (name: string) => void;
}

export function HistoryChart({ names, range, revision, tools, onRange, onRemove }: Props): VNode {
  const { all, error, isLoading } = useSeries(names, range, revision);
  const [pointed, setCursor] = useState<ChartCursor>();
  const [question, setQuestion] = useState<WhyQuery>();
  const [markedAt, setMarkedAt] = useState<number>();
  const cursor = pointed && pointed.at >= range.from && pointed.at <= range.to ? pointed : undefined;
  const onWhy = (change: ChartCursor): void => {
    setQuestion(change);
    setMarkedAt(change.at);
  };
  useEffect(() => document.querySelector('.history-chart .why')?.scrollIntoView({ block: 'nearest' }), [markedAt]);
  const save = (): void => {
    const path = withQuery('/api/console/chart-csv', { names: names.join('\n'), ...range });
    download(path, `Chart ${isoDate(range.from)}.csv`, BYTE_ORDER_MARK).catch(showError);
  };
  const current = all.find(({ point }) => point.name === cursor?.name);
  const changedAt = cursor && current && pieceAt(current.pieces, cursor.at)?.changedAt;
  const title = useMemo(() => rangeText(range), [range]);

  return (
    <div class={`history-chart ${question ? 'asking' : ''}`}>
      <section class="card" aria-label="Chart" aria-busy={isLoading}>
        {tools}
        <header>
          <h2>{title}</h2>
          <Button icon="download" label="CSV" onClick={save} />
        </header>
        <Fault error={error} />
        {all.length === 0 ? (
          !error && <Pending />
        ) : (
          <>
            <Legend {...{ all, cursor, onRemove }} />
            <p class="cursor-time muted small">
              {cursor ? moment(cursor.at) : 'Last values'}
              {cursor && changedAt !== undefined && (
                <Button class="link" label="Why?" onClick={() => onWhy({ name: cursor.name, at: changedAt })} />
              )}
            </p>
            <Stage {...{ all, range, cursor, onRange, onWhy }} markedAt={question && markedAt} onCursor={setCursor} />
            <div class="chart-notes muted small">
              {all.some(({ isByPeriod }) => isByPeriod) && (
                <p>
                  A line is the mean, and its shade reaches from the minimum to the maximum. Zoom in for each change.
                </p>
              )}
              {all.map(({ point, note }) => note && <p key={point.name}>{`${point.title}: ${note}.`}</p>)}
              <p class="for-mouse">Drag to zoom in. Click a change to see why it happened.</p>
              <p class="for-touch">Pinch to zoom. Tap a curve for its values, or a band to see why it changed.</p>
              <p id="chart-keys">
                Left and right go from change to change, up and down choose the point, and Enter says why. Plus and
                minus zoom. Page Up and Page Down go earlier and later.
              </p>
            </div>
            <Changes {...{ all, onWhy }} />
          </>
        )}
      </section>
      {question && <Why question={question} onAsk={setQuestion} />}
    </div>
  );
}
