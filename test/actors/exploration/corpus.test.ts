import { expect, test } from 'vitest';
import { Corpus } from '../../../actors/exploration/corpus.js';
import { Dice } from '../../../actors/exploration/dice.js';

const pathOf = (length: number) => ({ startAt: 0, length });

test('the kept states have a bound, and newer ones take the place of others', () => {
  const [corpus, dice] = [new Corpus(15_000), new Dice(1)];
  for (let n = 0; n < 60_000; n++)
    corpus.offer(`state ${n}`, pathOf(n), 1, ['close', 'pioneer', 'mixture'][n % 3], dice);
  expect(corpus.size).toBe(45_000);
  expect(corpus.offer('state 59999', pathOf(0), 1, 'mixture', dice)).toBe(false);
});

test('a state keeps the cheapest way to it', () => {
  const [corpus, dice] = [new Corpus(5), new Dice(1)];
  for (const cost of [9, 3, 7]) corpus.offer('state', pathOf(cost), cost, 'pioneer', dice);
  expect(corpus.choose(dice)?.path.length).toBe(3);
});
