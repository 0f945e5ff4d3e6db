// Adds entries to a server's `points` by inserting text, so that the rest of site.yaml stays as it was typed.
import { isMap, isNode, isScalar, isSeq, type Pair, type YAMLMap } from 'yaml';
import { splitLines } from '../../machines/common/text.js';
import type { YamlFile } from './yaml-file.js';

export type PointEntry = Readonly<Record<string, string | number | boolean | undefined>>;

/** A word or words that YAML cannot take for anything else, an address such as 1/2/3, or a type such as 5.010. */
const PLAIN =
  /^(?!(?:true|false|null|yes|no|on|off|y|n)$)\p{L}[\p{L}\p{N}_-]*(?: [\p{L}\p{N}_-]+)*$|^\d+(?:\/\d+)+$|^\d+\.\d{3}$|^[1-9]\d{0,8}$/iu;
/** JSON leaves these as they are, and `tidyYaml` or an editor would change them. */
const UNSEEN = /(?! )[\p{Cc}\p{Cf}\p{Z}\ufffe\uffff]/gu;

const escaped = (character: string): string =>
  character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

const scalarOf = (value: string | number | boolean): string =>
  typeof value !== 'string' || PLAIN.test(value) ? String(value) : JSON.stringify(value).replace(UNSEEN, escaped);

export function pointLine(id: string, entry: PointEntry): string {
  const pairs = Object.entries(entry).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${scalarOf(value)}`,
  );
  return `${scalarOf(id)}: { ${pairs.join(', ')} }`;
}

/** Offsets count in the tidied text. */
interface Insertion {
  /** What it replaces, such as the `{}` of an empty `points`. */
  readonly cut?: readonly [start: number, end: number];
  readonly at: number;
  readonly text: (lines: readonly string[]) => string;
}

const pairNamed = (node: unknown, name: string): Pair | undefined =>
  isMap(node) ? node.items.find(({ key }) => String(key).toLowerCase() === name.toLowerCase()) : undefined;

const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);

/** Where the last value in it ends. A block's own range can reach into the comments of what follows. */
function endOf(node: unknown): number {
  if (isMap(node) && !node.flow) return Math.max(endOf(node.items.at(-1)?.key), endOf(node.items.at(-1)?.value));
  if (isSeq(node) && !node.flow) return endOf(node.items.at(-1));
  return isNode(node) ? (node.range?.[1] ?? 0) : 0;
}

function insertionFor({ root, text }: YamlFile, name: string): Insertion | undefined {
  const server = pairNamed(pairNamed(root, 'ioServers')?.value, name);
  if (!server || !isMap(server.value)) return undefined;
  const settings = server.value;
  const indentAt = (offset: number): number => text.slice(text.lastIndexOf('\n', offset) + 1).search(/[^ ]/);
  const lineEnd = (offset: number): number => `${text}\n`.indexOf('\n', offset - 1);
  const indented = (lines: readonly string[], indent: number, comma = ''): string =>
    lines.map((line) => `\n${' '.repeat(indent)}${line}`).join(comma);
  const intoFlow = (map: YAMLMap, content: Insertion['text']): Insertion => {
    const last = map.items.at(-1);
    if (!last) return { at: startOf(map) + 1, text: content };
    return { at: Math.max(endOf(last.key), endOf(last.value)), text: (lines) => `,${content(lines)}` };
  };

  const points = pairNamed(settings, 'points');
  const value = points?.value;
  const indent = indentAt(startOf(points?.key ?? (settings.flow ? server.key : settings.items[0]?.key)));
  const braced = (lines: readonly string[]): string => `{${indented(lines, indent + 2, ',')} }`;
  if (!points)
    return settings.flow
      ? intoFlow(settings, (lines) => ` points: ${braced(lines)}`)
      : { at: lineEnd(endOf(settings)), text: (lines) => indented(['points:'], indent) + indented(lines, indent + 2) };
  if (isMap(value) && !value.flow)
    return { at: lineEnd(endOf(value)), text: (lines) => indented(lines, indentAt(startOf(value.items[0]?.key))) };
  const [start, end] = [startOf(value), endOf(value)];
  const isEmpty = isScalar(value) || /^\{ *\}$/.test(text.slice(start, end));
  if (!isEmpty) return isMap(value) ? intoFlow(value, (lines) => indented(lines, indent + 2, ',')) : undefined;
  // An absent value is placed after the spaces that follow its colon, where a comment may begin.
  const colonEnd = text.indexOf(':', endOf(points.key)) + 1;
  const cut = start === end ? undefined : ([/^ *$/.test(text.slice(colonEnd, start)) ? colonEnd : start, end] as const);
  if (settings.flow) return { ...(cut && { cut }), at: cut ? end : colonEnd, text: (lines) => ` ${braced(lines)}` };
  return { ...(cut && { cut }), at: lineEnd(cut ? end : colonEnd), text: (lines) => indented(lines, indent + 2) };
}

/** Tidying changes a line's length only in its indentation, so a place keeps its distance from the end of its line. */
function untidied(offset: number, tidy: string, original: string): number {
  const line = tidy.slice(0, offset).split('\n').length;
  const fromEnd = `${tidy}\n`.indexOf('\n', offset) - offset;
  return splitLines(original).slice(0, line).join('\n').length - fromEnd;
}

/** `original` is the text of `file`, with \n for each line ending. Gives nothing if an alias stands in the way. */
export function addPoints(
  file: YamlFile,
  original: string,
  server: string,
  points: ReadonlyMap<string, PointEntry>,
): string | undefined {
  const insertion = insertionFor(file, server);
  if (!insertion) return undefined;
  const { at, cut = [at, at], text } = insertion;
  const [start, end, place] = [...cut, at].map((offset) => untidied(offset, file.text, original));
  const added = text([...points].map(([id, entry]) => pointLine(id, entry)));
  return original.slice(0, start) + original.slice(end, place) + added + original.slice(place);
}
