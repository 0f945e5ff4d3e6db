// What is common has a quick way, which must give exactly what the general one does: replay depends on it.
import Big from 'big.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatNumber, operate } from '../../../machines/rules/arithmetic.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { parseEvent, plainReadings } from '../../../machines/rules/fragments.js';

const RUNS = { seed: 1, numRuns: 3000 };
const decimal = fc.stringMatching(/^-?\d{1,10}(\.\d{1,8})?$/);

test('a number reads as Number reads it', () => {
  const text = fc.oneof(decimal, fc.stringMatching(/^[-.\d]{1,17}$/));
  const expected = (each: string) => (Number.isNaN(Number(each)) ? undefined : Number(each));
  fc.assert(
    fc.property(text, (each) => Object.is(toNumber(each), expected(each))),
    { ...RUNS, examples: [['-0'], ['.'], ['-'], ['5.'], ['-.5'], ['1.2.3'], ['999999999999999']] },
  );
});

test('sums, differences and their text are those of decimal arithmetic, to 15 digits', () => {
  const number = decimal.map(Number);
  const to15 = (exact: Big) => Number(exact.toNumber().toPrecision(15)) + 0;
  fc.assert(
    fc.property(number, number, (a, b) => {
      expect(operate(a, '+', b)).toBe(to15(new Big(a).plus(b)));
      expect(operate(a, '-', b)).toBe(to15(new Big(a).minus(b)));
      expect(formatNumber(a)).toBe(new Big(a.toPrecision(15)).toFixed());
    }),
    {
      ...RUNS,
      examples: [
        [100.1, 100],
        [0.000001, -0.0000001],
        [99999999.999999, 99999999.999999],
        [-1.5, 1.5],
      ],
    },
  );
});

test('plain readings are those that the parser finds, and all else is left to it', () => {
  function told(text: string) {
    try {
      const messages: unknown[] = [];
      parseEvent(text)({ tell: (_, message) => messages.push(message) });
      return messages;
    } catch {
      return 'refused';
    }
  }
  const point = fc.oneof(
    fc.stringMatching(/^[a-c1_]{1,2}\.[a-c1_./-]{1,3}$/),
    fc.constantFrom('k.a', 'K.a', 'k', 'k.'),
  );
  const reading = fc.tuple(point, decimal).map(([name, value]) => `IO ${name} = ${value}`);
  const event = fc.tuple(fc.array(reading, { maxLength: 4 }), fc.constantFrom('', '', ', ', ',', ' x'));
  let plain = 0;
  fc.assert(
    fc.property(event, ([readings, tail]) => {
      const text = readings.join(', ') + tail;
      if (plainReadings(text)) plain++;
      // The space sends it through the parser.
      expect(told(text)).toEqual(told(` ${text}`));
    }),
    RUNS,
  );
  expect(plain).toBeGreaterThan(100);
});
