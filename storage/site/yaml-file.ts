import {
  LineCounter,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  parseDocument,
  visit,
  type Document,
} from 'yaml';
import type { z } from 'zod';
import type { Finding } from '../../machines/common/findings.js';
import { messageOf, plainSpaces, quote, splitLines } from '../../machines/common/text.js';
import { FindingsError } from '../../machines/common/user-error.js';
import { describeIssue } from './schema-issues.js';
import { DEEPEST_NESTING, QUOTE_PLACEHOLDER, TOO_DEEP, yamlFault } from './yaml-faults.js';
import { keepSecretsAsTyped, lineMayHoldSecret, QUOTE_SECRET } from './yaml-secrets.js';

export type YamlPath = readonly PropertyKey[];

const MOST_FAULTS_LISTED = 50;
const MOST_ALIASES = 20_000;
/** Aliases of aliases can make a small file stand for billions of values. */
const MOST_VALUES = 2_000_000;
const CHARACTERS_IN_A_VALUE = 64;

/** Text as YAML wants it: one kind of line ending, and spaces where people type tabs. */
export function tidyYaml(text: string): string {
  const indent = (line: string): string => line.replace(/^[ \t]+/, (lead) => lead.replaceAll('\t', '  '));
  return splitLines(text)
    .map((line) => plainSpaces(indent(line)))
    .join('\n');
}

/** An empty entry means the same as none. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, item]) => (item === null ? [] : [[key, withoutNulls(item)]])),
  );
}

/** A YAML file that can say where each of its values stands. */
export class YamlFile {
  readonly value: unknown;
  /** About passwords that YAML may have changed. */
  readonly changedSecrets: readonly Finding[];
  /** After `tidyYaml`. The nodes' offsets count in this. */
  readonly text: string;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  /** Throws a `FindingsError` if it is not YAML. */
  constructor(
    readonly name: string,
    text: string,
  ) {
    this.text = tidyYaml(text);
    this.document = parseDocument(this.text, {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      stringKeys: true,
      // The library compares every key with every other, which takes minutes in a large file.
      uniqueKeys: false,
    });
    const [fault] = this.document.errors;
    // The first fault is the real one; later ones mostly follow from it.
    if (fault) {
      const { message, hint } = yamlFault(fault, this.text, this.isSecretAt(fault.pos[0]));
      throw new FindingsError([this.findingAt(fault.pos[0], message, hint)]);
    }
    try {
      this.keepSpelling();
      this.changedSecrets = keepSecretsAsTyped(this.document, this.text, text)
        .slice(0, MOST_FAULTS_LISTED)
        .map(({ offset, message }) => ({ ...this.findingAt(offset, message, QUOTE_SECRET), severity: 'warning' }));
      this.refuseRepeats();
      this.value = withoutNulls(this.withoutAliases().toJS());
    } catch (error) {
      throw error instanceof FindingsError ? error : new FindingsError([this.findingAt(0, messageOf(error))]);
    }
  }

  get root(): unknown {
    return this.document.contents;
  }

  /** Checks `value`, which stands at `base` in the file. Throws a `FindingsError`. */
  check<Schema extends z.ZodType>(schema: Schema, value: unknown, base: YamlPath = []): z.output<Schema> {
    const result = schema.safeParse(value, { reportInput: true });
    if (result.success) return result.data;
    const faults = result.error.issues
      .flatMap((issue) => describeIssue(issue, schema, base))
      .slice(0, MOST_FAULTS_LISTED);
    const findings = faults.map(({ path, atKey, message, hint }) => this.finding(path, message, hint, atKey));
    throw new FindingsError(findings.sort((a, b) => a.line - b.line || a.column - b.column));
  }

  finding(path: YamlPath, message: string, hint?: string, atKey = false): Finding {
    return this.findingAt(this.offsetOf(path, atKey), message, hint);
  }

  lineOf(path: YamlPath): number {
    return this.lines.linePos(this.offsetOf(path, false)).line;
  }

