import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { shareOf, type TimeRange } from './range.js';
import type { Piece, Series } from './series.js';

/** Of a piece that has its text written on it, in pixels. */
const ROOM_FOR_TEXT = 44;
const WORD_SHADES = [0.55, 0.2, 0.38, 0.08, 0.47, 0.29];

interface BandProps {
  readonly pieces: readonly Piece[];
  readonly range: TimeRange;
  readonly width: number;
  readonly isCommands?: boolean;
  readonly onNear: () => void;
}

/** One path for each shade, so that thousands of changes make only a few elements. */
function Band({ pieces, range, width, isCommands = false, onNear }: BandProps): VNode {
  const content = useMemo(() => {
    const xOf = (at: number): number => Math.min(1, Math.max(0, shareOf(range, at))) * width;
    const words = [...new Set(pieces.flatMap(({ level, isGap, text }) => (level === 0 || isGap ? [] : text)))].sort();
    const shades = new Map(words.map((word, index) => [word, WORD_SHADES[index % WORD_SHADES.length]]));
    const shadeOf = ({ level, spread, text }: Piece): number =>
      spread || level === 0 ? 0.07 + Math.round((level ?? 0) * 8) * 0.06 : (shades.get(text) ?? 0);
    const paths = new Map<number, string>();
    const add = (shade: number, x: number, length: number): void =>
      void paths.set(
        shade,
        `${paths.get(shade) ?? ''}M${x.toFixed(1)} 0h${length.toFixed(1)}v1h-${length.toFixed(1)}z`,
      );
    const labels: VNode[] = [];
    for (const piece of pieces.filter(({ from, to }) => to >= range.from && from <= range.to)) {
      const [x, length] = [xOf(piece.from), xOf(piece.to) - xOf(piece.from)];
      // A bell that rang for five seconds must still show in a day.
      if (!piece.isGap) add(shadeOf(piece), x, Math.max(length, piece.spread ? 0.1 : 1.5));
      if (isCommands) add(1, Math.min(x, width - 2), 2);
      if (isCommands || length < (piece.isGap ? 1 : ROOM_FOR_TEXT)) continue;
      labels.push(
        <span class={piece.isGap ? 'gap' : ''} style={{ left: `${x}px`, width: `${length}px` }}>
          {length >= (piece.isGap ? 1.6 : 1) * ROOM_FOR_TEXT && piece.text}
        </span>,
      );
    }
    return (
      <>
        <svg viewBox={`0 0 ${width} 1`} preserveAspectRatio="none">
          {[...paths].map(([shade, path]) => (
            <path d={path} fill-opacity={shade} />
          ))}
        </svg>
        {labels}
      </>
    );
  }, [pieces, range, width]);
  return (
    <div class={`band ${isCommands ? 'commands' : ''}`} onPointerMove={onNear} onPointerDown={onNear}>
      {content}
    </div>
  );
}

interface Props extends Pick<BandProps, 'range' | 'width'> {
  readonly series: Series;
  readonly onNear: (series: Series, isCommand: boolean) => void;
}

/** What a curve cannot show of a point: its states, words and gaps, and below them its commands. */
export function Bands({ series, range, width, onNear }: Props): VNode | null {
  const { point, isCurve, commands, colour } = series;
  const pieces = useMemo(() => series.pieces.filter(({ level }) => !isCurve || level === undefined), [series]);
  // That a curve starts late is plain to see, and so is worth no band.
  const isLateStart = (gap: Piece): boolean => isCurve && gap === series.pieces[0];
  const hasStates = pieces.some(
    (piece) => !piece.isGap || (!isLateStart(piece) && (piece.to - piece.from) * width >= range.to - range.from),
  );
  if (!hasStates && commands.length === 0) return null;
  const states = isCurve && pieces.every(({ isGap }) => isGap) ? 'gaps' : 'states';
  const contents = [...(hasStates ? [states] : []), ...(commands.length > 0 ? ['commands'] : [])];
  return (
    <div class="bands" style={{ '--series': `var(${colour})` }}>
      <p class="small">
        {point.title}
        <span class="muted"> · {contents.join(' and ')}</span>
      </p>
      {hasStates && <Band {...{ pieces, range, width }} onNear={() => onNear(series, false)} />}
      {commands.length > 0 && (
        <Band {...{ range, width }} pieces={commands} isCommands onNear={() => onNear(series, true)} />
      )}
    </div>
  );
}
