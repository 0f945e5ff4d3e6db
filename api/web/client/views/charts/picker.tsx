import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { MOST_CHART_POINTS, type ChartPoint, type Matches } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { counted } from '../../lib/format.js';
import { useFetch, useThrottled } from '../../lib/hooks.js';
import { Icon } from '../../parts/icon.js';
import { Button, SearchBox } from '../../parts/inputs.js';
import { Fault } from '../../parts/layout.js';

interface Props {
  readonly names: readonly string[];
  readonly onToggle: (name: string) => void;
}

function summaryOf({ rows, total }: Matches<ChartPoint>): string {
  if (total === 0) return 'No datapoint or variable matches.';
  return rows.length < total
    ? `${rows.length} of ${counted(total, 'point')}; search for the rest.`
    : `${counted(total, 'point')}.`;
}

/** Finds datapoints and variables by label, room or name. It stays open, so that several can be ticked. */
export function Picker({ names, onToggle }: Props): VNode {
  const [typed, setTyped] = useState('');
  const [isKeptOpen, setKeptOpen] = useState(false);
  const frame = useRef<HTMLDivElement>(null);
  const isOpen = isKeptOpen || typed !== '' || names.length === 0;
  const search = useThrottled(typed.trim(), 200);
  const { data, error } = useFetch<Matches<ChartPoint>>(
    isOpen ? withQuery('/api/console/chart-points', { search }) : undefined,
  );
  const isFull = names.length >= MOST_CHART_POINTS;
  const close = (): void => {
    setTyped('');
    setKeptOpen(false);
  };
  const leave = (): void => {
    close();
    // Not to the search box, which would bring up a tablet's keyboard over the chart.
    frame.current?.focus();
  };
  return (
    <div ref={frame} class="chart-picker" tabIndex={-1} onKeyDown={(event) => event.key === 'Escape' && leave()}>
      <div class="tools">
        <div class="tools grow" onClick={() => setKeptOpen(true)}>
          <SearchBox label="Add a point by label, room or name" value={typed} onInput={setTyped} />
        </div>
        {isOpen && names.length > 0 && <Button label="Done" class="primary" onClick={leave} />}
      </div>
      <Fault error={error} />
      {data && (
        <ul aria-label="Points to chart">
          {data.rows.map(({ name, title, unit }) => (
            <li key={name}>
              <button
                type="button"
                class="choice"
                aria-pressed={names.includes(name)}
                disabled={isFull && !names.includes(name)}
                onClick={() => (setKeptOpen(true), onToggle(name))}
              >
                <Icon name={names.includes(name) ? 'check' : 'plus'} />
                <span class="grow">
                  {title} <span class="muted small">{[title !== name && name, unit].filter(Boolean).join(' · ')}</span>
                </span>
              </button>
            </li>
          ))}
        </ul>
      )}
      <p class="muted small" role="status">
        {data && (isFull ? `A chart holds ${MOST_CHART_POINTS} points. Remove one to add another.` : summaryOf(data))}
      </p>
    </div>
  );
}
