import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { DAY_MS } from '../../../../../machines/common/durations.js';
import { dayOf, isoDate } from '../../lib/format.js';
import { now } from '../../lib/live.js';
import { IconButton, Segments } from '../../parts/inputs.js';
import { daysRange, shifted, zoomed, type TimeRange } from './range.js';

const PRESETS = [
  ['1', '24 h'],
  ['yesterday', 'Yesterday'],
  ['7', 'Week'],
  ['30', 'Month'],
  ['365', 'Year'],
] as const;

interface Props {
  readonly range: TimeRange;
  /** Set while the range is the last so many days, and moves on with the time. */
  readonly days: string | undefined;
  readonly onRange: (range: TimeRange) => void;
  readonly onDays: (days: string) => void;
}

/** Keeps what is being typed when the chart redraws. */
function DateField({ label, at, onDay }: { label: string; at: number; onDay: (day: number) => void }): VNode {
  const date = isoDate(at);
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (input.current && input.current.value !== date) input.current.value = date;
  }, [date]);
  return (
    <input
      ref={input}
      type="date"
      aria-label={label}
      min="1971-01-01"
      max="2199-12-31"
      required
      onChange={({ currentTarget }) => currentTarget.validity.valid && onDay(currentTarget.valueAsNumber / DAY_MS)}
      onBlur={({ currentTarget }) => (currentTarget.value = date)}
    />
  );
}

export function RangeTools({ range, days, onRange, onDays }: Props): VNode {
  const yesterday = daysRange(dayOf(now()) - 1, dayOf(now()) - 1);
  const isYesterday = range.from === yesterday.from && range.to === yesterday.to;
  const [first, last] = [dayOf(range.from), dayOf(range.to - 1)];
  const pivot = days === undefined ? undefined : range.to;
  return (
    <div class="range-tools">
      <Segments
        label="Range"
        value={isYesterday ? 'yesterday' : (days ?? '')}
        options={PRESETS}
        onChange={(chosen) => (chosen === 'yesterday' ? onRange(yesterday) : onDays(chosen))}
      />
      <div class="dates">
        <DateField label="First day" at={range.from} onDay={(day) => onRange(daysRange(day, Math.max(day, last)))} />
        –
        <DateField label="Last day" at={range.to - 1} onDay={(day) => onRange(daysRange(Math.min(day, first), day))} />
      </div>
      <div class="tools">
        <IconButton icon="left" label="Earlier" onClick={() => onRange(shifted(range, -1))} />
        <IconButton
          icon="right"
          label="Later"
          disabled={days !== undefined || range.to >= now()}
          onClick={() => onRange(shifted(range, 1))}
        />
        <IconButton icon="minus" label="Zoom out" onClick={() => onRange(zoomed(range, 2, pivot))} />
        <IconButton icon="plus" label="Zoom in" onClick={() => onRange(zoomed(range, 0.5, pivot))} />
      </div>
    </div>
  );
}
