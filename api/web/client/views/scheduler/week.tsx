import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { DAY_MS, MINUTE_MS } from '../../../../../machines/common/durations.js';
import type { ListedRule, Stretch, Week } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { calendarText, localMs } from '../../lib/format.js';
import { useFetch, useNow } from '../../lib/hooks.js';
import { IconButton, Select } from '../../parts/inputs.js';
import { Card, Pending } from '../../parts/layout.js';
import { colourOf } from './rule-list.js';
import { timeOfDay, titleOf } from './words.js';

const DAY_MINUTES = DAY_MS / MINUTE_MS;
const OUTCOMES: Readonly<Record<string, string>> = {
  on: 'on',
  triggered: 'triggered',
  resting: 'pausing',
  blocked: 'kept off',
};

const share = (minutes: number): string => `${(100 * minutes) / DAY_MINUTES}%`;

interface Props {
  readonly panel: object;
  readonly version: string;
  readonly groups: readonly (readonly [name: string, rules: readonly ListedRule[]])[];
  readonly first: string;
  readonly onOpen: (rule: ListedRule) => void;
}

export function WeekCard({ panel, version, groups, first, onOpen }: Props): VNode {
  const [chosen, setChosen] = useState(first);
  const [week, setWeek] = useState(0);
  const [group, rules] = groups.find(([name]) => name === chosen) ?? groups[0] ?? [first, []];
  const local = localMs(useNow(20_000));
  const today = new Date(local).toISOString().slice(0, 10);
  const { data, error } = useFetch<Week>(
    withQuery('/api/console/schedules/week', { ...panel, group, week }),
    version + today,
  );

  function bar([from, to, state, index]: Stretch): VNode {
    const place = rules.findIndex((each) => each.index === index);
    const rule = rules[place];
    const by = rule ? `, by rule ${place + 1}: ${titleOf(rule.draft)}` : '';
    return (
      <span
        class={`stretch ${state}`}
        title={`${timeOfDay(from)} – ${timeOfDay(to)} ${OUTCOMES[state]}${by}`}
        style={{ left: share(from), width: share(to - from), ...(rule && colourOf(rule, place)) }}
        onClick={() => rule && onOpen(rule)}
      >
        {rule && to - from >= 120 && (
          <span>{to - from >= 360 ? `${place + 1} · ${titleOf(rule.draft)}` : place + 1}</span>
        )}
      </span>
    );
  }

  const spoken = (stretches: readonly Stretch[]): string =>
    stretches
      .slice(0, 12)
      .map(([from, to, state]) => `${OUTCOMES[state]} from ${timeOfDay(from)} to ${timeOfDay(to)}`)
      .join(', ') || 'off all day';

  const tools = (
    <>
      {groups.length > 1 && (
        <Select
          label="Group to draw"
          value={group}
          options={groups.map(([name]) => [name, name])}
          onChange={setChosen}
        />
      )}
      <IconButton icon="left" label="The week before" onClick={() => setWeek(week - 1)} />
      <IconButton icon="right" label="The week after" onClick={() => setWeek(week + 1)} />
    </>
  );
  return (
    <Card title={groups.length > 1 ? 'The week' : `The week of ${group}`} tools={tools}>
      {data ? (
        <div class="week">
          <span />
          <div class="hours muted small" aria-hidden="true">
            {[0, 6, 12, 18, 24].map((hour) => (
              <span key={hour}>{String(hour).padStart(2, '0')}</span>
            ))}
          </div>
          {data.days.map(({ date, stretches }) => [
            <span class={`small ${date === today ? '' : 'muted'}`}>
              {date === today
                ? 'Today'
                : calendarText(Date.parse(date), { weekday: 'short', day: 'numeric', month: 'short' })}
            </span>,
            <div class="track" role="img" aria-label={spoken(stretches)}>
              {stretches.map(bar)}
              {date === today && <span class="now" style={{ left: share((local % DAY_MS) / MINUTE_MS) }} />}
            </div>,
          ])}
        </div>
      ) : (
        <Pending error={error} />
      )}
      <p class="muted small week-key">
        Solid is on, pale a pause, hatched kept off. Colours and numbers are those of the deciding rules.
      </p>
    </Card>
  );
}
