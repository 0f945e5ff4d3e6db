// The filters that Home Assistant adds to Jinja, or gives other arguments.

export const MISSING = '(no such field)';

function numberOr(value: unknown, fallback: unknown, convert: (number: number) => number): unknown {
  const isNumeric = typeof value === 'string' ? value.trim() !== '' : /^(?:number|boolean|bigint)$/.test(typeof value);
  if (isNumeric && Number.isFinite(Number(value))) return convert(Number(value));
  if (fallback === undefined) throw new Error(value === MISSING ? 'undefined value' : 'not a number');
  // A named argument arrives as a table.
  return fallback instanceof Map ? fallback.get('default') : fallback;
}

/** As in Python, a half goes to the even neighbour. */
function rounded(number: number, digits: number, method: unknown): number {
  const scale = 10 ** digits;
  if (method === 'floor' || method === 'ceil') return Math[method](number * scale) / scale;
  if (method === 'half') return rounded(number * 2, 0, undefined) / 2;
  const isHalf = Math.abs(number * 2 ** (digits + 1)) % 2 === 1;
  return isHalf ? (2 * Math.round((number * scale) / 2)) / scale : Number(number.toFixed(digits));
}

const plain = (_key: string, value: unknown): unknown => (value instanceof Map ? Object.fromEntries(value) : value);

export const FILTERS: Readonly<Record<string, (...values: unknown[]) => unknown>> = {
  float: (value, fallback) => numberOr(value, fallback, (number) => number),
  int(value, fallback, base) {
    if (base !== undefined || (fallback instanceof Map && fallback.has('base'))) throw new Error('no other base');
    return numberOr(value, fallback, Math.trunc);
  },
  round: (value, digits = 0, method, fallback) =>
    numberOr(value, fallback, (number) => rounded(number, Number(digits), method)),
  multiply: (value, factor, fallback) => numberOr(value, fallback, (number) => number * Number(factor)),
  get(table, key, fallback) {
    if (!(table instanceof Map)) throw new Error('undefined value');
    return table.has(key) ? (table.get(key) as unknown) : fallback;
  },
  truncate: (value, length = 255) => String(value).slice(0, Number(length)),
  to_json: (value) => JSON.stringify(value ?? null, plain),
};

export const FUNCTIONS: typeof FILTERS = {
  min: (...values) => Math.min(...values.flat().map(Number)),
  max: (...values) => Math.max(...values.flat().map(Number)),
};
