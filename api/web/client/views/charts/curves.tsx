import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { useThemeChange } from '../../lib/hooks.js';
import { unitsOf, type Curve } from './panels.js';
import type { TimeRange, TimeTick } from './range.js';
import { pieceAt, type Series } from './series.js';
import 'uplot/dist/uPlot.min.css';

export const AXIS_WIDTH = 44;
/** For `uPlot.join`: a gap takes in the times of other curves that fall within it. */
const NULL_EXPAND = 2;

/** Times, levels, maxima and minima. A value is level until it changes, and a period is a point at its middle. */
function tableOf({ pieces }: Series): uPlot.AlignedData {
  const corners = pieces.flatMap((piece, index) => {
    const { from, to, spread } = piece;
    const isJoined = spread && pieces[index - 1]?.spread && pieces[index + 1]?.spread;
    return (isJoined ? [(from + to) / 2] : [from, Math.max(from + 0.25, to - 0.5)]).map((at) => ({ at, ...piece }));
  });
  return [
    corners.map(({ at }) => at),
    corners.map(({ level }) => level ?? null),
    corners.map(({ spread }) => spread?.[1] ?? null),
    corners.map(({ spread }) => spread?.[0] ?? null),
  ];
}

const axisText = (value: number): string =>
  value.toLocaleString('en-GB', {
    notation: Math.abs(value) >= 10_000 ? 'compact' : 'standard',
    maximumSignificantDigits: 6,
  });

interface Props {
  readonly curves: readonly Curve[];
  readonly range: TimeRange;
  readonly ticks: readonly TimeTick[];
  readonly width: number;
  readonly height: number;
  readonly rightMargin: number;
  /** Told of the curve that is nearest to the pointer. */
  readonly onNear: (series: Series) => void;
}

function draw(frame: HTMLElement, latest: { readonly current: Props }): uPlot {
  const { curves, width, height, rightMargin } = latest.current;
  const style = getComputedStyle(frame);
  const css = (name: string): string => style.getPropertyValue(name).trim();
  const units = unitsOf(curves);
  const grid = { stroke: css('--line'), width: 1 };
  const options: uPlot.Options = {
    width,
    height,
    padding: [8, units.length > 1 ? 0 : rightMargin, 8, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: () => [latest.current.range.from, latest.current.range.to] } },
    axes: [
      {
        size: 0,
        grid,
        ticks: { show: false },
        splits: () => latest.current.ticks.map(({ at }) => at),
        values: () => [],
      },
      ...units.map((unit, index): uPlot.Axis => ({
        scale: `in ${unit}`,
        side: index === 0 ? 3 : 1,
        size: AXIS_WIDTH,
        space: 36,
        stroke: css('--muted'),
        font: `11px ${style.fontFamily}`,
        ticks: { show: false },
        grid: { ...grid, show: index === 0 },
        values: (_, splits) => splits.map(axisText),
      })),
    ],
    series: [
      {},
      ...curves.flatMap((curve) => {
        const line = { scale: `in ${curve.unit}`, points: { show: false }, stroke: css(curve.colour) };
        const edge = { ...line, stroke: `${line.stroke}30`, width: 1, show: curve.isByPeriod };
        return [{ ...line, width: curve.isByPeriod ? 1.25 : 1.75 }, edge, edge];
      }),
    ],
    bands: curves.flatMap(({ isByPeriod, colour }, index): uPlot.Band[] =>
      isByPeriod ? [{ series: [3 * index + 2, 3 * index + 3], fill: `${css(colour)}30` }] : [],
    ),
  };
  const modes = curves.map(() => Array<number>(4).fill(NULL_EXPAND));
  return new uPlot(options, uPlot.join(curves.map(tableOf), modes), frame);
}

/** One panel. uPlot only draws: the pointer and the keys are the stage's, which spans the bands too. */
export function Curves(props: Props): VNode {
  const { curves, range, width, height, rightMargin, onNear } = props;
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(undefined);
  const latest = useRef(props);
  latest.current = props;
  const theme = useThemeChange();
  useLayoutEffect(() => {
    plot.current = frame.current && width > 0 ? draw(frame.current, latest) : undefined;
    return () => plot.current?.destroy();
  }, [curves, width, height, rightMargin, theme]);
  useLayoutEffect(() => plot.current?.setScale('x', { min: range.from, max: range.to }), [range]);

  const findNearest = ({ clientX, clientY }: PointerEvent): void => {
    const drawn = plot.current;
    if (!drawn) return;
    const { left, top } = drawn.over.getBoundingClientRect();
    const at = drawn.posToVal(clientX - left, 'x');
    const distanceOf = (curve: Curve): number => {
      const level = pieceAt(curve.pieces, at)?.level;
      return level === undefined ? 2 * height : Math.abs(top + drawn.valToPos(level, `in ${curve.unit}`) - clientY);
    };
    onNear(curves.reduce((best, curve) => (distanceOf(curve) < distanceOf(best) ? curve : best)));
  };
  return (
    <div class="curves" onPointerMove={findNearest} onPointerDown={findNearest}>
      <div class="units muted small">
        {unitsOf(curves).map((unit) => (
          <span key={unit}>
            {unit}
            {curves.map(
              (curve) => curve.unit === unit && <i class="swatch" style={{ color: `var(${curve.colour})` }} />,
            )}
          </span>
        ))}
      </div>
      <div ref={frame} style={{ height: `${height}px` }} />
    </div>
  );
}
