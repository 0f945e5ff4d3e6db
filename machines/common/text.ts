import { distance } from 'fastest-levenshtein';

// eslint-disable-next-line no-control-regex -- finding control characters is the point
const UNPRINTABLE = /[\u0000-\u001f\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out line breaks and control characters, so that a value cannot forge a line or drive a terminal. */
export function oneLine(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (char) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** As `oneLine`, for a text whose line breaks are our own. JSON stays valid, and keeps its meaning. */
export const printableLines = (text: string): string => text.split('\n').map(oneLine).join('\n');

/** Users' text inside a message: in quotes, and cut where it is long. */
export function quote(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 57)}...` : text}"`;
}

/** The candidate that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 100) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.round(word.length / 2.5)) + 1;
  for (const candidate of candidates) {
    const spelled = candidate.toLowerCase();
    const changes = distance(typed, spelled);
    // Two swapped letters are one slip.
    const edits = changes === 2 && [...typed].sort().join() === [...spelled].sort().join() ? 1 : changes;
    if (edits < bestDistance && edits < Math.max(word.length, candidate.length))
      [best, bestDistance] = [candidate, edits];
  }
  return best;
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const match = nearest(word, candidates);
  return match === undefined ? undefined : `did you mean ${match}?`;
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|[\n\r\u0085\u2028\u2029]/);
}

/** Tabs and no-break spaces become spaces. A byte-order mark inside a file, left by joining two, is one too. */
export function plainSpaces(text: string): string {
  return text.replace(/[\t\f\v\u00a0\u2007\u202f\ufeff]/g, ' ');
}

/** A pattern that matches just this text. */
export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Leaves alone what is not a valid escape, and the plus sign. */
export const percentDecoded = (text: string): string =>
  text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });

/** A short fingerprint (FNV-1a, twice), for telling texts apart in stored state. It keeps no secret. */
export function hashOf(text: string): string {
  let [a, b] = [0x811c9dc5, 0x050c5d1f];
  for (let index = 0; index < text.length; index++) {
    a = Math.imul(a ^ text.charCodeAt(index), 0x01000193);
    b = Math.imul(b ^ text.charCodeAt(text.length - 1 - index), 0x01000193);
  }
  return [a, b].map((half) => (half >>> 0).toString(36).padStart(7, '0')).join('');
}

/** The first few of a list, for a message. */
export function listed(names: readonly string[], most = 5): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
