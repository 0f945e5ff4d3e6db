import type { Program } from 'acorn';
import { plainSpaces, splitLines } from '../common/text.js';
import { CLOSING_QUOTES, type SyntaxFault } from './reader.js';

const MAC_ADDRESS = /(?<![\w:])[0-9a-f]{2}(?::[0-9a-f]{2}){5}(?!\w)/iy;
const BUILT_IN = /\$[a-z]+:[a-z]+\$/iy;

/** One rule's text without comments. Its lines keep their places, so an offset gives a line and a column. */
export interface Statement {
  readonly line: number;
  readonly text: string;
  /** Offset of the colon between condition and actions; -1 if there is none. */
  readonly colon: number;
  /** Set for JavaScript, whose text keeps its comments. */
  readonly block?: ScriptBlock;
}

export interface ScannedLine {
  readonly text: string;
  readonly colon: number;
  /** Offset of a quote that is never closed; -1 if there is none. */
  readonly openQuote: number;
}

function lengthAt(pattern: RegExp, line: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.exec(line)?.[0].length ?? 0;
}

/** Cuts the comment off a line, and finds its first colon outside quotes, MAC addresses and built-ins. */
export function scanLine(line: string): ScannedLine {
  if (line.trimStart().startsWith('#')) return { text: '', colon: -1, openQuote: -1 };
  let colon = -1;
  for (let at = 0; at < line.length; at++) {
    const char = line.charAt(at);
    const closing = CLOSING_QUOTES[char];
    if (closing !== undefined) {
      const end = line.indexOf(closing, at + 1);
      if (end < 0) return { text: line.trimEnd(), colon, openQuote: at };
      at = end;
    } else if (char === '#' && line[at - 1] === ' ' && (line[at + 1] ?? ' ') === ' ') {
      return { text: line.slice(0, at).trimEnd(), colon, openQuote: -1 };
    } else if (colon < 0) {
      const pattern = char === '$' ? BUILT_IN : line[at + 2] === ':' ? MAC_ADDRESS : undefined;
      if (char === ':') colon = at;
      else if (pattern) at += Math.max(0, lengthAt(pattern, line, at) - 1);
    }
  }
  return { text: line.trimEnd(), colon, openQuote: -1 };
}

export const ruleLines = (fileText: string): string[] => splitLines(plainSpaces(fileText));

export const FUNCTION_HEAD = /^\s*function\s/i;

/** Whether a line is `condition : {` or a function's head. The brace may also open the next line. */
export function startsBlock(lines: readonly string[], index: number, { text, colon }: ScannedLine): boolean {
  if (FUNCTION_HEAD.test(text)) return true;
  if (colon < 0) return false;
  const rest = colon === text.length - 1 ? (lines[index + 1] ?? '') : text.slice(colon + 1);
  return rest.trimStart().startsWith('{');
}

/** Tells quickly whether a file has JavaScript, for which more must be loaded. */
export function hasScripts(fileText: string): boolean {
  if (!fileText.includes('{') && !/function/i.test(fileText)) return false;
  const lines = ruleLines(fileText);
  return lines.some((line, index) => startsBlock(lines, index, scanLine(line)));
}

export const WHILE_HEAD = /^\s*WHILE(?=[\s(]|$)/i;
export const DEFINITION_HEAD = /^\s*(?:LET|DEFAULT)(?=[\s$]|$)/i;
export const NEVER_HEAD = /^\s*NEVER(?=[\s(]|$)/i;
const STANDING_HEAD = /^\s*(?:WHILE|LET|DEFAULT|NEVER)\s/i;

/** A WHILE rule also goes on in a line that starts with UNTIL, ELSE or its colon, and after a line that ends in one. */
export function whileStatement(
  lines: readonly string[],
  first: number,
  isWholeRule: (line: ScannedLine) => boolean,
): Statement {
  let { text, colon } = scanLine(lines[first] ?? '');
  let [gap, lastLine] = ['\n', text];
  for (let index = first + 1; index < lines.length; index++) {
    const next = scanLine(lines[index] ?? '');
    if (next.text === '') {
      gap += '\n';
      continue;
    }
    const isOpen = /(?:[,:]|(?:^|\s)(?:UNTIL|ELSE))$/i.test(lastLine.slice(-6)) && !STANDING_HEAD.test(next.text);
    const isOwnRule = (): boolean =>
      colon >= 0 && next.colon >= 0 && (startsBlock(lines, index, next) || isWholeRule(next));
    if (!/^\s*(?:(?:UNTIL|ELSE)(?:[\s(]|$)|:)/i.test(next.text) && (!isOpen || isOwnRule())) break;
    if (colon < 0 && next.colon >= 0) colon = text.length + gap.length + next.colon;
    [text, gap, lastLine] = [text + gap + next.text, '\n', next.text];
  }
  return { line: first + 1, text, colon };
}

/**
 * Groups lines into rules. A line for which `isWholeRule` holds never continues another,
 * so that a stray comma costs one rule and not two.
 */
export function* statementsOf(
  lines: readonly string[],
  isWholeRule: (line: ScannedLine) => boolean,
  blockAt: BlockFinder,
  hasWhile: boolean,
): Generator<Statement> {
  for (let index = 0; index < lines.length; index++) {
    const first = scanLine(lines[index] ?? '');
    if (first.text === '') continue;
    const line = index + 1;
    const { colon } = first;
    const texts = [first.text];
    if (hasWhile && WHILE_HEAD.test(first.text) && !startsBlock(lines, index, first)) {
      const statement = whileStatement(lines, index, isWholeRule);
      index += statement.text.split('\n').length - 1;
      yield statement;
      continue;
    }
    if (startsBlock(lines, index, first)) {
      const { text, block, lineCount } = blockAt(index, colon);
      index += lineCount - 1;
      yield { line, text, colon, block };
      continue;
    }
    let goesOn = colon >= 0 && first.openQuote < 0 && (first.text.endsWith(',') || colon === first.text.length - 1);
    while (goesOn && index + 1 < lines.length) {
      const next = scanLine(lines[index + 1] ?? '');
      if (startsBlock(lines, index + 1, next) || (next.colon >= 0 && isWholeRule(next))) break;
      if (hasWhile && STANDING_HEAD.test(next.text)) break;
      index++;
      texts.push(next.text);
      if (next.text !== '') goesOn = next.openQuote < 0 && next.text.endsWith(',');
    }
    yield { line, text: texts.join('\n').trimEnd(), colon };
  }
}

/** Its offsets are those of its statement's text. */
export type ScriptBlock = { readonly tree: Program; readonly source: string } | SyntaxFault;

/** Takes the index of a line that starts a block, and the offset of its colon. */
export type BlockFinder = (index: number, colon: number) => { text: string; block: ScriptBlock; lineCount: number };
