import { ALARM_ORDERS, type AlarmOrder, alarmSubject } from '../../machines/alarms/addresses.js';
import { AZIMUTH_SUBJECT, ELEVATION_SUBJECT, TIME_SUBJECT } from '../../machines/calendar/subjects.js';
import { ruleIdOf } from '../../machines/rules/rule.js';
import { asChange, asNote, asWake, ruleRun, type Step, stepKind } from '../steps.js';
import type { Archive, RecordedEntry, RecordedInput, Scan } from './archive.js';
import { entriesOf } from './entries.js';
import { rulePlace, TypedName } from './names.js';

export interface EntryFilter {
  /** A datapoint, variable, timer, group, alarm or server. */
  readonly name?: string | undefined;
  /** `FILE:LINE`. */
  readonly rule?: string | undefined;
  /** Leaves out the inputs in which only time has passed, or a command was delivered. */
  readonly skipsIdle?: boolean | undefined;
}

/** A line of an EACH that is given without an item stands for all its items. */
function isAbout(step: Step, id: string): boolean {
  const note = asNote(step);
  const named = note ? String(note.text) : (ruleRun(step) ?? asWake(step)?.by);
  if (typeof named !== 'string' || !named.toLowerCase().startsWith(id)) return false;
  return (note ? /^(?:\[[^\]]*\])?: / : /^(?:\[.*\])?$/).test(named.slice(id.length));
}

/** Some inputs leave no step with the name: a failed attempt to connect, or the shelving of an acknowledged alarm. */
function isInputAbout(input: RecordedInput, name: TypedName): boolean {
  if (input.type === 'link') return name.is(input.server);
  const order = input.type === 'message' && input.to === ALARM_ORDERS.name ? (input.message as AlarmOrder) : undefined;
  return order ? name.fits(alarmSubject(order.name)) : false;
}

const TICKING: readonly string[] = [TIME_SUBJECT, AZIMUTH_SUBJECT, ELEVATION_SUBJECT];

function isIdle({ input, steps }: RecordedEntry): boolean {
  const isTick = (step: Step): boolean =>
    ['wake', 'rule'].includes(stepKind(step)) ||
    asNote(step)?.level === 'debug' ||
    TICKING.includes(asChange(step)?.subject ?? '');
  return (input.type === 'due' || input.type === 'settled') && steps.every(isTick);
}

/** The entries of a scan that pass every part of the filter. */
export async function* filteredEntries(
  archive: Archive,
  scan: Scan,
  filter: EntryFilter,
): AsyncGenerator<RecordedEntry> {
  const name = filter.name === undefined ? undefined : new TypedName(filter.name);
  const place = filter.rule === undefined ? undefined : rulePlace(filter.rule);
  const id = place && ruleIdOf(place).toLowerCase();
  const containing = name?.needles ?? (place && [`:${place.line}`]);
  for await (const entry of entriesOf(archive, { ...scan, containing })) {
    const { input, steps } = entry;
    if (filter.skipsIdle && isIdle(entry)) continue;
    const isNamed = !name || steps.some((step) => name.isIn(step)) || isInputAbout(input, name);
    if (isNamed && (id === undefined || steps.some((step) => isAbout(step, id)))) yield entry;
  }
}
