import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { spaced } from '../../lib/format.js';
import { useWidth } from '../../lib/hooks.js';
import { ANY, LINE_HEIGHT, START, curveThrough, layOut, waysOut, type Box } from './graph.js';

/** Smaller than this, its words could not be read, so it scrolls. */
const LEAST_SCALE = 0.72;

function State({ box, isCurrent }: { box: Box; isCurrent: boolean }): VNode {
  const { name, x, y, width, height, stays } = box;
  if (name === START) return <circle cx={x} cy={y} r="6" />;
  const top = y - height / 2;
  return (
    <g class={`state ${name === ANY ? 'any' : ''}`} aria-current={isCurrent}>
      {box.description && <title>{box.description}</title>}
      <rect x={x - width / 2} y={top} width={width} height={height} rx="11" />
      <text class="name" x={x} y={top + 19}>
        {name === ANY ? 'any state' : spaced(name)}
      </text>
      {stays.map((event, index) => (
        <text key={event} x={x} y={top + 37 + index * LINE_HEIGHT}>
          {event}
        </text>
      ))}
    </g>
  );
}

export default function Statechart({ definition, state }: { definition: string; state: string }): VNode {
  const [frame, room] = useWidth();
  const [across, down] = useMemo(() => [layOut(definition, 'LR'), layOut(definition, 'TB')] as const, [definition]);
  const { width, height, boxes, arrows } = across.width * 0.85 <= room || across.width < down.width ? across : down;
  const scale = Math.max(LEAST_SCALE, Math.min(1.15, room / width));
  return (
    <div ref={frame} class="statechart" role="group" aria-label="Statechart" tabIndex={0}>
      <svg
        viewBox={`0 0 ${width} ${height}`}
        width={Math.floor(width * scale)}
        role="img"
        aria-label={[`Now in the state ${spaced(state)}`, ...waysOut(definition, state)].join('; ')}
      >
        {['plain', 'lit'].map((kind) => (
          <marker
            key={kind}
            id={`head-${kind}`}
            viewBox="0 0 8 8"
            refX="7.5"
            refY="4"
            markerWidth="6"
            markerHeight="6"
            orient="auto"
          >
            <path d="M0 0l8 4-8 4z" />
          </marker>
        ))}
        {arrows.map(({ from, points }, index) => (
          <path
            key={index}
            class={`arrow ${from === state ? 'lit' : ''}`}
            d={curveThrough(points)}
            marker-end={`url(#head-${from === state ? 'lit' : 'plain'})`}
          />
        ))}
        {arrows.flatMap(({ from, labels, x, y }) =>
          labels.map((label, index) => (
            <text
              class={`label ${from === state ? 'lit' : ''}`}
              x={x}
              y={y + (index - (labels.length - 1) / 2) * LINE_HEIGHT}
            >
              {label}
            </text>
          )),
        )}
        {boxes.map((box) => (
          <State key={box.name} box={box} isCurrent={box.name === state} />
        ))}
      </svg>
    </div>
  );
}
