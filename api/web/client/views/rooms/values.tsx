import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { LIMITS } from '../../../../../machines/common/limits.js';
import type { LastChange, ValueRow } from '../../../protocol.js';
import { dayOf, moment, shortMoment } from '../../lib/format.js';
import { useNow } from '../../lib/hooks.js';
import { useTopic } from '../../lib/live.js';
import { href } from '../../lib/route.js';
import { useRole } from '../../lib/site.js';
import { Button, IconButton, useSearch } from '../../parts/inputs.js';
import { Card, Empty, Pending } from '../../parts/layout.js';
import { DoubtNote, PointHold, useWrite } from './notes.js';
import { StateChoice } from './state-choice.js';

function Changed({ name, changed }: { name: string; changed: LastChange | undefined }): VNode {
  if (!changed) return <>–</>;
  if ('before' in changed) return <>before {shortMoment(changed.before)}</>;
  return (
    <a href={href('charts', '', { points: name })} title="Show its chart">
      <time dateTime={new Date(changed.at).toISOString()}>{moment(changed.at)}</time>
    </a>
  );
}

function ValueForm({ row, onDone }: { row: ValueRow; onDone: () => void }): VNode {
  const [typed, setTyped] = useState(row.stored ?? '');
  const [write, refusal] = useWrite(row.name, row.name);
  const form = useRef<HTMLFormElement>(null);
  useLayoutEffect(() => {
    form.current?.querySelector<HTMLElement>('input, select')?.focus();
    form.current?.querySelector('input')?.select();
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    void write(typed).then((isTaken) => isTaken && onDone());
  };
  return (
    <form ref={form} class="value-form" onSubmit={submit} onKeyDown={({ key }) => key === 'Escape' && onDone()}>
      <div class="tools">
        {row.states ? (
          <StateChoice label={`New value of ${row.name}`} states={row.states} value={typed} onChange={setTyped} />
        ) : (
          <input
            class="grow"
            aria-label={`New value of ${row.name}`}
            required={!row.name.startsWith('$')}
            maxLength={LIMITS.nameLength}
            autocapitalize="off"
            value={typed}
            onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          />
        )}
        <button type="submit" class="primary">
          Set
        </button>
        <Button label="Cancel" onClick={onDone} />
      </div>
      {refusal}
    </form>
  );
}

function RowBody({ row }: { row: ValueRow }): VNode {
  const { name, label, value, doubt, hold, changed } = row;
  const [isEditing, setEditing] = useState(false);
  const mayEdit = useRole(name.startsWith('$') ? 'administrator' : 'operator') && row.isWritable;
  const editCell = useRef<HTMLTableCellElement>(null);
  const close = (): void => {
    setEditing(false);
    editCell.current?.querySelector('button')?.focus();
  };
  return (
    <>
      <tr>
        <td>
          <a class="mono" href={href('journal', '', { name })} title="Show its logbook">
            {name}
          </a>
          {label && <p class="muted small">{label}</p>}
        </td>
        <td>
          <span class={doubt ? 'muted' : ''}>{value}</span>
          {doubt && <DoubtNote doubt={doubt} since={row.silentSince} />}
          {hold && <PointHold hold={hold} />}
        </td>
        <td class="muted small">
          <Changed name={name} changed={changed} />
        </td>
        <td ref={editCell}>
          {mayEdit && <IconButton icon="pencil" label={`Edit ${name}`} onClick={() => setEditing(!isEditing)} />}
        </td>
      </tr>
      {isEditing && (
        <tr class="editing">
          <td colSpan={4}>
            <ValueForm row={row} onDone={close} />
          </td>
        </tr>
      )}
    </>
  );
}

/** Drawn again only when it differs, or "Today" has become "Yesterday". */
function Row({ row, day }: { row: ValueRow; day: number }): VNode {
  return useMemo(() => <RowBody row={row} />, [JSON.stringify(row), day]);
}

export function Values(): VNode {
  const { query, box, footer } = useSearch('Search by name');
  const { data, error } = useTopic('values', query);
  const day = dayOf(useNow(60_000));
  return (
    <Card title="Datapoints and variables" tools={box}>
      {!data && <Pending error={error} />}
      {data?.total === 0 && (
        <Empty>{query.search ? 'Nothing has such a name.' : 'Nothing has been reported or set yet.'}</Empty>
      )}
      {data && data.total > 0 && (
        <table class="values">
          <thead>
            <tr>
              <th>Name</th>
              <th>Value</th>
              <th>Last change</th>
              <th aria-label="Edit" />
            </tr>
          </thead>
          <tbody>
            {data.rows.map((row) => (
              <Row key={row.name} row={row} day={day} />
            ))}
          </tbody>
        </table>
      )}
      {data && footer(data)}
    </Card>
  );
}
