import type { VNode } from 'preact';
import type { Concern } from '../../../protocol.js';
import { alarmSummary } from '../../lib/alarms.js';
import { figure } from '../../lib/format.js';
import { healthOf } from '../../lib/health.js';
import { useTopic } from '../../lib/live.js';
import { href } from '../../lib/route.js';
import { useRole, useSite } from '../../lib/site.js';
import { Icon } from '../../parts/icon.js';
import { Card } from '../../parts/layout.js';
import { AlarmRow } from '../alarms/alarm-row.js';

const MOST_ALARMS = 3;
const ICONS = {
  controller: 'alert',
  server: 'plug',
  leak: 'drop',
  rules: 'code',
  stale: 'gauge',
  shelved: 'alert',
} as const;

function ConcernRow({ concern: { kind, tone, text, detail, actor } }: { concern: Concern }): VNode {
  const mayEdit = useRole('administrator');
  const view =
    (kind === 'stale' && 'rooms') || (kind === 'shelved' && 'alarms') || (kind === 'rules' && mayEdit && 'rules');
  const address = actor ? href('machines', actor) : view && href(view);
  return (
    <li class={tone}>
      <span class="emblem">
        <Icon name={ICONS[kind]} />
      </span>
      <div class="grow">
        {address ? <a href={address}>{text}</a> : <strong>{text}</strong>}
        {detail && <p class="muted small">{detail}</p>}
      </div>
    </li>
  );
}

function OpenAlarms(): VNode {
  const { data } = useTopic('alarms', { search: '', limit: MOST_ALARMS });
  return <>{data?.rows.map((alarm) => alarm.state !== 'shelved' && <AlarmRow key={alarm.name} alarm={alarm} />)}</>;
}

export function Attention(): VNode | null {
  const site = useSite();
  const [summary, { rows, total }] = [alarmSummary(site.alarms), site.concerns];
  if (!summary && total === 0) return null;
  const all = summary && (
    <a href={href('alarms')}>{summary.count > MOST_ALARMS ? `See all ${summary.text}` : 'Go to the alarms'}</a>
  );
  return (
    <div class={`attention ${healthOf(site).tone}`}>
      <Card title="Needs attention" tools={all}>
        <ul class="rows">
          {summary && <OpenAlarms />}
          {rows.map((concern) => (
            <ConcernRow key={`${concern.text} ${concern.detail}`} concern={concern} />
          ))}
        </ul>
        {total > rows.length && <footer class="more">and {figure(total - rows.length)} more</footer>}
      </Card>
    </div>
  );
}
