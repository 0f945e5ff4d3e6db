import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { MINUTE_MS, SECOND_MS } from '../../../../../machines/common/durations.js';
import type { Sparklines } from '../../../protocol.js';
import { call, withQuery } from '../../lib/api.js';
import { figure } from '../../lib/format.js';
import { useTick } from '../../lib/hooks.js';
import { href } from '../../lib/route.js';

const FRESH_MS = 10 * MINUTE_MS;
const RETRY_MS = 5 * SECOND_MS;
const NAMES_IN_QUESTION = 100;
/** A longer address would be refused. */
const LONGEST_QUESTION = 7000;
const [WIDTH, HEIGHT, MARGIN] = [96, 30, 2];

/** The last day of these datapoints. It asks one question at a time, and only for lines that are missing or old. */
export function useSparklines(points: readonly string[]): Sparklines {
  const [lines, setLines] = useState<Sparklines>({});
  const asker = useRef({ isBusy: false, dueAt: new Map<string, number>() }).current;
  const [answers, setAnswers] = useState(0);
  const tick = useTick(RETRY_MS);
  useEffect(() => {
    let length = 0;
    const names = points
      .filter((point) => (asker.dueAt.get(point) ?? 0) <= performance.now())
      .slice(0, NAMES_IN_QUESTION)
      .filter((point) => (length += encodeURIComponent(`${point}\n`).length) <= LONGEST_QUESTION);
    if (asker.isBusy || names.length === 0) return;
    asker.isBusy = true;
    void call<Sparklines>(withQuery('/api/console/sparklines', { names: names.join('\n') }))
      .then((answer) => {
        for (const name of names) asker.dueAt.set(name, performance.now() + FRESH_MS);
        setLines((last) => ({ ...last, ...answer }));
        setAnswers((count) => count + 1);
      })
      // A tile is of use without its line, and the next tick asks again.
      .catch(() => undefined)
      .finally(() => (asker.isBusy = false));
  }, [points.join(), tick, answers]);
  return lines;
}

interface SparklineProps {
  readonly point: string;
  readonly name: string;
  readonly unit: string | null;
  readonly line: Sparklines[string];
}

/** The least that the height stands for, so that a steady reading looks steady. */
function leastSpan(low: number, high: number, unit: string | null): number {
  if (/^([°º] ?[CF]|[℃℉K])$/.test(unit ?? '')) return 4;
  return !unit && low >= 0 && high <= 1 ? 1 : Math.max(Math.abs(low), Math.abs(high)) / 10 || 1;
}

/** Broken where there was no value. */
export function Sparkline({ point, name, unit, line }: SparklineProps): VNode | null {
  const known = line.filter((mean) => mean !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  // A flat line says nothing of a contact.
  if (known.length === 0 || (low === high && !unit)) return null;
  const span = Math.max(high - low, leastSpan(low, high, unit));
  const path = line.map((mean, hour) => {
    if (mean === null) return '';
    const x = MARGIN + (hour * (WIDTH - 2 * MARGIN)) / (line.length - 1);
    const y = MARGIN + (HEIGHT - 2 * MARGIN) * (0.5 + ((high + low) / 2 - mean) / span);
    const place = `${x.toFixed(1)} ${y.toFixed(1)}`;
    return (line[hour - 1] ?? null) === null ? `M${place}h0` : `L${place}`;
  });
  const label = `${name} in the last day: hourly means from ${figure(low)} to ${figure(high)} ${unit ?? ''}`.trim();
  return (
    <a class="sparkline" href={href('charts', '', { points: point })} title={label} aria-label={label}>
      <svg viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
        <path d={path.join('')} />
      </svg>
    </a>
  );
}
