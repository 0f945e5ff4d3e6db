import type { ApplicationValue } from './tags.js';
import { readingOf } from './values.js';

/** The priorities that the standard names. */
const NAMES: Readonly<Record<number, string>> = {
  1: 'manual life safety',
  2: 'automatic life safety',
  5: 'critical equipment control',
  6: 'minimum on and off time',
  8: 'manual operator',
};

/** The slots of a priority array that hold a value, the highest priority first. */
export const commandsIn = (slots: readonly ApplicationValue[]): { priority: number; value: string }[] =>
  slots.flatMap((slot, index) =>
    slot === null ? [] : { priority: index + 1, value: readingOf(slot) ?? 'a value of its own' },
  );

/** What goes before the value that is written at `ours`, if there is such a value and anything does. */
export function obstacleIn(slots: readonly ApplicationValue[], ours: number): string | undefined {
  const commands = commandsIn(slots);
  const [winner] = commands;
  if (!winner || winner.priority >= ours || !commands.some(({ priority }) => priority === ours)) return undefined;
  const name = NAMES[winner.priority];
  return `priority ${winner.priority}${name ? ` (${name})` : ''} holds it at ${winner.value}, and goes before Castellan's priority ${ours}`;
}
