export type Operator = '=' | '!=' | '<' | '>' | '<=' | '>=';

const NUMBER = /^ *([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?) *%? *$/i;
const LONG_INTEGER = /^-?\d{16,}$/;

const isOn = (text: string): boolean => text.length === 2 && text.toLowerCase() === 'on';
const isOff = (text: string): boolean => text.length === 3 && text.toLowerCase() === 'off';

/** Nearly every value is a few digits with a sign and a point. Up to 15 digits, one division gives what `Number` does. */
function plainNumber(text: string): number | undefined {
  if (text.length > 15) return undefined;
  const isNegative = text.charCodeAt(0) === 45;
  let digits: number | undefined;
  let divisor = 0;
  for (let index = isNegative ? 1 : 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = (digits ?? 0) * 10 + digit;
      divisor *= 10;
    } else if (text[index] === '.' && divisor === 0) divisor = 1;
    else return undefined;
  }
  return digits === undefined ? undefined : (isNegative ? -digits : digits) / (divisor || 1);
}

/** The number that a value stands for: a trailing `%` is ignored, `on` is 1 and `off` is 0. */
export function toNumber(text: string): number | undefined {
  const plain = plainNumber(text);
  if (plain !== undefined || text.length > 400) return plain;
  const digits = NUMBER.exec(text)?.[1];
  if (digits === undefined) return isOn(text) ? 1 : isOff(text) ? 0 : undefined;
  const number = Number(digits);
  return Number.isFinite(number) ? number : undefined;
}

function signOfDifference(left: string, right: string, a: number, b: number): number {
  if (a !== b) return a < b ? -1 : 1;
  // Card numbers and 64-bit counters differ in digits that a double drops.
  if (left.length < 16 || !LONG_INTEGER.test(left) || !LONG_INTEGER.test(right)) return 0;
  return Math.sign(Number(BigInt(left) - BigInt(right)));
}

/** Text that would pass for a number, and is more likely a code: `0012` or `12E3`, but not `0` or `0.5`. */
export const isCode = (text: string): boolean => /^ *[+-]?(?:0\d|[\d.]+e)/i.test(text) && NUMBER.test(text);

/** `=` where one side is in quotes. A code equals only the same text. */
export const equalsQuoted = (left: string, right: string): boolean =>
  isCode(left) || isCode(right) ? left.toLowerCase() === right.toLowerCase() : compare(left, '=', right);

export function compare(left: string, operator: Operator, right: string): boolean {
  if (operator === '!=') return !compare(left, '=', right);
  const a = toNumber(left);
  const b = toNumber(right);
  if (a === undefined || b === undefined) return operator === '=' && left.toLowerCase() === right.toLowerCase();
  const sign = signOfDifference(left, right, a, b);
  switch (operator) {
    case '=':
      return isOn(right) ? a !== 0 : sign === 0;
    case '<':
      return sign < 0;
    case '>':
      return sign > 0;
    case '<=':
      return sign <= 0;
    case '>=':
      return sign >= 0;
  }
}

/** Values that compare equal share a key, so rules can be looked up by it. `ON` equals many, and has none. */
export function equalityKey(constant: string): string | number | undefined {
  return isOn(constant) ? undefined : lookupKey(constant);
}

export const lookupKey = (value: string): string | number => toNumber(value) ?? value.toLowerCase();
