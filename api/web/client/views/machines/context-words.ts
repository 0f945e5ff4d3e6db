// An actor's context as dates and words.
import { capitalised, duration, figure, moment, spaced } from '../../lib/format.js';

export interface ContextRow {
  readonly label: string;
  readonly text: string;
  /** How deep it lies within other rows. */
  readonly depth: number;
}

const MOST_ITEMS = 10;
const WALL_TIMES = /^(?:since|nextChange|id)$|At$/;
/** Other keys that end in `Ms` are moments in elapsed time. */
const LENGTHS = /^(?:period|within|taken|criticalTaken|endsAfter)Ms$/;
/** Bookkeeping, which tells a person nothing. */
const HIDDEN = /^(?:place|order|rank|holder|spelled|owner|seq)$|Seq$/;
const LABELS = new Map([
  ['wakeAt', 'Wakes'],
  ['steadyAtMs', 'Steady from'],
  ['madeAtMs', 'Made'],
  ['origin', 'Caused by'],
  ['originMs', 'Began'],
  ['id', 'Began'],
  ['before', 'Before its edit'],
  ['takenMs', 'Last step after'],
  ['criticalTakenMs', 'Last critical step after'],
]);

const labelOf = (key: string): string =>
  LABELS.get(key) ?? capitalised(spaced(key.replace(/Ms$/, '')).replace(/^is /, ''));

/** `offsetMs` turns elapsed time into wall time. */
export function contextRows(context: object, offsetMs: number): ContextRow[] {
  const numberText = (key: string, value: number, isInSpell: boolean): string => {
    // A leak's spell counts from its own start.
    if (LENGTHS.test(key) || (isInSpell && /Ms$/.test(key) && key !== 'originMs'))
      return value < 0 ? 'none' : duration(value);
    if (!WALL_TIMES.test(key) && !key.endsWith('Ms')) return figure(value);
    const at = WALL_TIMES.test(key) ? value : value + offsetMs;
    return value === 0 || Number.isNaN(new Date(at).getTime()) ? 'none' : moment(at);
  };

  const rowsOf = (key: string, value: unknown, path: readonly string[], label = labelOf(key)): ContextRow[] => {
    const row = (text: string): ContextRow[] => [{ label, text, depth: path.length }];
    if (value === null || value === undefined || value === '') return path.length > 0 ? [] : row('none');
    if (typeof value === 'boolean') return row(value ? 'yes' : 'no');
    if (typeof value === 'number') return row(numberText(key, value, path.includes('spell')));
    if (typeof value === 'string') return row(value);
    if (!Array.isArray(value)) return [...row(''), ...fieldsOf(value, [...path, key])];
    const items = value as unknown[];
    if (key === 'origin') return row(items[0] ? `input ${figure(Number(items[0]))} of the journal` : 'none');
    // An alarm's causes are named by the inner numbers of WHILE rules.
    if (key === 'causes' || items.length === 0) return row(items.length > 0 ? figure(items.length) : 'none');
    if (items.length === 1) return rowsOf(key, items[0], path, label);
    return [
      ...row(items.length > MOST_ITEMS ? `the first ${MOST_ITEMS} of ${figure(items.length)}` : ''),
      ...items.slice(0, MOST_ITEMS).flatMap((item, index) => rowsOf(key, item, [...path, key], `No. ${index + 1}`)),
    ];
  };

  const fieldsOf = (holder: object, path: readonly string[]): ContextRow[] =>
    Object.entries(holder).flatMap(([key, value]) => (HIDDEN.test(key) ? [] : rowsOf(key, value, path)));

  return fieldsOf(context, []);
}
