// The values worth giving to something that rules compare.
import { toNumber } from '../../machines/rules/comparison.js';
import type { Scope } from '../../machines/rules/subjects.js';
import type { Influence, RuleTerm } from './influence.js';

const MOST_NUMBERS = 200;
/** Text that the rules name only one value of has to be something else as well. */
const OTHER_TEXT = 'other';

const tidy = (number: number): string => String(Number(number.toPrecision(12)));
const decimalsOf = (number: number): number => Math.min(6, /\.(\d+)$/.exec(tidy(number))?.[1]?.length ?? 0);

/** Each bound, a step to either side of it, and the middle of two that are too close for that. */
export function aroundBounds(bounds: readonly number[]): string[] {
  const sorted = [...new Set(bounds)].sort((a, b) => a - b);
  return sorted.flatMap((bound, index) => {
    const [step, next = Infinity] = [10 ** -decimalsOf(bound), sorted[index + 1]];
    return [bound - step, bound, bound + step, ...(next - bound <= step ? [(bound + next) / 2] : [])].map(tidy);
  });
}

/** For a value that goes through a formula, whose thresholds cannot be read off: around every number in the rules. */
export function valuesNearNumbersOf({ rules }: Influence): string[] {
  const numbers = rules.flatMap(({ text }) => text.match(/(?<![\w.$])-?\d+(?:\.\d+)?(?![\w.])/g) ?? []).map(Number);
  const some = [...new Set([0, ...numbers])].slice(0, MOST_NUMBERS);
  const farthest = Math.max(10, ...some.map(Math.abs));
  const scaled = some.flatMap((number) => [2 * number + 1, 10 * number + 1]);
  return [...new Set([...aroundBounds(some), ...[...scaled, -farthest, 100 * farthest].map(tidy)])];
}

const isSwitching = ({ term: { constant } }: RuleTerm): boolean =>
  (constant?.operator === '=' || constant?.operator === '!=') && [0, 1].includes(toNumber(constant.value) ?? NaN);

/** Whether these terms take their subject for a measurement, not for a switch or a word. */
export const isMeasured = (terms: readonly RuleTerm[]): boolean =>
  terms.some(({ term }) => /[<>]/.test(term.operator ?? term.constant?.operator ?? ''));

/** Both sides of each comparison, with the bounds as they are now. */
export function valuesFor(terms: readonly RuleTerm[], scope: Scope): string[] {
  const values: string[] = [];
  const bounds: number[] = [];
  for (const each of terms) {
    const bound = each.term.constant?.value ?? each.term.bound?.(scope);
    const number = bound === undefined ? undefined : toNumber(bound);
    if (isSwitching(each)) values.push('0', '1');
    else if (bound === undefined) continue;
    else if (number === undefined) values.push(bound, OTHER_TEXT);
    else if (isMeasured([each])) bounds.push(number);
    else values.push(bound, tidy(number + 1));
  }
  return [...new Set([...values, ...aroundBounds(bounds)])];
}
