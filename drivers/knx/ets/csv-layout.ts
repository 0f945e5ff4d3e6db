// ETS writes the name and the address in one column or in three each, with or without a header.
import { typesIn } from './group-address.js';

export type CsvRow = readonly string[];

export interface CsvLayout {
  /** From the main group's to the address's own. */
  readonly names: readonly number[];
  readonly address: readonly number[];
  readonly type: number | undefined;
  /** How many rows it finds an address in. */
  readonly score: number;
}

/** After the address come Central, Unfiltered, Description and DatapointType. */
const TYPE_DISTANCE = 4;
const MOST_COLUMNS = 32;
/** Where the address begins and how many columns it has, if it is plain numbers. */
const NUMBER_COLUMNS = [
  [3, 3],
  [1, 3],
  [2, 2],
  [1, 2],
  [1, 1],
  [3, 1],
] as const;
const HEADINGS = {
  name: /^(group ?name|gruppenname|name)$/i,
  address: /^(group ?address|address|(gruppen)?adresse)$/i,
  type: /^(data ?point ?type|dpts?|daten(punkt)?typ)$/i,
};

const range = (start: number, count: number): number[] => Array.from({ length: count }, (_, index) => start + index);
const isNumber = (cell = ''): boolean => /^\d+$/.test(cell);

/** The first of the best. */
const best = <Item extends { score: number }>(items: readonly Item[]): Item | undefined =>
  items.toSorted((a, b) => b.score - a.score).find(({ score }) => score > 0);

function addressColumns(rows: readonly CsvRow[]): { columns: number[]; score: number } | undefined {
  const count = (fits: (row: CsvRow) => boolean): number => rows.filter(fits).length;
  // A name or a description can look like an address, so ETS's own columns win a tie.
  const slashed = [1, 3, ...range(0, MOST_COLUMNS)].map((column) => ({
    columns: [column],
    score: count((row) => /^\d+ ?\/ ?(\d+|-)( ?\/ ?(\d+|-))?$/.test(row[column] ?? '')),
  }));
  const numbers = NUMBER_COLUMNS.map(([start, width]) => ({
    columns: range(start, width),
    score: rows.some((row) => isNumber(row[start]) && isNumber(row[start + width - 1]))
      ? count((row) => isNumber(row[start]) && !isNumber(row[start + width]))
      : 0,
  }));
  return best([...slashed, ...numbers]);
}

/** `rows` are the first of the file, with their cells trimmed. */
export function layoutOf(rows: readonly CsvRow[]): CsvLayout | undefined {
  const header = rows.find(
    (row) =>
      row.some((cell) => HEADINGS.address.test(cell) || HEADINGS.type.test(cell)) &&
      !row.some((cell) => /^\d[\d/-]*$/.test(cell)),
  );
  const headed = (heading: RegExp): number | undefined => {
    const column = header?.findIndex((cell) => heading.test(cell)) ?? -1;
    return column < 0 ? undefined : column;
  };
  const [name, address] = [headed(HEADINGS.name), headed(HEADINGS.address)];
  const found = address === undefined ? addressColumns(rows) : { columns: [address], score: rows.length };
  if (!found) return undefined;
  const [first = 0, last = first] = [found.columns[0], found.columns.at(-1)];
  const typed = [last + TYPE_DISTANCE, ...range(last + 1, MOST_COLUMNS)].map((column) => ({
    column,
    score: rows.filter((row) => /^DPS?T-/i.test(row[column] ?? '') && typesIn(row[column]).length > 0).length,
  }));
  const isFull = rows.some((row) => row.length > last + TYPE_DISTANCE);
  return {
    names: name === undefined ? (first === 0 ? [last + 1] : range(0, first).slice(-3)) : [name],
    address: found.columns,
    type: headed(HEADINGS.type) ?? (isFull ? last + TYPE_DISTANCE : best(typed)?.column),
    score: found.score,
  };
}
