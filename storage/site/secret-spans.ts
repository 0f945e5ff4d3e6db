// Where the secrets stand in the text of site.yaml. In doubt, more is taken for a secret.
import {
  type CST,
  isAlias,
  isNode,
  isScalar,
  Parser,
  Scalar,
  parseDocument,
  visit,
  type Document,
  type Node,
} from 'yaml';
import { splitLines } from '../../machines/common/text.js';
import { isSecretKey, isShown, SHORTEST_SECRET } from './secrets.js';
import { tidyYaml } from './yaml-file.js';

interface TextRange {
  readonly from: number;
  readonly to: number;
}

export interface SecretSpan extends TextRange {
  /** A setting's whole value, with its quotes. Otherwise a part of a URL, of another text or of a comment. */
  readonly isValue: boolean;
  readonly isInComment: boolean;
}

const KEY_WORD = String.raw`(?:pas+w\w{0,8}|pass(?:phrase|code)?|pwd?|pin|psk|secret|token|credentials?|seed|key|login|auth)`;
const SECRET_KEY = new RegExp(`${KEY_WORD}$`, 'i');
const ASSIGNMENT = new RegExp(String.raw`${KEY_WORD}["']?\s{0,40}[:=]\s*`, 'gi');
/** A setting that was commented out may also be a push's body, or a URL that lacks its scheme. */
const COMMENTED_ASSIGNMENT = new RegExp(
  String.raw`${ASSIGNMENT.source}|body:\s*|(?:url|push):\s+(?![\s'"]*\w+:\/\/)`,
  'gi',
);
const SECRET_WORD = /pas+w|passphrase|\b(?:pwd?|pin|psk|secret|token|credential|key|login|seed)s?\b/i;
/** In a comment that was `{ password: abc, port: 1 }`, the value ends where the mapping goes on. */
const FLOW_VALUE = /^(?:'(?:[^']|'')*'|"(?:[^"\\]|\\.)*"|[^\s,'"]+)(?=,\s+\w+:\s|\s+\}[\s},\]]*$)/;
const URL_KEY = /(?:url|push)$/i;
/** One server or several, with no login and no path. */
const SERVERS_ALONE = /^(?:(?:\w+:\/\/)?[\w.-]+:\d+\/?(?:,\s*|$))+$/;
/** Stands in for what an alias names. */
const ANY_TEXT = Object.assign(new Scalar('x'), { source: 'http://x' });

