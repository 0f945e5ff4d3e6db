// The curves and bands over one time axis, with the cursor that runs through them all.
import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { dayOf, moment } from '../../lib/format.js';
import { useWidth } from '../../lib/hooks.js';
import { Bands } from './bands.js';
import { AXIS_WIDTH, Curves } from './curves.js';
import { useGestures } from './gestures.js';
import { panelsOf, unitsOf } from './panels.js';
import { daysRange, rangeText, shareOf, shifted, ticksIn, zoomed, type TimeRange } from './range.js';
import { eventsOf, pieceAt, type Piece, type Series } from './series.js';

const TICK_SPACE_PX = 52;
/** A click this near to a change means that change, and not the one whose value it hit. */
const REACH_PX = 5;

export interface ChartCursor {
  readonly at: number;
  /** The point that the keys and "why" are about. */
  readonly name: string;
}

interface Props {
  readonly all: readonly Series[];
  readonly range: TimeRange;
  readonly cursor: ChartCursor | undefined;
  readonly onCursor: (cursor: ChartCursor | undefined) => void;
  readonly onRange: (range: TimeRange, isSmallStep?: boolean) => void;
  readonly onWhy: (change: ChartCursor) => void;
  /** The change whose "why" is open. */
  readonly markedAt: number | undefined;
}

function spoken({ point, pieces, commands }: Series, at: number): string {
  const command = commands.find(({ from }) => from === at);
  return `${point.title}: ${pieceAt(pieces, at)?.text ?? 'no reading'}${command ? `, command ${command.text}` : ''}`;
}

export function Stage({ all, range: settled, cursor, onCursor, onRange, onWhy, markedAt }: Props): VNode {
  const [frame, width] = useWidth();
  const panels = useMemo(() => panelsOf(all), [all]);
  const left = panels.length > 0 ? AXIS_WIDTH : 0;
  const right = panels.some((curves) => unitsOf(curves).length > 1) ? AXIS_WIDTH : 8;
  const inner = Math.max(1, width - left - right);
  const near = useRef<{ name?: string; isCommand: boolean }>({ isCommand: false });
  const onNear = ({ point }: Series, isCommand = false): void => void (near.current = { name: point.name, isCommand });
  const named = (name: string | undefined): Series | undefined =>
    all.find(({ point }) => point.name === name) ?? all[0];

  /** A period has no one cause, so it opens up into its days. */
  const open = ({ point }: Series, piece: Piece | undefined): void => {
    if (piece?.spread) onRange(daysRange(dayOf(piece.from), dayOf(piece.to - 1)));
    else if (piece && !piece.isGap) onWhy({ name: point.name, at: piece.changedAt ?? piece.from });
  };
  const { moved, selected, handlers } = useGestures({
    range: settled,
    box: () => ({ left: (frame.current?.getBoundingClientRect().left ?? 0) + left, width: inner }),
    onRange,
    onPoint: (at) => onCursor(at === undefined ? undefined : { at, name: near.current.name ?? '' }),
    onClick: (at, isTouch) => {
      const series = named(near.current.name);
      if (!series) return;
      onCursor({ at, name: series.point.name });
      // A finger cannot hover, so on a curve it only reads the values.
      if (isTouch && series.isCurve && !near.current.isCommand) return;
      const pieces = near.current.isCommand ? series.commands : series.pieces;
      const reach = ((isTouch ? 2 : 1) * REACH_PX * (settled.to - settled.from)) / inner;
      const close = pieces.filter(({ changedAt }) => changedAt !== undefined && Math.abs(changedAt - at) <= reach);
      open(series, close.sort((a, b) => Math.abs(a.from - at) - Math.abs(b.from - at))[0] ?? pieceAt(pieces, at));
    },
  });
  const range = moved ?? settled;
  const ticks = useMemo(() => ticksIn(range, Math.max(2, inner / TICK_SPACE_PX)), [range, inner]);

  const current = named(cursor?.name);
  const at = Math.min(range.to, Math.max(range.from, cursor?.at ?? range.from));
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!current || event.ctrlKey || event.metaKey || event.altKey) return;
    const times = eventsOf([current]).map(({ piece }) => Math.max(range.from, piece.from));
    const goTo = (time = at, series = current): void => onCursor({ at: time, name: series.point.name });
    const pivot = cursor && at;
    const action = {
      ArrowRight: () => goTo(times.find((time) => time > at)),
      ArrowLeft: () => goTo(times.findLast((time) => !cursor || time < at)),
      Home: () => goTo(times[0]),
      End: () => goTo(times.at(-1)),
      ArrowDown: () => goTo(at, all[(all.indexOf(current) + 1) % all.length]),
      ArrowUp: () => goTo(at, all.at(all.indexOf(current) - 1)),
      PageUp: () => onRange(shifted(range, -1)),
      PageDown: () => onRange(shifted(range, 1)),
      '+': () => onRange(zoomed(range, 0.5, pivot)),
      '=': () => onRange(zoomed(range, 0.5, pivot)),
      '-': () => onRange(zoomed(range, 2, pivot)),
      Enter: () => open(current, current.commands.find(({ from }) => from === at) ?? pieceAt(current.pieces, at)),
    }[event.key];
    if (action) event.preventDefault();
    action?.();
  };

  const xOf = (time: number): string => `${shareOf(range, time) * inner}px`;
  const isShown = (time: number | undefined): time is number =>
    time !== undefined && time >= range.from && time <= range.to;
  const inOrder = current ? [current, ...all.filter((series) => series !== current)] : [];
  return (
    <div
      ref={frame}
      class="stage"
      role="slider"
      tabIndex={0}
      aria-label={`Chart of ${rangeText(settled)}`}
      aria-describedby="chart-keys"
      aria-valuemin={range.from}
      aria-valuemax={range.to}
      aria-valuenow={at}
      aria-valuetext={`${moment(at)}. ${inOrder.map((series) => spoken(series, at)).join('. ')}`}
      style={{ '--left': `${left}px`, '--right': `${right}px` }}
      onKeyDown={onKeyDown}
      {...handlers}
    >
      {panels.map((curves, index) => (
        <Curves
          key={index}
          {...{ curves, range, ticks, width, onNear }}
          height={panels.length > 1 ? 170 : width < 600 ? 220 : 300}
          rightMargin={right}
        />
      ))}
      {all.map((series) => (
        <Bands key={series.point.name} {...{ series, range, onNear }} width={inner} />
      ))}
      <div class="time-axis muted">
        {ticks.map((tick) => (
          <span style={{ left: xOf(tick.at) }}>{tick.text}</span>
        ))}
      </div>
      <div class="marks">
        {selected && (
          <i
            class="selected"
            style={{ left: xOf(selected.from), width: xOf(range.from + selected.to - selected.from) }}
          />
        )}
        {isShown(markedAt) && <i class="marked" style={{ left: xOf(markedAt) }} />}
        {isShown(cursor?.at) && <i style={{ left: xOf(at) }} />}
      </div>
    </div>
  );
}
