import type { VNode } from 'preact';
import { alarmSummary } from '../../lib/alarms.js';
import { figure, shortMoment } from '../../lib/format.js';
import { href } from '../../lib/route.js';
import { useRole, useSite } from '../../lib/site.js';
import { Icon } from '../../parts/icon.js';
import { Button } from '../../parts/inputs.js';
import { act } from '../../parts/toast.js';
import { keepFocusNear, pathOf } from './orders.js';

/** The most urgent alarm, above every view. */
export function AlarmBanner({ isInList }: { isInList: boolean }): VNode | null {
  const { alarms, firstAlarm: alarm } = useSite();
  const [summary, mayOperate] = [alarmSummary(alarms), useRole('operator')];
  if (!summary || !alarm) return null;
  const { name, text, state, since } = alarm;
  const note = { raised: `since ${shortMoment(since)}`, returned: 'over, not acknowledged' }[state as string] ?? state;
  // With several waiting, a second tap would acknowledge one that nobody has read.
  const hasButton = mayOperate && !isInList && alarms.raised + alarms.returned === 1;
  return (
    <section class={`alarm-banner ${summary.tone}`} aria-label="Alarm banner">
      <Icon name="bell" />
      <a class="grow" href={href('alarms')}>
        <p role={summary.tone === 'bad' ? 'alert' : 'status'}>
          <strong>{text || name}</strong> · {note}
          {summary.count > 1 && ` · ${figure(summary.count - 1)} more`}
        </p>
      </a>
      {hasButton && (
        <Button
          label="Acknowledge"
          onClick={({ currentTarget }) => {
            keepFocusNear(currentTarget);
            void act(pathOf(alarm, 'acknowledge'));
          }}
        />
      )}
    </section>
  );
}
