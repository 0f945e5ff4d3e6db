import { CONTENDERS } from './contenders.js';

/** Key, heading and decimals. */
const FIGURES = [
  ['perSecond', 'Messages/s', 0],
  ['cpuMicroseconds', 'CPU µs/message', 1],
  ['pacedMicroseconds', 'Paced CPU µs', 0],
  ['p50Ms', 'p50 ms', 2],
  ['p99Ms', 'p99 ms', 2],
  ['residentMiB', 'MiB in use', 0],
  ['startSeconds', 'Start s', 2],
];

/** A figure, and the runs above and below the line of its ratio. */
const RATIOS = [
  ['cpuMicroseconds', ['flows', 1000], ['castellan', 1000]],
  ['cpuMicroseconds', ['castellan', 10_000], ['castellan', 100]],
  ...['cpuMicroseconds', 'pacedMicroseconds', 'p99Ms'].flatMap((key) =>
    ['echo', 'stored', 'lookup'].map((other) => [key, ['castellan', 10_000], [other, 10_000]]),
  ),
];

function valuesOf(runs, [name, rules], key) {
  const own = runs.filter((run) => run.name === name && run.rules === rules && run[key] !== undefined);
  return own.map((run) => run[key]).sort((a, b) => a - b);
}

const median = (sorted) =>
  sorted.length === 0 ? undefined : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;

function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n${[rows[0], rule, ...rows.slice(1)].map(line).join('\n')}`);
}

export function printFigures(runs) {
  const cases = new Map(runs.map(({ name, rules }) => [`${name} ${rules}`, [name, rules]]));
  const rows = [...cases.values()].map(([name, rules]) => {
    const medians = FIGURES.map(
      ([key, , decimals]) => median(valuesOf(runs, [name, rules], key))?.toFixed(decimals) ?? '',
    );
    const cpu = valuesOf(runs, [name, rules], 'cpuMicroseconds');
    return [CONTENDERS[name].title, String(rules), ...medians, `${cpu[0].toFixed(1)} to ${cpu.at(-1).toFixed(1)}`];
  });
  printTable([['Contender', 'Rules', ...FIGURES.map(([, heading]) => heading), 'CPU range'], ...rows]);
}

export function printRatios(runs) {
  const rows = RATIOS.flatMap(([key, top, bottom]) => {
    const ratio = median(valuesOf(runs, top, key)) / median(valuesOf(runs, bottom, key));
    const figure = FIGURES.find(([own]) => own === key)[1];
    return Number.isFinite(ratio) ? [[figure, `${top.join(' ')} / ${bottom.join(' ')}`, ratio.toFixed(2)]] : [];
  });
  printTable([['Figure', 'Ratio of', 'Measured'], ...rows]);
}
