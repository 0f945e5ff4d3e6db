import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../../../machines/common/text.js';
import type { ScheduleDraft, ScheduleEdit } from '../../../../../machines/console/schedule-draft.js';
import type { ListedRule, ScheduleList } from '../../../protocol.js';
import { ApiError, call, withQuery } from '../../lib/api.js';
import { useFetch, useWidth } from '../../lib/hooks.js';
import { useRole, useSite } from '../../lib/site.js';
import { Button, Select } from '../../parts/inputs.js';
import { Card, Empty, Fault, Pending } from '../../parts/layout.js';
import { showError, showSuccess } from '../../parts/toast.js';
import { Outcome } from './outcome.js';
import { RuleForm } from './rule-form.js';
import { byGroup, RuleList } from './rule-list.js';
import { WeekCard } from './week.js';
import './scheduler.css';

const WIDE_FROM_PIXELS = 750;

interface Props {
  /** Names a page's scheduler, whose groups and mode the controller then applies. */
  readonly panel: { readonly page?: string; readonly control?: string };
  readonly title?: string | undefined;
  readonly firstGroup?: string;
  /** Changes when the panel's groups do. */
  readonly revision?: string | undefined;
}

/** A rule as it was when it was opened. A new one has no index. */
interface Opened {
  readonly index?: number;
  readonly draft: ScheduleDraft;
}

/** Where that rule is now, unless someone else has changed or deleted it. */
function findAgain(rules: readonly ListedRule[], { index, draft }: Opened): ListedRule | undefined {
  const same = rules.filter((rule) => JSON.stringify(rule.draft) === JSON.stringify(draft));
  return index === undefined ? undefined : (same.find((rule) => rule.index === index) ?? same[0]);
}

export default function Scheduler({ panel, title = 'Rules', firstGroup = '', revision }: Props): VNode {
  const [frame, width] = useWidth();
  const { siteId, state } = useSite();
  const path = withQuery('/api/console/schedules', panel);
  const [conflicts, setConflicts] = useState(0);
  const fetched = useFetch<ScheduleList>(path, [siteId, state, revision, conflicts].join());
  const [list, setList] = useState<ScheduleList>();
  useEffect(() => setList(fetched.data), [fetched.data]);
  const [opened, setOpened] = useState<Opened>();
  const [filter, setFilter] = useState(firstGroup);
  const [isBusy, setBusy] = useState(false);
  const [fault, setFault] = useState<string>();
  const mayEdit = useRole('operator') && list?.locked === null;
  const isWide = width >= WIDE_FROM_PIXELS;

  function open(rule: Opened | undefined): void {
    setOpened(rule);
    setFault(undefined);
  }

  async function save(edit: ScheduleEdit): Promise<void> {
    if (isBusy) return;
    setBusy(true);
    try {
      const saved = await call<ScheduleList & { index: number }>(path, { version: list?.version, edit });
      setList(saved);
      if (edit.action === 'move') return;
      const rule = edit.action === 'delete' ? undefined : saved.rules.find(({ index }) => index === saved.index);
      if (rule && filter !== '') setFilter(rule.draft.group);
      open(isWide ? rule : undefined);
      showSuccess(rule ? 'Saved' : 'Deleted');
    } catch (error) {
      const isConflict = error instanceof ApiError && error.status === 409;
      if (isConflict) setConflicts(conflicts + 1);
      if (edit.action === 'move') showError(error);
      else
        setFault(
          `${messageOf(error)}${isConflict ? '. The list is now up to date: look it over, and save again' : ''}`,
        );
    } finally {
      setBusy(false);
    }
  }

  function body({ rules, scope, locked, version, hasSun, calendars }: ScheduleList): VNode {
    const groups = byGroup(rules);
    const names = scope.groups ?? [...groups.keys()];
    const only = names.includes(filter) ? filter : '';
    const current = opened && findAgain(rules, opened);
    const mayAdd = mayEdit && scope.mayRearrange && scope.groups?.length !== 0;
    const add = (): void => {
      const times = scope.onlyTriggers ? ({ kind: 'trigger' } as const) : ({ kind: 'daily', end: '09:00' } as const);
      open({ draft: { group: only || (opened?.draft.group ?? names[0] ?? ''), start: '08:00', ...times } });
    };
    const tools = (
      <>
        {names.length > 1 && (
          <Select
            label="Group to show"
            value={only}
            onChange={setFilter}
            options={[['', 'All groups'], ...names.map((name) => [name, name] as const)]}
          />
        )}
        {mayAdd && <Button icon="plus" label="Add" class="primary" onClick={add} />}
      </>
    );
    const form = opened && (
      <RuleForm
        key={JSON.stringify(opened.draft) + opened.index}
        original={opened.draft}
        isNew={opened.index === undefined}
        isGone={opened.index !== undefined && !current}
        {...{ scope, names, mayEdit, isBusy, hasSun, calendars, fault }}
        outcomeOf={(rule) => <Outcome {...{ panel, version, rule }} index={current?.index} />}
        onClose={() => open(undefined)}
        onSave={(rule) =>
          void save(current ? { action: 'change', index: current.index, rule } : { action: 'add', rule })
        }
        onDelete={() => current && void save({ action: 'delete', index: current.index })}
      />
    );
    const shown = [...groups].filter(([name]) => only === '' || name === only);
    const drawn = shown.find(([name]) => name === opened?.draft.group) ?? shown[0];
    return (
      <>
        <Fault error={fetched.error} />
        <Fault error={locked} tone="warn" />
        <div class={`scheduler-panes ${form ? 'open' : ''}`}>
          {(isWide || !form) && (
            <Card title={title} tools={tools}>
              {shown.map(([name, own]) => (
                <RuleList
                  key={name}
                  rules={own}
                  current={current}
                  onOpen={open}
                  onMove={
                    mayEdit && scope.mayRearrange ? (index, to) => void save({ action: 'move', index, to }) : undefined
                  }
                />
              ))}
              {shown.length === 0 && <Empty icon="calendar">There is no rule yet.</Empty>}
            </Card>
          )}
          {form}
          {drawn && <WeekCard {...{ panel, version, groups: shown, first: drawn[0] }} key={drawn[0]} onOpen={open} />}
        </div>
      </>
    );
  }

  return (
    <div ref={frame} class={`stack scheduler ${isWide ? 'wide' : 'compact'}`}>
      {list ? body(list) : <Pending error={fetched.error} />}
    </div>
  );
}
