import { Fragment, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AlarmHistory, AlarmRecord } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { dayName, exactClock, shortMoment } from '../../lib/format.js';
import { useFetch, useThrottled } from '../../lib/hooks.js';
import { href } from '../../lib/route.js';
import { useSite } from '../../lib/site.js';
import { Button } from '../../parts/inputs.js';
import { Card, Empty, Fault, Pending } from '../../parts/layout.js';
import { keepFocusNear } from './orders.js';
import { recordText } from './record-words.js';

const BETWEEN_QUESTIONS_MS = 2000;
const TONES: Partial<Record<AlarmRecord['kind'], string>> = { raised: 'bad', cleared: 'good' };

function byDay(records: readonly AlarmRecord[]): [day: string, records: AlarmRecord[]][] {
  const days: [string, AlarmRecord[]][] = [];
  for (const record of records) {
    const [day, last] = [dayName(record.at), days.at(-1)];
    if (last?.[0] === day) last[1].push(record);
    else days.push([day, [record]]);
  }
  return days;
}

function RecordRow({ record }: { record: AlarmRecord }): VNode {
  return (
    <li>
      <time class="muted small">{exactClock(record.at)}</time>
      <div class="grow">
        <a href={href('alarms', record.name)}>{record.text || record.name}</a>
        <p class={`what small ${TONES[record.kind] ?? 'plain'}`}>{recordText(record)}</p>
      </div>
    </li>
  );
}

/** Of one alarm, or with no name of all. Its newest page is asked for again when `revision` changes. */
export function AlarmHistoryCard({ name, revision }: { name: string; revision: string }): VNode {
  const [trail, setTrail] = useState<readonly string[]>([]);
  const change = useThrottled(JSON.stringify([useSite().alarms, revision]), BETWEEN_QUESTIONS_MS);
  const path = withQuery('/api/console/alarm-history', { name: name || undefined, before: trail.at(-1) });
  const { data, error, path: answered } = useFetch<AlarmHistory>(path, trail.length === 0 && change);
  const turn = (label: string, to: readonly string[]): VNode => (
    <Button
      label={label}
      onClick={({ currentTarget }) => {
        if (answered !== path) return;
        keepFocusNear(currentTarget);
        currentTarget.closest('section')?.scrollIntoView();
        setTrail(to);
      }}
    />
  );
  return (
    <div class="alarm-history" tabIndex={-1}>
      <Card title={name ? `History of ${name}` : 'History'} tools={name && <a href={href('alarms')}>All alarms</a>}>
        {data ? <Fault error={error} /> : <Pending error={error} />}
        {byDay(data?.records ?? []).map(([day, records]) => (
          <Fragment key={records[0]?.id}>
            <h3>{day}</h3>
            <ol class="rows">
              {records.map((record) => (
                <RecordRow key={record.id} record={record} />
              ))}
            </ol>
          </Fragment>
        ))}
        {data?.records.length === 0 && data.next === null && (
          <Empty>The journal holds no {trail.length > 0 && 'earlier '}alarm.</Empty>
        )}
        {(trail.length > 0 || data?.next) && (
          <footer class="more">
            {data?.searchedTo && `Searched back to ${shortMoment(data.searchedTo)}.`}
            {trail.length > 0 && turn('Newer', trail.slice(0, -1))}
            {data?.next && turn('Older', [...trail, data.next])}
          </footer>
        )}
      </Card>
    </div>
  );
}
