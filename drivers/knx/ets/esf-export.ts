// The OPC export: a title, and then `main.middle.address`, name, type and priority, with tabs between.
import { plainSpaces } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { exportedAddress } from './exported-address.js';
import { typeOfSize, type EtsAddress, type EtsContents } from './group-address.js';

/** The EIS types that are one datapoint type. The counters, for one, do not say whether they have a sign. */
const EIS_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^EIS 2 .*\((8 Bit|1 Byte)\)$/i, '5.001'],
  [/^EIS 3 /, '10.001'],
  [/^EIS 4 /, '11.001'],
  [/^EIS 5 /, '9'],
  [/^EIS 6 .*percent/i, '5.001'],
  [/^EIS 6 /, '5'],
  [/^EIS 9 /, '14'],
  [/^EIS 15 /, '16'],
];

const cellsOf = (line: string): string[] =>
  line.split('\t').map((cell) => cell.replace(/^"(.*)"$/, (_, inside: string) => inside.replaceAll('""', '"')));

export function isEsfRow(line: string): boolean {
  const [path = '', , kind = ''] = cellsOf(line);
  return /\.\d[\d/]*$/.test(path.trim().slice(-12)) && /^\s*(EIS\s\d|Uncertain)/i.test(kind);
}

export function readEsfExport(lines: readonly string[]): EtsContents {
  const addresses: EtsAddress[] = [];
  const skipped: string[] = [];
  for (const [index, line] of lines.entries()) {
    const [path = '', label = '', spelledKind] = cellsOf(line).map((cell) => cell.trim());
    const kind = spelledKind && plainSpaces(spelledKind);
    const place = `line ${index + 1}: `;
    if (!/\.\d[\d/]*$/.test(path.slice(-12)) && !kind) {
      if (addresses.length > 0 && line.trim() !== '') skipped.push(`${place}it has no address`);
      continue;
    }
    if (kind === undefined) {
      if (addresses.length === 0) continue;
      throw new UserError(`${place}it is cut short`);
    }
    const names = path.split('.');
    const size = /\((\d+ \w+)\)$/.exec(kind)?.[1];
    const type = typeOfSize(size) ?? EIS_TYPES.find(([pattern]) => pattern.test(kind.slice(0, 100)))?.[1];
    addresses.push({ ...exportedAddress(names.at(-1) ?? '', place), label, type, size, group: names.at(-2) });
  }
  return { addresses, skipped };
}
