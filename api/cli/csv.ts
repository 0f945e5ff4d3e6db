import { oneLine } from '../../machines/common/text.js';

/** Also after a semicolon, where a spreadsheet in much of Europe starts a new cell. */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** A cell of text. An apostrophe keeps a spreadsheet from taking it for a formula. */
export function textCell(text: string): string {
  const inert = oneLine(text).replace(FORMULA_START, "$1'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
