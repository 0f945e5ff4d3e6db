import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { figure, moment } from '../../lib/format.js';
import { Button, Select } from '../../parts/inputs.js';
import { eventsOf, type Series } from './series.js';
import type { ChartCursor } from './stage.js';

const ROWS_A_PAGE = 25;

interface Props {
  readonly all: readonly Series[];
  readonly onWhy: (change: ChartCursor) => void;
}

function Table({ all, onWhy }: Props): VNode {
  const [{ name, page }, setShown] = useState({ name: '', page: 0 });
  const only = all.find(({ point }) => point.name === name);
  const events = useMemo(() => eventsOf(only ? [only] : all), [all, only]);
  const lastPage = Math.max(0, Math.ceil(events.length / ROWS_A_PAGE) - 1);
  const shown = Math.min(page, lastPage);
  const rows = events.slice(shown * ROWS_A_PAGE, (shown + 1) * ROWS_A_PAGE);
  const turn = (label: string, to: number): VNode => (
    <Button label={label} disabled={to < 0 || to > lastPage} onClick={() => setShown({ name, page: to })} />
  );
  return (
    <>
      <Select
        label="Point to list"
        value={only ? name : ''}
        options={[['', 'All points'], ...all.map(({ point }) => [point.name, point.title] as const)]}
        onChange={(chosen) => setShown({ name: chosen, page: 0 })}
      />
      <table aria-label="Values and changes">
        <thead>
          <tr>
            {['Time', 'Point', 'Value', 'Cause'].map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ series: { point }, piece: { from, text, changedAt }, isCommand }) => (
            <tr key={`${point.name} ${from} ${isCommand}`}>
              <td>{moment(from)}</td>
              <td>{point.title}</td>
              <td>{isCommand ? `command: ${text}` : text}</td>
              <td>
                {changedAt !== undefined && (
                  <Button
                    class="link"
                    label="Why?"
                    aria-label={`Why? ${point.title}, ${text}, ${moment(from)}`}
                    onClick={() => onWhy({ name: point.name, at: changedAt })}
                  />
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <footer class="more">
        {turn('Previous', shown - 1)}
        <span role="status">
          Page {figure(shown + 1)} of {figure(lastPage + 1)}
        </span>
        {turn('Next', shown + 1)}
      </footer>
    </>
  );
}

/** The chart as a table. */
export function Changes(props: Props): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="chart-table" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Values and changes</summary>
      {isOpen && <Table {...props} />}
    </details>
  );
}
