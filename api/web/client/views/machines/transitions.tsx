import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { armedActor, asEvent, asWake } from '../../../../../actors/steps.js';
import type { AlarmHistory, PastTransition } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { moment } from '../../lib/format.js';
import { useFetch, useThrottled } from '../../lib/hooks.js';
import { now } from '../../lib/live.js';
import { Card, Fault, StateBadge } from '../../parts/layout.js';
import { recordText } from '../alarms/record-words.js';
import { stepText, type JournalPage } from '../journal/steps.js';
import { MOST_EVENTS, SUPERVISOR, type ActorEvent } from './inspect.js';

const BETWEEN_QUESTIONS_MS = 2000;

interface Watched {
  readonly id: string;
  /** What the inspector has told of since this view was opened, the latest first. */
  readonly heard: readonly ActorEvent[];
}

const nameOf = (id: string): string => id.slice(id.indexOf(' ') + 1);

function List({ events, error }: { events: readonly ActorEvent[] | undefined; error: string | undefined }): VNode {
  return (
    <Card title="Last transitions">
      <Fault error={error} tone="warn" />
      <ol class="rows">
        {events?.slice(0, MOST_EVENTS).map(({ at, what, outcome, detail }, index) => (
          <li key={index}>
            <div class="grow">
              {what}{' '}
              {outcome && (
                <span class="outcome">
                  → <StateBadge state={outcome} />
                </span>
              )}
              <p class="muted small">
                <time>{moment(at)}</time>
                {detail && ` · ${detail}`}
              </p>
            </div>
          </li>
        ))}
      </ol>
      {events?.length === 0 && <p class="muted">None lately.</p>}
    </Card>
  );
}

/** The journal knows their causes and who acted, which the inspector does not. */
function OfAlarm({ id, heard }: Watched): VNode {
  const path = withQuery('/api/console/alarm-history', { name: nameOf(id) });
  const { data, error } = useFetch<AlarmHistory>(path, useThrottled(heard[0], BETWEEN_QUESTIONS_MS));
  return <List events={data?.records.map((record) => ({ at: record.at, what: recordText(record) }))} error={error} />;
}

function OfRuleOrHold({ id, heard }: Watched): VNode {
  const path = withQuery('/api/console/transitions', { actor: id });
  const { data, error } = useFetch<PastTransition[]>(path, useThrottled(heard[0], BETWEEN_QUESTIONS_MS));
  const events = data?.map(({ at, to, cause, effects }) => ({
    at,
    what: cause ?? '',
    outcome: to,
    detail: effects.join(', '),
  }));
  return <List events={events} error={error} />;
}

function OfOthers({ id, heard }: Watched): VNode {
  const [openedAt, name] = [useMemo(now, []), nameOf(id)];
  const { data, error } = useFetch<JournalPage>(
    id === SUPERVISOR || !name ? undefined : withQuery('/api/journal', { name, limit: MOST_EVENTS }),
  );
  const earlier = (data?.entries ?? [])
    .filter(({ at }) => at < openedAt)
    .flatMap(({ at, input, steps }) => {
      if (input.type === 'link' && id === `connection ${input.server}`) return [{ at, what: `link ${input.status}` }];
      return steps
        .filter(
          (step) => asEvent(step)?.subject.endsWith(` ${name}`) ?? (armedActor(step) ?? asWake(step)?.actor) === id,
        )
        .map((step) => ({ at, what: stepText(step) }))
        .reverse();
    });
  return <List events={[...heard, ...earlier]} error={error} />;
}

export function Transitions(watched: Watched): VNode {
  if (watched.id.startsWith('alarm ')) return <OfAlarm {...watched} />;
  return /^(while|hold) /.test(watched.id) ? <OfRuleOrHold {...watched} /> : <OfOthers {...watched} />;
}
