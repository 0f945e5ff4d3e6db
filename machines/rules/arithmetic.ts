import Big from 'big.js';
import { quote } from '../common/text.js';
import { toNumber } from './comparison.js';

export type Arithmetic = '+' | '-' | '*' | '/' | '%' | 'ROUND';
export type Calculation = { readonly value: string } | { readonly fault: string };

const SIGNIFICANT_DIGITS = 15;

const MILLION = 1e6;

/** Whether it has at most eight digits before the point and six after, as readings do. Whole millionths then hold it exactly. */
const isShort = (number: number): boolean =>
  Math.abs(number) < 1e8 && Math.round(number * MILLION) / MILLION === number;

function decimalSum(a: number, b: number): number {
  if (isShort(a) && isShort(b)) return (Math.round(a * MILLION) + Math.round(b * MILLION)) / MILLION;
  return new Big(a).plus(b).toNumber();
}

export function formatNumber(number: number): string {
  if (isShort(number) || (Number.isInteger(number) && Math.abs(number) < 1e15)) return String(number);
  const digits = new Big(number.toPrecision(SIGNIFICANT_DIGITS));
  return Math.abs(digits.e) > 30 ? digits.toExponential() : digits.toFixed();
}

function apply(a: number, operator: Arithmetic, b: number): number {
  // Binary fractions would show in a difference such as 100.1 - 100, so those go through decimals.
  const whole = Number.isInteger(a) && Number.isInteger(b);
  switch (operator) {
    case '+':
      return whole ? a + b : decimalSum(a, b);
    case '-':
      return whole ? a - b : decimalSum(a, -b);
    case '%':
      return whole ? a % b : new Big(a).mod(b).toNumber();
    case '*':
      return a * b;
    case '/':
      return a / b;
    case 'ROUND':
      return new Big(a).round(b, Big.roundHalfUp).toNumber();
  }
}

/** To 15 significant digits. Undefined for what is no number, such as the result of dividing by zero. */
export const rounded = (number: number): number | undefined =>
  isShort(number)
    ? number + 0
    : Number.isFinite(number)
      ? Number(number.toPrecision(SIGNIFICANT_DIGITS)) + 0
      : undefined;

/** One step of a formula. */
export function operate(a: number, operator: Arithmetic, b: number): number | undefined {
  const isUndefined =
    operator === 'ROUND'
      ? !Number.isInteger(b) || Math.abs(b) > 100
      : b === 0 && (operator === '/' || operator === '%');
  return isUndefined ? undefined : rounded(apply(a, operator, b));
}

export function calculate(left: string, operator: Arithmetic, right: string): Calculation {
  const a = left === '' ? 0 : toNumber(left);
  const b = toNumber(right);
  if (a === undefined) return { fault: `${quote(left)} is not a number` };
  if (b === undefined) return { fault: `${quote(right)} is not a number` };
  if (b === 0 && (operator === '/' || operator === '%')) return { fault: 'division by zero' };
  if (operator === 'ROUND' && !(Number.isInteger(b) && Math.abs(b) <= 100)) {
    return { fault: `ROUND takes a whole number of digits, not ${quote(right)}` };
  }
  const result = apply(a, operator, b);
  return Number.isFinite(result) ? { value: formatNumber(result) } : { fault: 'the result is too large' };
}
