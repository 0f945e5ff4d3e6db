import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Matches, RuleChoice } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { counted, figure, instantOf, localMs } from '../../lib/format.js';
import { useFetch, usePaneFocus, useThrottled } from '../../lib/hooks.js';
import { now } from '../../lib/live.js';
import { Field, IconButton, SearchBox } from '../../parts/inputs.js';
import { Card, Pending } from '../../parts/layout.js';
import type { Asking } from './question.js';

const LAST_MS_OF_MINUTE = 59_999;

interface Props extends Asking {
  readonly search: string;
  /** The local time to begin with, as a date field spells it. Empty for now. */
  readonly time: string;
  readonly onClose: () => void;
}

/** Asks which rule is meant, by what it acts on, and when it should have fired. */
export function RulePicker({ onAsk, onClose, ...first }: Props): VNode {
  const [typed, setTyped] = useState(first.search);
  const [time, setTime] = useState(first.time);
  const search = useThrottled(typed.trim(), 300);
  const { data, error } = useFetch<Matches<RuleChoice>>(withQuery('/api/console/logbook/rules', { search }));
  const frame = usePaneFocus<HTMLDivElement>();
  const local = Date.parse(`${time}Z`);
  const at = local < localMs(now()) ? instantOf(local) + LAST_MS_OF_MINUTE : undefined;
  return (
    <div ref={frame} class="why rule-picker" tabIndex={-1} onKeyDown={(event) => event.key === 'Escape' && onClose()}>
      <Card title="Which rule?" tools={<IconButton icon="close" label="Close" onClick={onClose} />}>
        <div class="stack">
          <SearchBox label="What should have happened? Try a label" value={typed} onInput={setTyped} />
          <Field
            label="When? If left empty, now"
            type="datetime-local"
            value={time}
            onInput={(event) => setTime(event.currentTarget.value)}
          />
        </div>
        {!data && <Pending error={error} />}
        <ul>
          {data?.rows.map(({ rule, about, dependsOn }) => (
            <li key={rule}>
              <button type="button" onClick={() => onAsk({ rule, at })}>
                {about}{' '}
                <span class="muted small">
                  {dependsOn && `Depends on ${dependsOn} · `}
                  {rule}
                </span>
              </button>
            </li>
          ))}
        </ul>
        <p class="muted small" role="status">
          {data &&
            (data.rows.length < data.total
              ? `${figure(data.rows.length)} of ${counted(data.total, 'rule')}; search for the rest`
              : counted(data.total, 'rule'))}
        </p>
      </Card>
    </div>
  );
}
