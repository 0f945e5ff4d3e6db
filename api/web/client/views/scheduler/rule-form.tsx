import type { VNode } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import { WEEKDAY_NAMES, type ScheduleDraft } from '../../../../../machines/console/schedule-draft.js';
import type { ScheduleScope } from '../../../protocol.js';
import { capitalised } from '../../lib/format.js';
import { usePaneFocus } from '../../lib/hooks.js';
import { DeleteButton, Tick } from '../../parts/form-parts.js';
import { Button, Field, IconButton, Segments, Select } from '../../parts/inputs.js';
import { Card, Fault, Notice } from '../../parts/layout.js';
import { TimeField } from './time-field.js';
import { hasNoEnd } from './words.js';

const KINDS = [
  ['daily', 'Daily'],
  ['period', 'Period'],
  ['trigger', 'Trigger'],
  ['calendar', 'Calendar'],
] as const;
const MODES = [
  ['on', 'On'],
  ['off', 'Keep off'],
  ['interval', 'Interval'],
] as const;

const HINTS = {
  daily: 'Valid between these times on each day. An end at or before the start is on the next day.',
  period: 'Valid without a break, from the first date to the last, both included. For a holiday, choose Keep off.',
  trigger: 'Raises ON in the minute of its time, and never OFF.',
  calendar: 'Valid during the events of a calendar. Times, weekdays and dates narrow that down.',
};

interface Props {
  readonly original: ScheduleDraft;
  readonly isNew: boolean;
  /** Someone else has changed or deleted it since it was opened. */
  readonly isGone: boolean;
  readonly scope: ScheduleScope;
  /** Of the groups. */
  readonly names: readonly string[];
  readonly mayEdit: boolean;
  readonly isBusy: boolean;
  readonly hasSun: boolean;
  readonly calendars: readonly string[];
  readonly fault: string | undefined;
  /** Draws what saving this would do. */
  readonly outcomeOf: (rule: ScheduleDraft) => VNode;
  readonly onSave: (rule: ScheduleDraft) => void;
  readonly onDelete: () => void;
  readonly onClose: () => void;
}

type Part = { rule: ScheduleDraft; set: (change: Partial<ScheduleDraft>) => void };

function Times({ rule, set, hasSun }: Part & { hasSun: boolean }): VNode {
  const { kind, mode } = rule;
  const mayBeAllDay = kind !== 'trigger';
  const [isAllDay, setAllDay] = useState(mayBeAllDay && (rule.start ?? rule.end) === undefined);
  const time = (key: 'start' | 'end', label: string): VNode => (
    <TimeField
      key={key}
      label={label}
      value={rule[key]}
      required={kind !== 'period'}
      hasSun={hasSun}
      onChange={(value) => set({ [key]: value })}
    />
  );
  const minutes = (key: 'onMinutes' | 'offMinutes', label: string): VNode => (
    <Field
      label={label}
      type="number"
      min={1}
      required
      defaultValue={rule[key]}
      onInput={(event) => set({ [key]: event.currentTarget.valueAsNumber || undefined })}
    />
  );
  const chooseAllDay = (isOn: boolean): void => {
    setAllDay(isOn);
    set(isOn ? { start: undefined, end: undefined } : { start: '08:00', end: '09:00' });
  };
  return (
    <>
      {mayBeAllDay && <Tick label="All day" isOn={isAllDay} onChange={chooseAllDay} />}
      {!isAllDay && (
        <div class="pair">
          {time('start', kind === 'trigger' ? 'At' : 'Start')}
          {kind !== 'trigger' && time('end', 'End')}
        </div>
      )}
      {mode === 'interval' && (
        <div class="pair">
          {minutes('onMinutes', 'Minutes on')}
          {minutes('offMinutes', 'Minutes off')}
        </div>
      )}
    </>
  );
}

function CalendarChoice({ rule, set, calendars }: Part & Pick<Props, 'calendars'>): VNode {
  const chosen = rule.calendar ?? '';
  return (
    <div class="pair">
      <label class="field">
        Calendar
        <Select
          label="Calendar"
          value={chosen}
          options={[...new Set([...calendars, chosen])].map((name) => [name, name])}
          onChange={(calendar) => set({ calendar })}
        />
      </label>
      <Field
        label="Title contains"
        value={rule.match ?? ''}
        maxLength={200}
        onInput={(event) => set({ match: event.currentTarget.value || undefined })}
      />
    </div>
  );
}

function Days({ rule, set }: Part): VNode {
  const days = rule.days ?? WEEKDAY_NAMES;
  const flip = (day: string): void => {
    const chosen = WEEKDAY_NAMES.filter((each) => days.includes(each) !== (each === day));
    if (chosen.length > 0) set({ days: chosen.length === WEEKDAY_NAMES.length ? undefined : chosen });
  };
  // The field of the last date is made anew when the form fills it in.
  const [fills, setFills] = useState(0);
  const setBoth = (day: string | undefined): void => {
    set({ from: day, to: day });
    setFills(fills + 1);
  };
  // A period with one date most likely means that day.
  const isOneDay = rule.kind === 'period' && rule.from === rule.to;
  const date = (key: 'from' | 'to', label: string): VNode => (
    <Field
      key={key === 'to' ? fills : key}
      label={label}
      type="date"
      max="9999-12-31"
      defaultValue={rule[key]}
      onInput={({ currentTarget: { value } }) =>
        key === 'from' && isOneDay ? setBoth(value || undefined) : set({ [key]: value || undefined })
      }
    />
  );
  return (
    <>
      <div class="weekdays" role="group" aria-label="Weekdays">
        {WEEKDAY_NAMES.map((day) => (
          <Button label={capitalised(day)} key={day} aria-pressed={days.includes(day)} onClick={() => flip(day)} />
        ))}
      </div>
      <div class="pair">
        {date('from', 'First date')}
        {date('to', 'Last date')}
      </div>
      {rule.mode === 'off' && hasNoEnd(rule) && (
        <div class="tools">
          <strong class="caution grow">With no last date, this rule keeps {rule.group} off for ever.</strong>
          <Button label="Only the first date" onClick={() => setBoth(rule.from)} />
        </div>
      )}
    </>
  );
}

