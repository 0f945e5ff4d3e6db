import type { Turn } from '../../actors/core/turn.js';
import { MemoryStore } from '../../actors/memory-store.js';
import type { StateRow } from '../../actors/store.js';
import { Supervisor } from '../../actors/supervisor.js';
import type { Site } from '../../machines/site/site.js';
import type { Life } from './rig.js';

export type RowFilter = (row: StateRow) => boolean;

/** A few random sites pile up thousands of waits, and would take hours. Past this, a life is restored only now and then. */
const MOST_ROWS_RESTORED = 100_000;
const SPARSE_EVERY = 499;

const outcomeOf = ({ steps, commands, linkOrders, refusal }: Turn) =>
  JSON.stringify({ steps, commands: commands.map(({ id }) => id), linkOrders, refusal });

/**
 * Gives each input of a life to a new core, restored from the rows that the input before has left. So whatever a
 * subsystem keeps only in memory, or takes from the order of its rows, shows as a difference.
 */
export function* checkpointViolations({ rows, turns }: Life, isKept: RowFilter = () => true) {
  const store = new MemoryStore(rows);
  let site: Site | undefined;
  let restored: Supervisor | undefined;
  let rowsRestored = 0;
  for (const { turn } of turns) {
    const { input, at, seq } = turn;
    if (input.type === 'start') site = input.site;
    if (!restored || rowsRestored < MOST_ROWS_RESTORED || seq % SPARSE_EVERY === 0) {
      const checkpoint = [...store.load()].filter(isKept);
      restored = new Supervisor(seq % 2 === 0 ? checkpoint.reverse() : checkpoint, site!);
      rowsRestored += checkpoint.length;
    }
    const [recorded, replayed] = [turn, restored.handle(input, at)].map(outcomeOf);
    if (replayed !== recorded) return yield `input ${seq} differs from a checkpoint: ${replayed}, not ${recorded}`;
    store.apply(JSON.parse(JSON.stringify(restored.takeChanges())));
    if (input.type === 'reload') site = input.site;
  }
}
