// The lists that can be long. They are searched here, and only what fits on a screen is sent.
import type { StateValue } from 'xstate';
import type { AlarmView, StateView } from '../../actors/state-view.js';
import { LIMITS } from '../../machines/common/limits.js';
import { isPointSubject, isVariableSubject, pointOf } from '../../machines/rules/subjects.js';
import { byUrgency } from '../alarms/urgency.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import { shownId } from '../inspector/actor-name.js';
import type { ActorRow, LastChange, Matches, Search, ValueRow } from '../web/protocol.js';
import { doubtOf, type SilenceOf } from './devices.js';
import { readingText } from './readings.js';

export const collator = new Intl.Collator('en', { numeric: true });

/** Every word must occur. */
export function matcher(search: string): (text: string) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.length === 0 || words.every((word) => text.toLowerCase().includes(word));
}

/** The first `limit` rows by name, without sorting all the rest. */
function firstByName<Row>(rows: readonly Row[], limit: number, nameOf: (row: Row) => string): Row[] {
  const order = (a: Row, b: Row): number => collator.compare(nameOf(a), nameOf(b));
  let kept: Row[] = [];
  let last: Row | undefined;
  for (const row of rows) {
    if (last !== undefined && order(row, last) > 0) continue;
    if (kept.push(row) < 2 * limit) continue;
    kept = kept.sort(order).slice(0, limit);
    last = kept.at(-1);
  }
  return kept.sort(order).slice(0, limit);
}

const stateText = (value: StateValue | undefined): string =>
  typeof value === 'object'
    ? Object.entries(value)
        .map(([name, inner]) => `${name}.${stateText(inner)}`)
        .join(', ')
    : (value ?? '');

export function listActors(state: StateView, { search, limit }: Search): Matches<ActorRow> {
  const matches = matcher(search);
  const rows: ActorRow[] = [];
  for (const actor of state.actors()) {
    const { id, kind, snapshot, deadline = null } = actor;
    const [shown, text] = [shownId(actor), stateText(snapshot.value)];
    if (matches(`${shown} ${text}`)) rows.push({ id, kind, name: shown.slice(kind.length + 1), state: text, deadline });
  }
  return { rows: firstByName(rows, limit, ({ kind, name }) => `${kind} ${name}`), total: rows.length };
}

export function listAlarms(state: StateView, { search, limit }: Search): Matches<AlarmView> {
  const matches = matcher(search);
  const found = state
    .alarms()
    .filter(({ name, text, state, isCritical }) => matches(`${name} ${text} ${state} ${isCritical ? 'critical' : ''}`));
  return { rows: found.sort(byUrgency).slice(0, limit), total: found.length };
}

export function listValues(
  catalogue: PointCatalogue,
  { search, limit }: Search,
  changeOf: (subject: string) => LastChange | undefined,
  silenceOf?: SilenceOf,
): Matches<ValueRow> {
  const { state } = catalogue;
  const matches = matcher(search);
  const labelOf = (name: string): string => {
    const { room, label } = isVariableSubject(name) ? {} : catalogue.info(name);
    return [room, label].filter(Boolean).join(' · ');
  };
  const found: [name: string, value: string, subject: string][] = [];
  for (const [subject, value] of state.values) {
    const name = isPointSubject(subject) ? pointOf(subject) : isVariableSubject(subject) ? subject : undefined;
    if (name !== undefined && (matches(name) || matches(`${labelOf(name)} ${name}`)))
      found.push([name, value, subject]);
  }
  const rows = firstByName(found, limit, ([name]) => name).map(([name, value, subject]): ValueRow => {
    const isPoint = isPointSubject(subject);
    const doubt = isPoint ? doubtOf(state, name) : undefined;
    return {
      name,
      label: labelOf(name) || undefined,
      value: readingText(value, isPoint ? catalogue.info(name) : {}),
      states: isPoint ? catalogue.info(name).states : undefined,
      stored: value.length <= LIMITS.nameLength ? value : undefined,
      doubt,
      silentSince: doubt === 'silent' ? silenceOf?.(name) : undefined,
      isWritable: isPoint ? catalogue.describe(name).writable : !state.site.ruleSet.derivationOf(subject),
      hold: state.holdOn(name),
      changed: changeOf(subject),
    };
  });
  return { rows, total: found.length };
}
