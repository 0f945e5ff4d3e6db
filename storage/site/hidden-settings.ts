// site.yaml as an editor sees it: a placeholder stands for each secret, which is put back when the text returns.
import type { Finding } from '../../machines/common/findings.js';
import { FindingsError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { secretSpans, type SecretSpan } from './secret-spans.js';
import { ENVIRONMENT_NAME, isShown, mapTexts } from './secrets.js';
import { YamlFile } from './yaml-file.js';

const PLACEHOLDER = /<hidden-\d+>/g;
const MOST_PLACEHOLDERS = 5000;

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;

function refusal(draft: string, offset: number, message: string, hint: string): FindingsError {
  const column = offset - draft.lastIndexOf('\n', offset);
  const line = lineAt(draft, offset);
  return new FindingsError([{ file: SITE_FILE, line, column, severity: 'error', message, hint }]);
}

/** The key that a placeholder in a comment follows, and the part of a URL that it is: both outlive uncommenting. */
function roleAfter(
  before: string,
  after: string,
  key = /(\w+)['"]?:\s+(?:['"]?\w+:\/\/\S*)?$/.exec(before.slice(-200))?.[1],
): string {
  const part = !/:\/\/\S*$/.test(before) ? 'value' : after.startsWith('@') ? 'login' : 'path';
  return `${key?.toLowerCase() ?? ''} ${part}`;
}

interface Use {
  /** A placeholder, or `${NAME}`. */
  readonly name: string;
  readonly role: string;
  /** In a section that the console shows to everyone. */
  readonly isShown: boolean;
}

/** Goes by the parsed settings, so that an alias or a merge counts as a use too. */
function usesIn(text: string): Use[] {
  const uses: Use[] = [];
  const note = (value: string, path: readonly PropertyKey[]): string => {
    const key = path.findLast((each) => typeof each === 'string') ?? '';
    for (const { 0: name, index } of [...value.matchAll(PLACEHOLDER), ...value.matchAll(ENVIRONMENT_NAME)]) {
      const role = roleAfter(value.slice(0, index), value.slice(index + name.length), key);
      uses.push({ name, role, isShown: isShown(path) });
    }
    return value;
  };
  mapTexts(new YamlFile(SITE_FILE, text).value, note, (key, path) => note(key, [...path, '']));
  return uses;
}

export interface Restored {
  /** With its secrets. */
  readonly text: string;
  /** A secret may span lines. */
  readonly lineInDraft: (line: number) => number;
}

export class HiddenSettings {
  /** With placeholders. */
  readonly text: string;
  private readonly secrets = new Map<string, SecretSpan & { readonly source: string }>();
  private readonly uses: Use[];

  /** Throws a `FindingsError` if the text is not YAML, since its secrets cannot be found then. */
  constructor(private readonly original: string) {
    void new YamlFile(SITE_FILE, original);
    const literal = new Set(original.match(PLACEHOLDER));
    let [text, end, count] = ['', 0, 0];
    const inComments: Use[] = [];
    for (const span of secretSpans(original)) {
      let name: string;
      do name = `<hidden-${++count}>`;
      while (literal.has(name));
      text += original.slice(end, span.from);
      if (span.isInComment)
        inComments.push({
          name,
          role: roleAt(text + name + original.charAt(span.to), text.length, name),
          isShown: false,
        });
      text += name;
      end = span.to;
      this.secrets.set(name, { ...span, source: original.slice(span.from, span.to) });
    }
    this.text = text + original.slice(end);
    this.uses = [...usesIn(this.text), ...inComments];
  }

  /** Throws a `FindingsError` if the draft is not YAML, or would bring a secret to light. No finding holds one. */
  restore(draft: string, mostCharacters: number): Restored {
    const placed: { name: string; offset: number; from: number; to: number; isValue: boolean }[] = [];
    let shift = 0;
    const text = draft.replace(PLACEHOLDER, (name, offset: number) => {
      const secret = this.secrets.get(name);
      if (!secret && this.original.includes(name)) return name;
      if (!secret) throw refusal(draft, offset, `${name} stands for nothing`, 'type the value itself');
      placed.push({
        name,
        offset,
        from: offset + shift,
        to: offset + shift + secret.source.length,
        isValue: secret.isValue,
      });
      shift += secret.source.length - name.length;
      if (draft.length + shift > mostCharacters || placed.length > MOST_PLACEHOLDERS)
        throw refusal(draft, offset, 'with its hidden values, the file is too large for the editor', 'shorten it');
      return secret.source;
    });
    this.checkUses(draft);
    const spans = placed.length > 0 ? secretSpans(text) : [];
    for (const { name, offset, from, to, isValue } of placed) {
      const span = spans.find((each) => each.from <= from && each.to >= to);
      const isKept = span?.isInComment
        ? this.mayStandInComment(name, roleAt(draft, offset, name))
        : span && (!isValue || (span.from === from && span.to === to));
      if (!isKept) throw misplaced(draft, offset, name);
    }
    const tall = placed.flatMap(({ from, to }) =>
      text.slice(from, to).includes('\n') ? { first: lineAt(text, from), last: lineAt(text, to) } : [],
    );
    const lineInDraft = (line: number): number =>
      tall.reduce((shown, { first, last }) => shown - Math.max(0, Math.min(line, last) - first), line);
    return { text, lineInDraft };
  }

  /** Otherwise a secret could be carried to another key by way of a comment. */
  private mayStandInComment(name: string, role: string): boolean {
    return this.uses.some((use) => use.name === name && use.role === role);
  }

  private checkUses(draft: string): void {
    for (const use of usesIn(draft)) {
      const { name } = use;
      const earlier = this.uses.filter((each) => each.name === name && (each.isShown || !use.isShown));
      const offset = Math.max(0, draft.indexOf(name));
      if (this.secrets.has(name) && !earlier.some(({ role }) => role === use.role))
        throw misplaced(draft, offset, name);
      if (name.startsWith('$') && use.isShown && earlier.length === 0)
        throw refusal(draft, offset, `${name} may be a secret, and would be shown`, 'write the value out');
    }
  }
}

function roleAt(text: string, offset: number, name: string): string {
  return roleAfter(text.slice(text.lastIndexOf('\n', offset) + 1, offset), text.charAt(offset + name.length));
}

function misplaced(draft: string, offset: number, name: string): FindingsError {
  const hint = 'keep it as it was, under a key of the same name, or type a new value in its place';
  return refusal(draft, offset, `${name} cannot stay hidden and unchanged like this`, hint);
}

/** The draft with harmless words of the same length for its placeholders, which pass for most secrets. */
export const withStandIns = (draft: string): string => draft.replace(PLACEHOLDER, (name) => name.replace(/\W/g, 'x'));

export const withoutExcerpt = (finding: Finding): Finding => ({ ...finding, excerpt: undefined });