/** A text of nothing but `${NAME}` and punctuation tells nothing. */
const tells = (text: string): boolean => /[^\s'":/?#@]/.test(text.replace(/\$\{[A-Za-z_]\w*\}/g, ''));
const isEmptyOrVariable = (text: string): boolean => /^(?:\$\{[A-Za-z_]\w*\})*$/.test(text);

/** The login, and all that follows the server. In a value a URL lasts to the end; in a comment, to the next space. */
function* urlSpans(text: string, isComment: boolean): Generator<TextRange> {
  if (SERVERS_ALONE.test(text)) return;
  for (const match of text.matchAll(isComment ? /(:\/\/)(\S+)/g : /(:\/\/|(?<=https?|webcals?):\/?)(.+)/gis)) {
    const [, lead = '', found = ''] = match;
    const from = match.index + lead.length;
    const rest =
      isComment && /['"]$/.test(text.slice(Math.max(0, match.index - 20), match.index).replace(/\w+$/, ''))
        ? found.replace(/['"],?$/, '')
        : found;
    const [at, path] = [rest.lastIndexOf('@'), rest.search(/[/?#\\]/)];
    // An @ after a slash may end a password or be part of a path, so the server cannot be told.
    if (path >= 0 && at > path) yield { from, to: from + rest.length };
    else {
      if (at > 0) yield { from, to: from + at };
      if (path >= 0) yield { from: from + path + 1, to: from + rest.length };
    }
  }
  for (const { index, 0: word } of text.matchAll(/\S+/g)) {
    const at = word.lastIndexOf('@');
    if (!word.includes('://') && word.slice(0, Math.max(at, 0)).includes(':')) yield { from: index, to: index + at };
  }
}

function* assignedSpans(text: string, isComment: boolean): Generator<TextRange> {
  let end = 0;
  for (const match of text.matchAll(isComment ? COMMENTED_ASSIGNMENT : ASSIGNMENT)) {
    if (match.index < end) continue;
    const from = match.index + match[0].length;
    const value = isComment ? FLOW_VALUE.exec(text.slice(from))?.[0] : undefined;
    end = value === undefined ? text.trimEnd().length : from + value.length;
    yield { from, to: end };
  }
}

const spansInText = (text: string, isComment: boolean): TextRange[] =>
  [...urlSpans(text, isComment), ...assignedSpans(text, isComment)].filter(({ from, to }) =>
    tells(text.slice(from, to)),
  );

const keysOf = (ancestors: readonly unknown[]): string[] =>
  ancestors.flatMap((each) => {
    const { key } = each as { key?: unknown };
    return isScalar(key) ? [String(key.value)] : [];
  });

function isSecretValue(node: Node, path: readonly string[]): boolean {
  const key = path.at(-1) ?? '';
  if (!isScalar(node)) return !isShown(path) && /(?:pas+word|passphrase|token|seed)$/i.test(key);
  const value = node.source ?? '';
  if (isEmptyOrVariable(value) && !node.tag && !node.anchor) return false;
  if (isShown(path)) return isSecretKey(key) && typeof node.value !== 'boolean';
  if (SECRET_KEY.test(key) || (isSecretKey(key) && !key.endsWith('File'))) return true;
  // A push service may want its token in the body.
  if (path[0] === 'alarms' && key === 'body') return true;
  const isUrl = URL_KEY.test(key) || (path[0] === 'cameras' && path.at(-2) === 'commands');
  return isUrl && !value.includes('://') && !SERVERS_ALONE.test(value);
}

function valueSpans(document: Document, text: string): { spans: SecretSpan[]; values: string[] } {
  const [spans, values]: [SecretSpan[], string[]] = [[], []];
  const [aliased, secretAnchors] = [new Set<string>(), new Set<string>()];
  visit(document, {
    Alias(_, { source }, ancestors) {
      aliased.add(source);
      const path = keysOf(ancestors);
      if (isSecretValue(ANY_TEXT, path)) secretAnchors.add(source);
    },
  });
  visit(document, {
    Node(role, node, ancestors) {
      if (isAlias(node) || !node.range) return undefined;
      const [start, end] = node.range;
      const source = text.slice(start, end).trimEnd();
      const value = isScalar(node) ? (node.source ?? '') : '';
      const inside = spansInText(value, false);
      const isLiteral = source === value || (/^['"]/.test(source) && source.slice(1, -1) === value);
      const isWhole =
        (role !== 'key' && isSecretValue(node, keysOf(ancestors))) ||
        secretAnchors.has(node.anchor ?? '') ||
        (inside.length > 0 && !isLiteral);
      const offset = start + (source === value ? 0 : 1);
      for (const { from, to } of inside) {
        values.push(
          ...value
            .slice(from, to)
            .split(/[:/?&=]/)
            .filter((part) => part.length >= 2 * SHORTEST_SECRET),
        );
        if (!isWhole) spans.push({ from: offset + from, to: offset + to, isValue: false, isInComment: false });
      }
      if (!isWhole) return undefined;
      // YAML takes a password's first word for a tag or an anchor, if that starts with ! or &.
      const { key } = ancestors.at(-1) as { key?: unknown };
      const isMarked = node.tag !== undefined || (node.anchor !== undefined && !aliased.has(node.anchor));
      const keyEnd = isMarked && role === 'value' && isNode(key) ? key.range?.[1] : undefined;
      const from = keyEnd === undefined ? start : keyEnd + text.slice(keyEnd, start).search(/[!&]/);
      spans.push({ from, to: text.slice(0, end).trimEnd().length, isValue: true, isInComment: false });
      values.push(value);
      return visit.SKIP;
    },
  });
  return { spans, values: [...new Set(values)].filter((value) => value.length >= SHORTEST_SECRET) };
}

function commentsIn(token: unknown, found: CST.SourceToken[] = []): CST.SourceToken[] {
  if (typeof token !== 'object' || token === null) return found;
  if ((token as CST.Token).type === 'comment') found.push(token as CST.SourceToken);
  else for (const part of Object.values(token)) commentsIn(part, found);
  return found;
}

function commentSpans(text: string, secrets: ReturnType<typeof valueSpans>): SecretSpan[] {
  const valueEnds = new Set(secrets.spans.map(({ to }) => to));
  const comments = commentsIn([...new Parser().parse(text)]).sort((a, b) => a.offset - b.offset);
  /** How deep the comment was that ended in `password:`. The value is in the deeper ones that follow. */
  let openDepth: number | undefined;
  let isValueDue = false;
  return comments.flatMap(({ offset, source }) => {
    const depth = source.search(/[^#\s]|$/);
    const words = source.slice(depth).trimEnd();
    const isContinued = isValueDue || (openDepth !== undefined && depth > openDepth);
    const assigned = [...assignedSpans(words, true)];
    isValueDue = assigned.some(({ from, to }) => /^[|>]?[\d+-]?$/.test(words.slice(from, to)));
    if (!isContinued) openDepth = isValueDue ? depth : undefined;
    // YAML takes the end of a password for a comment, from a # on.
    const lead = text.slice(0, offset).trimEnd();
    const isCutOff =
      depth === 1 && (valueEnds.has(lead.length) || (lead.endsWith(':') && SECRET_KEY.test(lead.slice(-40, -1))));
    const isProse = assigned.length === 0 && SECRET_WORD.test(words.replace(/\S+:\/\/\S+|\$\{\w+\}/g, ''));
    const isWhole =
      isContinued ||
      isCutOff ||
      isProse ||
      secrets.values.some((value) => words.includes(value) && !isCovered(words, value));
    const spans = isWhole ? [{ from: 0, to: words.length }] : spansInText(words, true);
    return spans.map(({ from, to }) => ({
      from: offset + depth + from,
      to: offset + depth + to,
      isValue: false,
      isInComment: true,
    }));
  });
}

function isCovered(comment: string, secret: string): boolean {
  const shown = merged(spansInText(comment, true)).reduceRight(
    (rest, { from, to }) => `${rest.slice(0, from)}\n${rest.slice(to)}`,
    comment,
  );
  return !shown.includes(secret);
}

function merged<Each extends TextRange>(spans: readonly Each[]): Each[] {
  const all: Each[] = [];
  for (const span of spans.toSorted((a, b) => a.from - b.from || b.to - a.to)) {
    const last = all.at(-1);
    if (last && span.from <= last.to) all[all.length - 1] = { ...last, to: Math.max(last.to, span.to) };
    else if (span.to > span.from) all.push(span);
  }
  return all;
}

/** Tidying widens the tabs that start a line. This turns its offsets, in rising order, into those of the text. */
function offsetsBack(text: string, tidy: string): (offset: number) => number {
  const [lines, tidyLines] = [splitLines(text), tidy.split('\n')];
  let [index, end, tidyEnd] = [0, -1, -1];
  return (offset) => {
    for (; tidyEnd < offset; index++) {
      end += (lines[index]?.length ?? 0) + 1;
      tidyEnd += (tidyLines[index]?.length ?? 0) + 1;
    }
    return end - (tidyEnd - offset);
  };
}

/** In order, and apart. The text must be sound YAML, with lines that end in \n. */
export function secretSpans(text: string): SecretSpan[] {
  const tidy = tidyYaml(text);
  const inValues = valueSpans(parseDocument(tidy, { uniqueKeys: false, stringKeys: true }), tidy);
  const back = offsetsBack(text, tidy);
  return merged([...inValues.spans, ...commentSpans(tidy, inValues)]).map((span) => ({
    ...span,
    from: back(span.from),
    to: back(span.to),
  }));
}
