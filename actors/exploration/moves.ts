import type { Zone } from '../../machines/calendar/zone.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS, spellDuration } from '../../machines/common/durations.js';

export type Pause = { readonly verb: 'wait' | 'crash'; readonly durationMs: number };

/** One step of a scenario that the search may take. */
export type Move = Pause | { readonly verb: 'event' | 'do' | 'offline' | 'online'; readonly text: string };

/** A start, and the moves after it. */
export interface Course {
  readonly startAt: number;
  readonly moves: readonly Move[];
}

export const isPause = (move: Move): move is Pause => 'durationMs' in move;

/** Past this, `wait 53941s` tells a reader less than the time at which it ends. */
const LONGEST_ODD_WAIT_MS = 2 * HOUR_MS;

/** The site's own time where that is unambiguous, which it is not in the hour that the end of summer time repeats. */
export function spellTime(at: number, zone: Zone): string {
  const isPlain = at % SECOND_MS === 0 && zone.instant(zone.local(at)) === at;
  if (!isPlain) return new Date(at).toISOString();
  return zone
    .format(at)
    .slice(0, at % MINUTE_MS === 0 ? 16 : 19)
    .replace('T', ' ');
}

/** A move as a scenario has it. `endsAt` is the time once it is taken. */
export function spellMove(move: Move, endsAt: number, zone: Zone): string {
  if (!isPause(move)) return `${move.verb} ${move.text}`;
  const isOdd = move.durationMs > LONGEST_ODD_WAIT_MS && move.durationMs % HOUR_MS !== 0;
  if (move.verb === 'wait' && isOdd) return `until ${spellTime(endsAt, zone)}`;
  return `${move.verb} ${spellDuration(move.durationMs)}`;
}
