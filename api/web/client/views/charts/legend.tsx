import type { VNode } from 'preact';
import { IconButton } from '../../parts/inputs.js';
import { pieceAt, type Series } from './series.js';
import type { ChartCursor } from './stage.js';

interface Props {
  readonly all: readonly Series[];
  readonly cursor: ChartCursor | undefined;
  readonly onRemove: (name: string) => void;
}

/** Each point with its value at the cursor, or else at the end of the range. */
export function Legend({ all, cursor, onRemove }: Props): VNode {
  return (
    <ul
      class={`legend ${all.some(({ isByPeriod, point }) => isByPeriod || point.kind === 'shutter') ? 'wordy' : ''}`}
      aria-label="Points in the chart"
    >
      {all.map(({ point: { name, title }, pieces, colour }) => (
        <li key={name} class={cursor?.name === name ? 'current' : ''} style={{ '--series': `var(${colour})` }}>
          <div class="grow">
            <span class="muted small">{title}</span>
            <strong>{(cursor ? pieceAt(pieces, cursor.at) : pieces.at(-1))?.text ?? '–'}</strong>
          </div>
          <IconButton icon="close" label={`Remove ${title}`} onClick={() => onRemove(name)} />
        </li>
      ))}
    </ul>
  );
}
