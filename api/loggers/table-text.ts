import { oneLine } from '../../machines/common/text.js';
import { textCell } from '../cli/csv.js';
import type { LoggerTable } from './logger-table.js';

export const FORMATS = ['csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

/** Only the headings hold users' text. The rows are times and numbers of our own making. */
function* csv({ columns, pages }: LoggerTable): Generator<string> {
  yield `${columns.map(textCell).join(',')}\n`;
  for (const page of pages) yield page.map((row) => `${row.join(',')}\n`).join('');
}

/** Figures go out digit for digit, as JSON numbers that never were doubles. */
function* json({ columns, pages }: LoggerTable): Generator<string> {
  const keys = columns.map((column) => oneLine(JSON.stringify(column)));
  let lead = '[';
  for (const page of pages) {
    const objects = page.map((row) => row.map((cell, index) => `${keys[index]}:${index === 0 ? `"${cell}"` : cell}`));
    yield lead + objects.map((members) => `\n{${members.join(',')}}`).join(',');
    lead = ',';
  }
  yield lead === '[' ? '[]\n' : '\n]\n';
}

export const tableText = (table: LoggerTable, format: Format): Generator<string> =>
  format === 'csv' ? csv(table) : json(table);
