import { expect, test } from 'vitest';
import type { Batch } from '../../actors/store.js';
import { tempFolder } from '../support/sites.js';
import { runSeed } from './campaign.js';
import type { RowFilter } from './checkpoints.js';
import type { Bug } from './rig.js';

const FIRST_SEED = Number(process.env.TORTURE_FROM ?? 1);
const SEEDS = Number(process.env.TORTURE_SEEDS ?? 50);

test(
  `${SEEDS} seeds of crashes, failing writes, clock steps, reloads, faulty saves, restores and a flapping device break no promise`,
  { timeout: 120_000 + SEEDS * 2000 },
  async () => {
    const scratch = tempFolder();
    const total = {
      inputs: 0,
      acknowledged: 0,
      crashes: 0,
      gaps: 0,
      heldBack: 0,
      resent: 0,
      escalationSteps: 0,
      faultySaves: 0,
      repeatsDropped: 0,
    };
    for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      const { violations, tally } = await runSeed(seed, scratch).catch((error) => ({
        violations: [error.stack],
        tally: total,
      }));
      expect(violations, `seed ${seed}; run it alone with TORTURE_FROM=${seed} TORTURE_SEEDS=1`).toEqual([]);
      for (const key of Object.keys(total)) total[key] += tally[key];
    }
    if (process.env.TORTURE_SEEDS) console.log(total);
    expect(Math.min(...Object.values(total))).toBeGreaterThanOrEqual(Math.floor(SEEDS / 10));
  },
);

test.each([4142, 6532])('seed %i: a FOR that ran out in a power cut ends alike from a checkpoint', async (seed) => {
  expect((await runSeed(seed, tempFolder())).violations).toEqual([]);
});

const editing =
  (edit: (batch: Batch) => Partial<Batch>): Bug =>
  (store) => ({ load: () => store.load(), commit: (batch) => store.commit({ ...batch, ...edit(batch) }) });
const loading =
  (edit: (row) => object): Bug =>
  (store) => ({
    load: () => [...store.load()].map((row) => ({ ...row, ...edit(row) })),
    commit: (batch) => store.commit(batch),
  });
const without = (isLost: (change) => boolean) =>
  editing(({ changes }) => ({ changes: changes.filter((change) => !isLost(change)) }));

test.each([
  ['variables are not stored', without(({ name }) => name.startsWith('$r')), /was counted 0 times/],
  ['the outbox is not stored', without(({ kind }) => kind === 'command'), /vanished/],
  [
    'a fired timer stays stored',
    without(({ kind, data }) => kind === 'timer' && data === undefined),
    /did not fire exactly once/,
  ],
  [
    'timers come back due',
    loading(({ kind, data }) =>
      kind === 'timer' ? { data: { ...data, context: { ...data.context, dueMs: 0 } } } : {},
    ),
    /fired early/,
  ],
  [
    'the timers of a backup pass for new ones',
    loading(({ kind, data }) =>
      kind === 'timer' ? { data: { ...data, context: { ...data.context, dueSetAtSeq: 1e9 } } } : {},
    ),
    /again after a restore/,
  ],
  [
    'commands come back reversed',
    loading(({ kind, data }) => (kind === 'command' ? { data: { ...data, id: -data.id } } : {})),
    /out of order/,
  ],
  ['a failed reading is not stored', without(({ kind }) => kind === 'failedReading'), /fire again|replay differs/],
  ['a stale datapoint is not stored', without(({ kind }) => kind === 'stalePoint'), /not stale|replay differs/],
  ['a hold is not stored', without(({ kind }) => kind === 'hold'), /while it was locked/],
  [
    'a standing write goes astray at a start',
    loading(({ kind, data }) => (kind === 'standingWrite' ? { data: { ...data, spelled: 'dev.y', value: '9' } } : {})),
    /was left at/,
  ],
  ['an alarm is not stored', without(({ kind }) => kind === 'alarm'), /step \d is overdue/],
  [
    'an alarm forgets the steps that it has taken',
    loading(({ kind, data }) =>
      kind === 'alarm' && data.context.escalation
        ? { data: { ...data, context: { ...data.context, escalation: { ...data.context.escalation, takenMs: -1 } } } }
        : {},
    ),
    /out of turn/,
  ],
  [
    'an input is journaled a second late',
    editing(({ entries }) => ({
      entries: entries.map(({ seq, at, input, steps }) => ({ seq, at: at + 1000, input, steps })),
    })),
    /replay differs/,
  ],
])('the campaign finds a planted bug: %s', async (_, bug, symptom) => {
  expect(await firstFound(symptom, bug)).not.toEqual([]);
});

test.each(['while', 'forTerm', 'unknownState', 'standingWrite', 'hold', 'alarm'])(
  'the campaign finds a checkpoint that lacks the rows of the kind %s',
  async (lacking) => {
    expect(await firstFound(/from a checkpoint/, undefined, ({ kind }) => kind !== lacking)).not.toEqual([]);
  },
);

async function firstFound(symptom: RegExp, bug?: Bug, inCheckpoints?: RowFilter) {
  const scratch = tempFolder();
  let found: string[] = [];
  for (let seed = 1; seed <= 100 && found.length === 0; seed++)
    found = (await runSeed(seed, scratch, bug, inCheckpoints)).violations.filter((text) => symptom.test(text));
  return found;
}
