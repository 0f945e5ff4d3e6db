import { UserError } from '../../../machines/common/user-error.js';
import { readCsvExport } from './csv-export.js';
import { isEsfRow, readEsfExport } from './esf-export.js';
import type { EtsContents } from './group-address.js';
import { ETS_LIMITS } from './limits.js';
import { readXmlExport } from './xml-export.js';

const LINES_SAMPLED = 50;

/** Tells the format by the text, since files get renamed. Throws a `UserError` whose message follows the file's name. */
export function readExport(raw: string): EtsContents {
  // One converter spells out the byte-order mark.
  const text = raw.replace(/^\\ufeff/, '').replace(/\r+\n?/g, '\n');
  if (text.trim() === '') throw new UserError('it is empty');
  if (/^\s*<(\?xml|!|[\w:-]+[^\t\n;,]*>\s*<|[\w:]*GroupAddress)/.test(text.slice(0, 1000))) return readXmlExport(text);
  const lines = text.split('\n', ETS_LIMITS.exportLines + 2);
  if (lines.length > ETS_LIMITS.exportLines + Number(text.endsWith('\n')))
    throw new UserError(`it has more than ${ETS_LIMITS.exportLines} lines`);
  return lines.slice(0, LINES_SAMPLED).some(isEsfRow) ? readEsfExport(lines) : readCsvExport(text);
}
