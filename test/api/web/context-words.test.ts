import { expect, test } from 'vitest';
import { contextRows } from '../../../api/web/client/views/machines/context-words.js';

const AT = Date.UTC(2020, 2, 3, 10);
const HOUR_MS = 3_600_000;

test('a context reads as dates and words, with elapsed times moved by the steps of the clock', () => {
  const context = {
    wakeAt: AT,
    dueMs: AT,
    periodMs: 90_000,
    withinMs: null,
    owesOff: false,
    order: 7,
    spell: { originMs: AT, lastReadingMs: 2 * HOUR_MS },
    holds: [{ kind: 'lock', untilMs: null }],
  };
  expect(contextRows(context, HOUR_MS).map(({ label, text }) => `${label}: ${text}`)).toEqual([
    expect.stringMatching(/^Wakes: Tue,? 3 Mar 2020, 10:00:00$/),
    expect.stringMatching(/^Due: Tue,? 3 Mar 2020, 11:00:00$/),
    'Period: 1 min 30 s',
    'Within: none',
    'Owes off: no',
    'Spell: ',
    expect.stringMatching(/^Began: .* 11:00:00$/),
    'Last reading: 2 h',
    'Holds: ',
    'Kind: lock',
  ]);
});
