import { isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import type { Finding } from '../../machines/common/findings.js';
import { LIMITS } from '../../machines/common/limits.js';
import { readBytes, wideEncoding } from './read-text.js';

/** No Western word has four such bytes in a row. The second form is Japanese kana in Shift JIS. */
export const FOREIGN_BYTES = /[\x80-\xff]{4}|(?:[\x82\x83].){2}/;

function narrowBytes(path: string): Buffer | undefined {
  try {
    const bytes = readBytes(path, LIMITS.fileBytes);
    return isUtf8(bytes) || wideEncoding(bytes) ? undefined : bytes;
  } catch {
    // Whoever needs the file reports that.
    return undefined;
  }
}

/** Warns, once for each file, of text that was read as Windows-1252 and looks like another code page. */
export function codePageWarnings(folder: string, files: readonly string[]): Finding[] {
  return files.flatMap((file): Finding[] => {
    const lines =
      narrowBytes(join(folder, file))
        ?.toString('latin1')
        .split(/\r\n?|\n/) ?? [];
    const index = lines.findIndex((line) => FOREIGN_BYTES.test(line) && !isUtf8(Buffer.from(line, 'latin1')));
    if (index < 0) return [];
    const column = (lines[index] ?? '').search(FOREIGN_BYTES) + 1;
    const message = 'this looks like another code page than Windows-1252, and is misread';
    return [{ file, line: index + 1, column, severity: 'warning', message, hint: 'save the file as UTF-8' }];
  });
}
