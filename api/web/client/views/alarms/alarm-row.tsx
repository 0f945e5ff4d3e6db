import type { ComponentChildren, VNode } from 'preact';
import type { AlarmView } from '../../../protocol.js';
import { shortMoment } from '../../lib/format.js';
import { href } from '../../lib/route.js';
import { Icon } from '../../parts/icon.js';
import { Badge, StateBadge, toneOf } from '../../parts/layout.js';
import { RuleLink } from '../../parts/rule-link.js';
import './alarms.css';

function stateText({ state, since, shelvedUntil }: AlarmView): string {
  if (shelvedUntil !== null) return `silent until ${shortMoment(shelvedUntil)}`;
  return state === 'returned' ? `came ${shortMoment(since)}, and its cause has gone` : `since ${shortMoment(since)}`;
}

export function AlarmRow({ alarm, children }: { alarm: AlarmView; children?: ComponentChildren }): VNode {
  const { name, text, state, isCritical, rule } = alarm;
  return (
    <li class={`alarm ${toneOf(state)}`} tabIndex={-1}>
      <span class="emblem">
        <Icon name="bell" />
      </span>
      <div class="grow">
        <p>
          <strong>{text || name}</strong> <StateBadge state={state} />{' '}
          {isCritical && <Badge tone="bad">critical</Badge>}
        </p>
        <p class="muted small">
          <a href={href('alarms', name)} title="Show its history">
            {name}
          </a>{' '}
          · {stateText(alarm)}
          {rule !== null && [' · ', <RuleLink rule={rule} />]}
        </p>
      </div>
      {children}
    </li>
  );
}
