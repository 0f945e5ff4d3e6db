import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { withQuery } from '../../../lib/api.js';
import { figure } from '../../../lib/format.js';
import { useFetch, useTick } from '../../../lib/hooks.js';
import { now } from '../../../lib/live.js';
import { Button, IconButton, Segments } from '../../../parts/inputs.js';
import { Card, Empty, Pending } from '../../../parts/layout.js';
import { showError } from '../../../parts/toast.js';
import { download } from '../download.js';
import { Plot, type Figures } from './plot.js';
import { spanOf, type ChartStep } from './spans.js';
import './chart.css';

const STEPS = [
  ['hour', 'Hours'],
  ['day', 'Days'],
  ['month', 'Months'],
] as const;
const REFRESH_MS = 30_000;

type Row = Figures & { readonly start: string };

function summaryOf(rows: readonly Figures[]): Record<string, number | undefined> {
  const all = (key: keyof Figures): number[] => rows.flatMap((row) => row[key] ?? []);
  const sum = (key: keyof Figures): number | undefined =>
    all(key).length > 0 ? all(key).reduce((a, b) => a + b) : undefined;
  if (rows[0]?.mean === undefined) return { Total: sum('value'), Cost: sum('cost') };
  return {
    Least: Math.min(...all('min')),
    Mean: rows.length === 1 ? sum('mean') : undefined,
    Greatest: Math.max(...all('max')),
  };
}

export default function Chart({ title, path, first }: { title: string; path: string; first: ChartStep }): VNode {
  const [{ by, back }, setShown] = useState({ by: first, back: 0 });
  const [pointed, setPointed] = useState<number>();
  const tick = useTick(REFRESH_MS);
  const span = useMemo(() => spanOf(by, back, now()), [by, back, tick]);
  const query = { by, from: new Date(span.from).toISOString(), to: new Date(span.to).toISOString() };
  const fetched = useFetch<Row[]>(withQuery(path, query), back === 0 && tick);
  const rows = fetched.path === withQuery(path, query) ? fetched.data : undefined;
  const figures = useMemo(() => {
    const bySlot = new Map(
      rows?.map((row) => [span.slots.findLastIndex(({ start }) => start <= Date.parse(row.start)), row]),
    );
    return span.slots.map((_, index) => bySlot.get(index));
  }, [rows]);
  const one = figures[pointed ?? -1];
  const save = (): void =>
    void download(withQuery(path, { ...query, format: 'csv' }), `${title} ${span.title}.csv`).catch(showError);

  const tools = (
    <>
      <Segments
        label="Resolution"
        value={by}
        options={STEPS}
        onChange={(chosen) => setShown({ by: chosen, back: 0 })}
      />
      <Button icon="download" label="CSV" onClick={save} />
    </>
  );
  return (
    <Card title={title} tools={tools}>
      <div class="chart-head">
        <dl>
          {Object.entries(summaryOf(one ? [one] : (rows ?? []))).map(
            ([name, value]) =>
              value !== undefined && (
                <div key={name}>
                  <dt class="muted small">{name}</dt>
                  <dd>{figure(value)}</dd>
                </div>
              ),
          )}
        </dl>
        <div class="tools">
          <span class="muted">{one ? span.slots[pointed ?? 0]?.long : span.title}</span>
          <IconButton icon="left" label="Earlier" onClick={() => setShown({ by, back: back + 1 })} />
          <IconButton
            icon="right"
            label="Later"
            disabled={back === 0}
            onClick={() => setShown({ by, back: back - 1 })}
          />
        </div>
      </div>
      <div class="chart-body">
        {!rows && <Pending error={fetched.error} />}
        {rows?.length === 0 && <Empty icon="chart">No readings in this time.</Empty>}
        {rows && rows.length > 0 && (
          <Plot label={`${title}, ${span.title}`} slots={span.slots} figures={figures} onPoint={setPointed} />
        )}
      </div>
    </Card>
  );
}
