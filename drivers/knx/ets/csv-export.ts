import { CsvError, parse } from 'csv-parse/sync';
import { quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { typeName } from '../types/index.js';
import { layoutOf, type CsvLayout, type CsvRow } from './csv-layout.js';
import { exportedAddress } from './exported-address.js';
import { commonType, typesIn, type EtsAddress, type EtsContents } from './group-address.js';

const SEPARATORS = ['\t', ';', ',', '|'];
/** The separator and the layout are chosen by this much of the file. */
const SAMPLE_LENGTH = 100_000;

/** A name with a quote in it is not always escaped. */
const OPTIONS = { relax_quotes: true, relax_column_count: true, record_delimiter: '\n' };

function rowsOf(text: string, delimiter: string, skipFaulty: boolean): { cells: CsvRow; line: number }[] {
  const rows: { cells: CsvRow; line: number }[] = [];
  // Hand-edited files have spaces around their separators.
  const spaced = new RegExp(`"(?: +[${delimiter}] *|[${delimiter}] +)"[^${delimiter}\\n]`).test(text.slice(0, 500));
  try {
    parse(text, {
      ...OPTIONS,
      delimiter,
      trim: spaced,
      skip_records_with_error: skipFaulty,
      on_record: (cells: string[], { lines }) => void rows.push({ cells, line: lines }),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(`line ${(rows.at(-1)?.line ?? 0) + 1}: its quotes do not match, so it is damaged or cut short`);
  }
  return rows;
}

/** A spreadsheet can write the 2 of a column with gaps as 2.0. */
const trimmed = (cells: CsvRow): string[] => cells.map((cell) => cell.trim().replace(/^(\d+)\.0$/, '$1'));

/** The parser leaves the outer quotes on a name whose inner ones are not doubled. */
function unquoted(name: string, line: string): string {
  const inside = name.slice(1, -1);
  return name === `"${inside}"` && inside.includes('"') && line.includes(name) ? inside : name;
}

/** A separator in an unquoted description moves the type to the right. */
function typeIn(cells: CsvRow, { type: column }: CsvLayout, place: string): string | undefined {
  if (column === undefined) return undefined;
  const cell = cells[column] ?? '';
  const types = typesIn(
    cells
      .slice(column)
      .filter((each) => /^DPS?T-/i.test(each))
      .join(),
  );
  if (types.length > 0) return commonType(types);
  if (/^\d{1,3}(\.\d{3})?$/.test(cell)) return typeName(cell);
  if (/^DPS?T(?!s?$)/i.test(cell)) throw new UserError(`${place}${quote(cell)} is no datapoint type, such as DPST-9-1`);
  return undefined;
}

export function readCsvExport(text: string): EtsContents {
  const sample = text.slice(0, SAMPLE_LENGTH);
  const [chosen] = SEPARATORS.flatMap((separator) => {
    const layout = layoutOf(rowsOf(sample, separator, true).map(({ cells }) => trimmed(cells)));
    return layout ? { separator, layout } : [];
  }).sort((a, b) => b.layout.score - a.layout.score);
  if (!chosen) throw new UserError('it is no ETS project, and no CSV, XML or ESF export with group addresses');
  const { separator, layout } = chosen;
  const rows = rowsOf(text, separator, false).map(({ cells, line }) => ({ cells: trimmed(cells), raw: cells, line }));
  const lines = text.split('\n');
  const isQuoted = sample.includes(`"${separator}"`);
  const partsOf = (cells: CsvRow): string[] => layout.address.map((column) => cells[column] ?? '');
  const hasLevels = rows.some(({ cells }) => /^\d+ ?\/ ?[\d-]/.test(partsOf(cells)[0] ?? ''));
  const hasMiddle = rows.some(({ cells }) => /^\d+$/.test(partsOf(cells)[1] ?? ''));
  const addresses: EtsAddress[] = [];
  const skipped: string[] = [];
  let group: string | undefined;
  let heading: string | undefined;
  for (const { cells, raw, line } of rows) {
    const place = `line ${line}: `;
    const parts = partsOf(cells).filter((_, index, all) => hasMiddle || index !== 1 || all.length < 3);
    const spelled = parts.join('/');
    const name = raw[layout.names.findLast((column) => cells[column]) ?? -1] ?? '';
    const label = isQuoted ? unquoted(name, lines[line - 1] ?? '') : name.trim();
    const type = typeIn(cells, layout, place);
    if (type === undefined && !/^\d/.test(spelled)) {
      // A title or a header, which is repeated where two exports were joined.
      if (addresses.length === 0 && group === undefined) heading = spelled;
      else if (spelled !== heading && cells.some(Boolean)) skipped.push(`${place}it has no address`);
    } else if (/^\d+(\/\d+)?(\/-?){1,2}$|^\d+ ?(\.\.+|-) ?\d+$/.test(spelled) && type === undefined) group = label;
    else if (hasLevels && !spelled.includes('/') && /^\d+$/.test(spelled))
      throw new UserError(
        `${place}${quote(spelled)} is not written like the other addresses, so it is cut short or changed`,
      );
    else {
      const isSecured = layout.type !== undefined && cells[layout.type + 1] === 'On';
      addresses.push({ ...exportedAddress(spelled, place), label, type, group, isSecured });
    }
  }
  return { addresses, skipped };
}
