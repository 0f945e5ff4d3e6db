import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import uPlot from 'uplot';
import { figure } from '../../../lib/format.js';
import { useThemeChange, useWidth } from '../../../lib/hooks.js';
import type { Slot } from './spans.js';
import 'uplot/dist/uPlot.min.css';

const HEIGHT = 230;

/** A counter has a value, and a range the last three. */
export type Figures = Partial<Record<'value' | 'cost' | 'min' | 'max' | 'mean', number>>;

interface Props {
  readonly label: string;
  readonly slots: readonly Slot[];
  /** One for each slot. */
  readonly figures: readonly (Figures | undefined)[];
  readonly onPoint: (slot: number | undefined) => void;
}

function draw(frame: HTMLElement, width: number, { slots, figures, onPoint }: Props): uPlot {
  const style = getComputedStyle(frame);
  const css = (name: string): string => style.getPropertyValue(name).trim();
  const isRange = figures.some((each) => each?.mean !== undefined);
  const keys = isRange ? (['max', 'min', 'mean'] as const) : (['value'] as const);
  const axis = { stroke: css('--muted'), font: `11px ${style.fontFamily}`, ticks: { show: false } };
  const edge = { stroke: `${css('--accent')}40`, width: 1, points: { show: false } };
  const series: uPlot.Series[] = isRange
    ? [edge, edge, { stroke: css('--accent'), width: 2, points: { show: true, size: 5, fill: css('--accent') } }]
    : [
        {
          fill: css('--accent'),
          width: 0,
          points: { show: false },
          paths: uPlot.paths.bars?.({ size: [0.68, 44], radius: 0.14 }),
        },
      ];
  const options: uPlot.Options = {
    width,
    height: HEIGHT,
    padding: [10, 4, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { time: false, range: [-0.5, slots.length - 0.5] },
      y: isRange ? {} : { range: (_, least, most) => [Math.min(0, least), most > 0 ? most * 1.08 : 1] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        grid: { show: false },
        incrs: [1, 2, 3, 4, 6, 12],
        space: 44,
        values: (_, splits) => splits.map((index) => slots[index]?.short ?? ''),
      },
      {
        ...axis,
        space: 40,
        grid: { stroke: css('--line'), width: 1 },
        size: (_, values) => 14 + 7 * Math.max(1, ...(values ?? []).map((value) => String(value).length)),
        values: (_, splits) => splits.map(figure),
      },
    ],
    series: [{}, ...series],
    bands: isRange ? [{ series: [1, 2], fill: `${css('--accent')}22` }] : [],
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
  };
  const columns = keys.map((key) => figures.map((each) => each?.[key] ?? null));
  return new uPlot(options, [slots.map((_, index) => index), ...columns], frame);
}

export function Plot(props: Props): VNode {
  const [frame, width] = useWidth();
  const theme = useThemeChange();
  useEffect(() => {
    const plot = frame.current && width > 0 ? draw(frame.current, width, props) : undefined;
    return () => plot?.destroy();
  }, [props.figures, width, theme]);
  return <div ref={frame} role="img" aria-label={`A chart of ${props.label}. The CSV has its figures.`} />;
}
