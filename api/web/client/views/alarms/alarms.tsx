import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AlarmView } from '../../../protocol.js';
import { call } from '../../lib/api.js';
import { figure } from '../../lib/format.js';
import { usePaneFocus } from '../../lib/hooks.js';
import { useTopic } from '../../lib/live.js';
import type { ViewProps } from '../../lib/route.js';
import { useRole } from '../../lib/site.js';
import { Button, Select, useSearch } from '../../parts/inputs.js';
import { EmptyCard, Heading, Pending } from '../../parts/layout.js';
import { act, showError } from '../../parts/toast.js';
import { AlarmRow } from './alarm-row.js';
import { AlarmHistoryCard } from './history.js';
import { isUnacknowledged, keepFocusNear, pathOf } from './orders.js';

/** In minutes. */
const SHELVING_TIMES = [
  ['15', 'for 15 minutes'],
  ['60', 'for 1 hour'],
  ['480', 'for 8 hours'],
  ['1440', 'for 1 day'],
  ['10080', 'for 1 week'],
] as const;

function ShelveForm({ alarm, onClose }: { alarm: AlarmView; onClose: () => void }): VNode {
  const [minutes, setMinutes] = useState<string>('60');
  const form = usePaneFocus<HTMLFormElement>();
  const submit = (event: Event): void => {
    event.preventDefault();
    call(pathOf(alarm, 'shelve'), { minutes: Number(minutes) }).then(onClose, showError);
  };
  return (
    <form ref={form} tabIndex={-1} class="tools" aria-label={`Shelving of ${alarm.name}`} onSubmit={submit}>
      <Select
        label={`How long to shelve ${alarm.name}`}
        value={minutes}
        options={SHELVING_TIMES}
        onChange={setMinutes}
      />
      <button type="submit" class="primary">
        Shelve
      </button>
      <Button label="Cancel" onClick={onClose} />
    </form>
  );
}

function Orders({ alarm }: { alarm: AlarmView }): VNode {
  const [isShelving, setShelving] = useState(false);
  const order = (label: string, verb: string, look = ''): VNode => (
    <Button
      label={label}
      class={look}
      aria-label={`${label} ${alarm.name}`}
      onClick={({ currentTarget }) => {
        keepFocusNear(currentTarget);
        void act(pathOf(alarm, verb));
      }}
    />
  );
  return (
    <>
      {isShelving && <ShelveForm alarm={alarm} onClose={() => setShelving(false)} />}
      {/* They stay in the page while hidden, so that the form can give the focus back. */}
      <div class="tools" hidden={isShelving}>
        {isUnacknowledged(alarm) && order('Acknowledge', 'acknowledge', 'primary')}
        {alarm.state === 'shelved' && order('Unshelve', 'unshelve')}
        <Button label="Shelve…" aria-label={`Shelve ${alarm.name}`} onClick={() => setShelving(true)} />
      </div>
    </>
  );
}

/** Only those on show, so that none is acknowledged that nobody has seen. */
async function acknowledgeAll(alarms: readonly AlarmView[]): Promise<void> {
  for (const alarm of alarms) await call(pathOf(alarm, 'acknowledge'), {});
}

export default function Alarms({ item }: ViewProps): VNode {
  const { query, box, footer } = useSearch('Search alarms');
  const { data, error } = useTopic('alarms', query);
  const mayOperate = useRole('operator');
  const waiting = data?.rows.filter(isUnacknowledged) ?? [];
  return (
    <>
      <Heading title="Alarms">
        {(data?.total !== 0 || query.search !== '') && box}
        {mayOperate && waiting.length > 1 && (
          <Button
            icon="check"
            label={`Acknowledge these ${figure(waiting.length)}`}
            onClick={() => void acknowledgeAll(waiting).catch(showError)}
          />
        )}
      </Heading>
      {!data && <Pending error={error} />}
      {data?.total === 0 && (
        <EmptyCard icon="bell">{query.search ? 'No alarm matches.' : 'There is no alarm.'}</EmptyCard>
      )}
      {data && data.total > 0 && (
        <div class="card alarms">
          <ul class="rows" aria-label="Alarms">
            {data.rows.map((alarm) => (
              <AlarmRow key={alarm.name} alarm={alarm}>
                {mayOperate && <Orders alarm={alarm} />}
              </AlarmRow>
            ))}
          </ul>
          {footer(data)}
        </div>
      )}
      <AlarmHistoryCard key={item} name={item} revision={JSON.stringify(data)} />
    </>
  );
}
