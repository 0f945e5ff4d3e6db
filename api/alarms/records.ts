// Reads what happened to alarms out of a journal entry's steps.
import type { RecordedEntry } from '../../actors/replay/archive.js';
import { asEvent, asNote, asWake, ruleBehind, type Step } from '../../actors/steps.js';
import { ALARM_PREFIX } from '../../machines/alarms/addresses.js';
import type { AlarmRecord } from '../web/protocol.js';

const ACTOR_PREFIX = 'alarm ';
const RAISED = /^alarm (\S+): (.*)$/s;
const ORDER = /^alarm (\S+) was (acknowledged|taken off the shelf|shelved for (\S+) minutes)(?: by (.*))?$/s;

/** A note without the place of its rule, which stands before it. */
function noteOf(steps: readonly Step[], step: Step): { text: string; rule: string | null } | undefined {
  const note = asNote(step);
  if (note?.level !== 'info') return undefined;
  const rule = ruleBehind(steps, step) ?? null;
  return { rule, text: rule && note.text.startsWith(`${rule}: `) ? note.text.slice(rule.length + 2) : note.text };
}

/** In the order of the steps, each with its step's index. Only a record of a rule's raising has a text. */
export function recordsOf({ seq, at, steps }: RecordedEntry): [index: number, record: AlarmRecord][] {
  const notes = steps.map((step) => noteOf(steps, step));
  const texts = new Map<string, string>();
  for (const note of notes) {
    const [, name, text] = RAISED.exec(note?.text ?? '') ?? [];
    if (name !== undefined && text !== undefined) texts.set(name, text);
  }
  const read = (step: Step, index: number): Omit<AlarmRecord, 'id' | 'at'> | undefined => {
    const [event, wake, note] = [asEvent(step), asWake(step), notes[index]];
    if (event?.subject.startsWith(ALARM_PREFIX)) {
      const name = event.subject.slice(ALARM_PREFIX.length);
      return event.value === 'ON'
        ? { name, kind: 'raised', text: texts.get(name) ?? null, by: ruleBehind(steps, step) ?? null }
        : { name, kind: 'cleared', text: null, by: null };
    }
    // A step of escalation wakes an alarm too, and names the run that raised it.
    if (wake?.actor.startsWith(ACTOR_PREFIX) && !wake.by)
      return { name: wake.actor.slice(ACTOR_PREFIX.length), kind: 'expired', text: null, by: null };
    const [, name, order, minutes, person] = ORDER.exec(note?.text ?? '') ?? [];
    // The second case is an alarm whose text reads like an order.
    if (name === undefined || (name.endsWith(':') && texts.has(name.slice(0, -1)))) return undefined;
    const known = { name, text: null, by: person ?? note?.rule ?? null };
    if (minutes !== undefined) return { ...known, kind: 'shelved', minutes: Number(minutes) };
    return { ...known, kind: order === 'acknowledged' ? 'acknowledged' : 'unshelved' };
  };
  return steps.flatMap((step, index) => {
    const found = read(step, index);
    return found ? [[index, { id: `${seq}.${index}`, at, ...found }]] : [];
  });
}
