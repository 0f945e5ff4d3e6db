// The address holds what is charted: `#/charts?points=k.1,$set&from=MS&to=MS`, or `&days=7` for the last week.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { SECOND_MS } from '../../../../../machines/common/durations.js';
import { MOST_CHART_POINTS } from '../../../protocol.js';
import { useFetch, useTick } from '../../lib/hooks.js';
import { now } from '../../lib/live.js';
import { href, replaceRoute, route } from '../../lib/route.js';
import { useSite } from '../../lib/site.js';
import { useStore } from '../../lib/store.js';
import { Fault, Heading, Notice } from '../../parts/layout.js';
import { HistoryChart } from './history-chart.js';
import LoggerChart from './loggers/chart.js';
import { Picker } from './picker.js';
import { RangeTools } from './range-tools.js';
import { bounded, rangeIn, timesIn, type TimeRange } from './range.js';
import './charts.css';

const QUICKEST_REFRESH_MS = 15 * SECOND_MS;
/** A long range gains a pixel only so often. */
const REFRESHES_A_RANGE = 4000;

function Loggers(): VNode | null {
  const { data, error } = useFetch<{ loggers: { name: string }[] }>('/api/loggers', useSite().siteId);
  if (!data?.loggers.length) return <Fault error={error} />;
  return (
    <div class="charts">
      {data.loggers.map(({ name }) => (
        <LoggerChart key={name} title={name} path={`/api/loggers/${encodeURIComponent(name)}`} first="hour" />
      ))}
    </div>
  );
}

export default function Charts(): VNode {
  const { query } = useStore(route);
  const asked = [...new Set(query.get('points')?.split(',').filter(Boolean))];
  const names = asked.slice(0, MOST_CHART_POINTS);
  const { from, to } = rangeIn(query, now());
  const tick = useTick(Math.max(QUICKEST_REFRESH_MS, Math.round((to - from) / REFRESHES_A_RANGE / 60_000) * 60_000));
  const range = useMemo(() => rangeIn(query, now()), [query, tick]);
  const times = timesIn(query);

  // Back undoes a zoom, but not each notch of the wheel.
  const go = (points: readonly string[], when: object, isSmallStep = false): void => {
    const address = href('charts', '', { points: points.join(',') || undefined, ...when });
    if (!isSmallStep && address !== location.hash) history.pushState(null, '', address);
    replaceRoute(address);
  };
  const onRange = (next: TimeRange, isSmallStep?: boolean): void => go(names, bounded(next), isSmallStep);
  const toggle = (name: string): void =>
    go(names.includes(name) ? names.filter((each) => each !== name) : [...names, name], times);
  const remove = (name: string): void => {
    // The button that has the focus goes with its point.
    document.querySelector<HTMLElement>('.chart-picker')?.focus({ preventScroll: true });
    toggle(name);
  };
  const days = (times.from ?? times.to) === undefined ? String(times.days ?? 1) : undefined;

  return (
    <>
      <Heading title="Charts" />
      {names.length === 0 && <p class="muted">Choose what to chart. Every datapoint and variable has a history.</p>}
      <Picker names={names} onToggle={toggle} />
      {asked.length > names.length && (
        <Notice>A chart holds {MOST_CHART_POINTS} points, so the rest are left out.</Notice>
      )}
      {names.length > 0 && (
        <HistoryChart
          {...{ names, range, onRange }}
          revision={range.to > now() && tick}
          tools={<RangeTools {...{ range, days, onRange }} onDays={(chosen) => go(names, { days: chosen })} />}
          onRemove={remove}
        />
      )}
      <Loggers />
    </>
  );
}
