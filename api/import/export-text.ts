// ETS writes UTF-8, or the code page of the Windows that it runs on, and does not say which.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { FOREIGN_BYTES } from '../../storage/site/code-pages.js';
import { decodeText, wideEncoding } from '../../storage/site/read-text.js';

/**
 * Chinese characters are pairs of high bytes. Korean has no first byte above C8, and Cyrillic, Greek and Hebrew words
 * can have odd lengths, and have hardly a letter below C0.
 */
function isChinese(bytes: Buffer): boolean {
  const pairs = bytes.toString('latin1').match(/[\x80-\xff][^]?/g) ?? [];
  const share = (pattern: RegExp): number => pairs.filter((pair) => pattern.test(pair)).length / pairs.length;
  const isSound = !iconv.decode(bytes, 'gbk').includes('\ufffd');
  return (
    isSound && share(/^[\xa1-\xd7][\xa1-\xfe]/) > 0.9 && share(/^[\xc9-\xd7]/) > 0.1 && share(/[\xa1-\xbf]$/) > 0.1
  );
}

/** `assumed` names a code page that the bytes suggest, and do not prove. */
export function exportText(bytes: Buffer, encoding: string | undefined): { text: string; assumed?: string } {
  if (encoding !== undefined) {
    const known: boolean = iconv.encodingExists(encoding);
    if (!known) throw new UserError(`${quote(encoding)} is no known encoding; give one such as windows-1250`);
    return { text: iconv.decode(bytes, encoding) };
  }
  if (isUtf8(bytes) || wideEncoding(bytes)) return { text: decodeText(bytes) };
  const narrow = bytes.toString('latin1');
  const [, stated = ''] = /^<\?xml[^>]* encoding=["'](?!utf)([\w-]+)/i.exec(narrow.slice(0, 200)) ?? [];
  if (iconv.encodingExists(stated)) return { text: iconv.decode(bytes, stated) };
  const isForeign = narrow.split('\n').some((line) => FOREIGN_BYTES.test(line) && !isUtf8(Buffer.from(line, 'latin1')));
  // A file that is no text at all gets its message from the reader.
  if (!isForeign || narrow.includes('\0')) return { text: decodeText(bytes), assumed: 'windows-1252' };
  if (isChinese(bytes)) return { text: iconv.decode(bytes, 'gbk'), assumed: 'gbk' };
  throw new UserError(
    'it is neither UTF-8 nor Western European text; name its code page, as in --encoding windows-1251',
  );
}
