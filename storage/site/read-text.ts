import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';

/** Loaded with the first file that is not UTF-8. */
const iconv = (): typeof Iconv => createRequire(import.meta.url)('iconv-lite') as typeof Iconv;

const MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  ENOTDIR: 'there is no such file',
};

/** Without a mark, UTF-16 shows by the zero half of each ASCII character. */
export function wideEncoding(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 4).toString('hex');
  const marked = MARKS.find(([hex]) => head.startsWith(hex));
  if (marked) return marked[1];
  let [little, big] = [0, 0];
  const pairs = Math.min(bytes.length >> 1, 2048);
  for (let pair = 0; pair < pairs; pair++) {
    const [first, second] = [bytes[2 * pair], bytes[2 * pair + 1]];
    if (first !== 0 && second === 0) little++;
    if (first === 0 && second !== 0) big++;
  }
  if (Math.max(little, big) * 10 <= pairs) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

const UTF8_CHARACTER = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})/;

/** `line` has a character for each byte. Windows-1252 can pass for UTF-8 by chance, as `É”` does, so the majority decides. */
function decodeLine(line: string): string {
  const bytes = Buffer.from(line, 'latin1');
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const decode = (part: string, encoding: string): string => iconv().decode(Buffer.from(part, 'latin1'), encoding);
  const parts = line.split(UTF8_CHARACTER);
  const strays = parts
    .filter((_, index) => index % 2 === 0)
    .join('')
    .replace(/[^\x80-\xff]/g, '').length;
  if (strays >= parts.length >> 1) return iconv().decode(bytes, 'windows-1252');
  return parts.map((part, index) => decode(part, index % 2 === 0 ? 'windows-1252' : 'utf8')).join('');
}

/** Line by line, since a file edited on two machines can hold both encodings. */
function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  const lines = bytes
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split(/(?<=[\r\n])/);
  return lines.map(decodeLine).join('');
}

/** UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. */
export function decodeText(bytes: Buffer): string {
  const wide = wideEncoding(bytes);
  const text = wide ? iconv().decode(bytes, wide) : decodeNarrow(bytes);
  // DOS tools end a file with Ctrl-Z, and a power cut can pad one with zeros.
  let end = text.length;
  while (end > 0 && '\x1a\0'.includes(text.charAt(end - 1))) end--;
  return text
    .slice(0, end)
    .replace(/^\ufeff+/, '')
    .normalize('NFC');
}

/** The `UserError`'s message gives the cause alone, for the caller to put after the file's name. */
export function readBytes(path: string, mostBytes: number): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new UserError('it is not a file');
    if (stats.size > mostBytes) throw new UserError(`it has ${stats.size} bytes, and the limit is ${mostBytes}`);
    return readFileSync(path);
  } catch (error) {
    throw new UserError(CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error));
  }
}

/** Throws as `readBytes` does. */
export const readText = (path: string, mostBytes: number): string => decodeText(readBytes(path, mostBytes));