  /** YAML would turn the time 07.30 and the password 007 into other numbers. Schemas convert what is meant as one. */
  private keepSpelling(): void {
    visit(this.document, {
      Pair: (_, { key, value }) => {
        // In { latitude: 45,46 } YAML sees 45 and an empty key 46, which must not pass for an empty entry.
        if (value !== null || !isScalar(key)) return;
        const [start = 0, end = 0] = key.range ?? [];
        const isPlaceholder = /^\{\w+\}$/.test(this.text.slice(start - 1, end + 1));
        const hint = /^\d+$/.test(String(key.value))
          ? 'inside { }, write decimals with a point'
          : isPlaceholder
            ? QUOTE_PLACEHOLDER
            : 'write a colon and a space after a key, and quote text that holds a comma';
        throw new FindingsError([this.findingAt(start, 'expected key: value here', hint)]);
      },
      Node: (_, node, ancestors) => {
        if (ancestors.length > DEEPEST_NESTING && ancestors.filter(isCollection).length > DEEPEST_NESTING)
          throw new FindingsError([this.findingAt(node.range?.[0] ?? 0, TOO_DEEP)]);
        if (!isScalar(node) || node.type !== 'PLAIN') return;
        if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
        if (typeof node.value === 'string') node.value = node.value.replace(/^[“„](.*)[”“]$|^‘(.*)’$/, '$1$2');
      },
    });
  }

  /** A key given twice, or an alias inside what it stands for. */
  private refuseRepeats(): void {
    visit(this.document, {
      Map: (_, { items }) => {
        const seen = new Set<unknown>();
        for (const { key } of items) {
          if (!isScalar(key) || key.source === '<<') continue;
          if (seen.has(key.value))
            throw new FindingsError([
              this.findingAt(key.range?.[0] ?? 0, `the key ${quote(String(key.value))} is given twice`),
            ]);
          seen.add(key.value);
        }
      },
      Alias: (_, { source, range }, ancestors) => {
        if (ancestors.some((node) => isNode(node) && node.anchor === source))
          throw new FindingsError([this.findingAt(range?.[0] ?? 0, `*${source} lies inside what it stands for`)]);
      },
    });
  }

  /** A copy with each alias replaced by what it stands for. The library would search the file for each one. */
  private withoutAliases(): Document {
    if (!this.text.includes('*')) return this.document;
    const copy = this.document.clone();
    const anchors = new Map<string, { node: unknown; size: number }>();
    let [aliases, values] = [0, 0];
    const resolved = (node: unknown): unknown => {
      if (!isNode(node)) return node;
      if (isAlias(node)) {
        const refuse = (message: string, hint?: string): never => {
          throw new FindingsError([this.findingAt(node.range?.[0] ?? 0, message, hint)]);
        };
        const anchor =
          anchors.get(node.source) ??
          (this.isSecretAt(node.range?.[0] ?? 0)
            ? refuse('text that starts with * needs quotes, unless it names an & above', QUOTE_SECRET)
            : refuse(`no &${node.source} stands above *${node.source}`, 'quote text that starts with *'));
        values += anchor.size;
        if (++aliases > MOST_ALIASES) refuse(`a file has at most ${MOST_ALIASES} aliases`);
        if (values > MOST_VALUES) refuse(`with its aliases written out, a file has at most ${MOST_VALUES} values`);
        return anchor.node;
      }
      const before = values;
      values += 1 + (isScalar(node) ? Math.floor((node.source?.length ?? 0) / CHARACTERS_IN_A_VALUE) : 0);
      if (isSeq(node)) node.items = node.items.map(resolved);
      if (isMap(node))
        for (const pair of node.items) [pair.key, pair.value] = [resolved(pair.key), resolved(pair.value)];
      if (node.anchor) anchors.set(node.anchor, { node, size: values - before });
      return node;
    };
    resolved(copy.contents);
    return copy;
  }

  /** The place of the deepest part of the path that exists. */
  private offsetOf(path: YamlPath, atKey: boolean): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const [depth, key] of path.entries()) {
      const pairs = isMap(node)
        ? node.items.filter((pair) => String(pair.key).toLowerCase() === String(key).toLowerCase())
        : [];
      const pair = pairs.find((each) => String(each.key) === key) ?? pairs[0];
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const marked = pair && (!isScalar(node) || (atKey && depth === path.length - 1)) ? pair.key : node;
      if (!isNode(marked)) break;
      offset = marked.range?.[0] ?? offset;
    }
    return offset;
  }

  private isSecretAt(offset: number): boolean {
    const { line } = this.lines.linePos(offset);
    return lineMayHoldSecret(this.text.split('\n', line), line - 1);
  }

  private findingAt(offset: number, message: string, hint?: string): Finding {
    const { line, col } = this.lines.linePos(offset);
    const excerpt = this.text.split('\n')[line - 1];
    return {
      file: this.name,
      line: Math.max(line, 1),
      column: col,
      severity: 'error',
      message,
      hint,
      excerpt: excerpt && !this.isSecretAt(offset) ? excerpt : undefined,
    };
  }
}