export function RuleForm({
  original,
  isNew,
  isGone,
  scope,
  names,
  mayEdit,
  isBusy,
  hasSun,
  calendars,
  fault,
  outcomeOf,
  ...on
}: Props): VNode {
  const [rule, setRule] = useState(original);
  const set: Part['set'] = (change) => setRule((last) => ({ ...last, ...change }));
  const [form, groupsId] = [usePaneFocus<HTMLFormElement>(), useId()];
  useEffect(() => void form.current?.parentElement?.scrollIntoView({ block: 'nearest' }), []);

  const kinds = KINDS.filter(([kind]) => kind !== 'calendar' || calendars.length > 0 || original.kind === kind);

  function setKind(kind: ScheduleDraft['kind']): void {
    if (kind === rule.kind) return;
    set({ calendar: undefined, match: undefined });
    if (kind === 'calendar')
      set({
        kind,
        calendar: original.calendar ?? calendars[0],
        match: original.match,
        start: undefined,
        end: undefined,
      });
    else if (kind === 'trigger')
      set({ kind, start: rule.start ?? '08:00', end: undefined, mode: rule.mode === 'off' ? 'off' : undefined });
    else if (kind === 'daily' && (rule.start ?? rule.end))
      set({ kind, start: rule.start ?? '00:00', end: rule.end ?? '00:00' });
    // Most periods are holidays, which the times of another kind would cut short.
    else if (kind === 'period') set({ kind, start: undefined, end: undefined });
    else set({ kind });
  }

  function setMode(mode: 'on' | 'off' | 'interval'): void {
    set({ mode: mode === 'on' ? undefined : mode, onMinutes: rule.onMinutes ?? 10, offMinutes: rule.offMinutes ?? 20 });
  }

  return (
    <Card
      title={isNew ? 'New rule' : mayEdit ? 'Edit the rule' : 'The rule'}
      tools={<IconButton icon="close" label="Close" onClick={on.onClose} />}
    >
      <form
        ref={form}
        tabIndex={-1}
        class="stack rule-form"
        onSubmit={(event) => (event.preventDefault(), on.onSave(rule))}
      >
        <fieldset class="stack" disabled={!mayEdit}>
          <div class="pair">
            <Field
              label="Name"
              value={rule.name ?? ''}
              maxLength={200}
              onInput={(event) => set({ name: event.currentTarget.value || undefined })}
            />
            <label class="field">
              Group
              {scope.groups || !scope.mayRearrange ? (
                <Select
                  label="Group"
                  value={rule.group}
                  disabled={!scope.mayRearrange}
                  options={names.map((name) => [name, name])}
                  onChange={(group) => set({ group })}
                />
              ) : (
                <input
                  required
                  list={groupsId}
                  value={rule.group}
                  autocapitalize="off"
                  onInput={(event) => set({ group: event.currentTarget.value })}
                />
              )}
            </label>
            <datalist id={groupsId}>
              {names.map((name) => (
                <option key={name} value={name} />
              ))}
            </datalist>
          </div>
          <div class={kinds.length > 3 ? 'stack' : 'pair'}>
            {!scope.onlyTriggers && <Segments label="Kind" value={rule.kind} options={kinds} onChange={setKind} />}
            <Segments
              label="Mode"
              value={rule.mode ?? 'on'}
              options={rule.kind === 'trigger' ? MODES.slice(0, 2) : MODES}
              onChange={setMode}
            />
          </div>
          <p class="muted small">{HINTS[rule.kind]}</p>
          {rule.kind === 'calendar' && <CalendarChoice rule={rule} set={set} calendars={calendars} />}
          <Times key={rule.kind} rule={rule} set={set} hasSun={hasSun} />
          <Days rule={rule} set={set} />
          <div class="pair">
            <Tick
              label="Repeat every year"
              isOn={rule.yearly === true}
              onChange={(isOn) => set({ yearly: isOn || undefined })}
            />
            <Tick
              label="Enabled"
              isOn={rule.enabled !== false}
              onChange={(isOn) => set({ enabled: isOn ? undefined : false })}
            />
          </div>
        </fieldset>
        {mayEdit && !isGone && rule.group.trim() !== '' && (isNew || rule !== original) && outcomeOf(rule)}
        {isGone ? (
          <Notice>Someone else has changed or deleted this rule meanwhile. Close this, and open it again.</Notice>
        ) : (
          <Fault error={fault} />
        )}
        {mayEdit && !isGone && (
          <div class="tools">
            <button type="submit" class="primary" disabled={isBusy}>
              Save
            </button>
            <Button label="Cancel" onClick={on.onClose} />
            <span class="grow" />
            {!isNew && scope.mayRearrange && <DeleteButton onDelete={on.onDelete} />}
          </div>
        )}
      </form>
    </Card>
  );
}
