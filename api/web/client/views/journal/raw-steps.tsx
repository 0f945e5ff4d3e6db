import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../../../../../machines/common/durations.js';
import type { RecordedEntry } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { dayName, moment } from '../../lib/format.js';
import { useFetch, useThrottled } from '../../lib/hooks.js';
import { now, useTopic } from '../../lib/live.js';
import { placeOfRule } from '../../lib/rule-id.js';
import { Button, Segments, Slider } from '../../parts/inputs.js';
import { Empty, Fault, Pending } from '../../parts/layout.js';
import { Entry } from './entry.js';
import { Past } from './past.js';
import type { Asking, WhyQuery } from './question.js';
import type { JournalPage } from './steps.js';

const ENTRIES_AT_FIRST = 60;
const MOST_ENTRIES = 960;
const REACHES = { hour: HOUR_MS, day: DAY_MS, week: 7 * DAY_MS, all: Infinity };
const REACH_NAMES = [
  ['hour', 'Hour'],
  ['day', 'Day'],
  ['week', 'Week'],
  ['all', 'All'],
] as const;

/** A receipt, a driver's note to itself, or a minute at which nothing happened tells a reader nothing. */
function isTelling({ input, steps }: RecordedEntry): boolean {
  if (input.type === 'message' && input.to === 'driverMemory') return false;
  return steps.length > 0 || !['settled', 'due', 'report', 'reports'].includes(input.type);
}

/** Drags through time. Its right end is the present, and stays put while it is away from there. */
function Scrubber({ at, onMove }: { at: number | undefined; onMove: (at: number | undefined) => void }): VNode {
  const [reach, setReach] = useState<keyof typeof REACHES>('day');
  const [held, setHeld] = useState(0);
  const firstAt = useFetch<JournalPage>('/api/journal?after=0&limit=1').data?.entries[0]?.at;
  const end = at === undefined ? Math.ceil(now() / SECOND_MS) : held;
  const start = Math.min(end, Math.ceil(Math.max(firstAt ?? Infinity, end * SECOND_MS - REACHES[reach]) / SECOND_MS));
  const move = (offset: number): void => {
    setHeld(end);
    onMove(offset >= 0 ? undefined : (end + offset) * SECOND_MS);
  };
  return (
    <div class="card scrubber">
      <div class="tools">
        <strong class="grow">
          {at === undefined ? <span class="pulse good">Live</span> : <time>{moment(at)}</time>}
        </strong>
        {at !== undefined && <Button label="Back to now" class="link" onClick={() => onMove(undefined)} />}
        <Segments label="How far back the slider reaches" value={reach} options={REACH_NAMES} onChange={setReach} />
      </div>
      <Slider
        label="Time"
        spoken={at === undefined ? 'now' : moment(at)}
        min={Math.min(-1, start - end)}
        max={0}
        value={at === undefined ? 0 : at / SECOND_MS - end}
        onInput={move}
      />
      <div class="tools muted small">
        <span class="grow">{moment(start * SECOND_MS)}</span>
        Drag back to see the state as it was
      </div>
    </div>
  );
}

interface Props extends Asking {
  /** A whole name, or a rule's place. */
  readonly filter: string | undefined;
  readonly asked: WhyQuery | undefined;
  /** Stands beside the list. */
  readonly pane: VNode | undefined;
}

/** The journal as it is stored, for an installer. */
export function RawSteps({ filter, asked, pane, onAsk }: Props): VNode {
  const [at, setAt] = useState<number>();
  const [limit, setLimit] = useState(ENTRIES_AT_FIRST);
  const until = useThrottled(at, 150);
  const seq = useThrottled(useTopic('seq', null).data, SECOND_MS);
  const path = withQuery('/api/journal', {
    [placeOfRule(filter ?? '') ? 'rule' : 'name']: filter,
    to: until === undefined ? undefined : new Date(until).toISOString(),
    limit,
  });
  // The list holds still while a "why" is being read.
  const { data, error } = useFetch<JournalPage>(path, until === undefined && !asked && seq);
  const entries = data?.entries.filter(isTelling) ?? [];

  return (
    <>
      <Scrubber at={at} onMove={setAt} />
      <div class="journal">
        {(pane ?? until) !== undefined && (
          <div class="stack journal-side">
            {pane}
            {until !== undefined && <Past at={until} onAsk={onAsk} />}
          </div>
        )}
        <div class="card entries">
          {data ? <Fault error={error} /> : <Pending error={error} />}
          {data?.entries.length === 0 && (
            <Empty icon="journal">Nothing matches. Give the whole name of a datapoint, variable, timer or group.</Empty>
          )}
          <ol aria-label="Entries">
            {entries.flatMap((entry, index) => {
              const [day, above] = [dayName(entry.at), entries[index - 1]];
              const row = <Entry key={entry.seq} entry={entry} asked={asked} onAsk={onAsk} />;
              return above && dayName(above.at) === day
                ? row
                : [
                    <li key={`${day}${index && entry.seq}`} class="day">
                      {day}
                    </li>,
                    row,
                  ];
            })}
          </ol>
          {typeof data?.next === 'number' && (
            <footer class="more">
              {limit < MOST_ENTRIES ? (
                <Button label="Show earlier" onClick={() => setLimit(limit * 2)} />
              ) : (
                'Drag back through time, or filter, for the rest.'
              )}
            </footer>
          )}
        </div>
      </div>
    </>
  );
}
