import { expect, test } from 'vitest';
import { Corpus } from '../../../actors/exploration/corpus.js';
import { Dice } from '../../../actors/exploration/dice.js';

const pathOf = (length: number) => ({ startAt: 0, length });

test('the kept states have a bound, and newer ones take the place of others', () => {
  const [corpus, dice] = [new Corpus(20_000), new Dice(1)];
  for (let n = 0; n < 60_000; n++) corpus.offer(`state ${n}`, pathOf(n), 1, n % 2 === 0, dice);
  expect(corpus.size).toBe(40_000);
  expect(corpus.offer('state 59999', pathOf(0), 1, false, dice)).toBe(false);
});

test('a state keeps the cheapest way to it', () => {
  const [corpus, dice] = [new Corpus(5), new Dice(1)];
  for (const cost of [9, 3, 7]) corpus.offer('state', pathOf(cost), cost, true, dice);
  expect(corpus.choose(dice)?.path.length).toBe(3);
});
