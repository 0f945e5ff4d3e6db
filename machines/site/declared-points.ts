import type { SiteFacts } from './site-facts.js';

const WORD = /\p{L}{3,40}/gu;

/** The datapoints that a server's own settings name, without the server. Undefined if its type names none. */
export function namedPoints({ config }: SiteFacts, server: string): string[] | undefined {
  const points = config.ioServers[server]?.['points'];
  return typeof points === 'object' && points !== null ? Object.keys(points) : undefined;
}

/** The word, and the word less each letter. Two words that are one slip apart share one of these. */
const keysOf = (word: string): string[] => [
  word,
  ...Array.from({ length: word.length }, (_, index) => word.slice(0, index) + word.slice(index + 1)),
];

/** A letter added, lost, changed or swapped with the next. `pumpa` beside `pumpb` is a series, not a slip. */
function isSlip(a: string, b: string): boolean {
  if (a.length !== b.length) return true;
  const at = a.split('').findIndex((letter, index) => letter !== b[index]);
  if (at < 0) return false;
  if (a.slice(at + 1) === b.slice(at + 1)) return a.length > 3 && !/^[a-d]{2}$/.test(a.slice(at) + b.slice(at));
  return a[at] === b[at + 1] && a[at + 1] === b[at] && a.slice(at + 2) === b.slice(at + 2);
}

const withoutSeparators = (name: string): string => name.replace(/(?<!\d)[._-]|[._-](?!\d)/g, '');

/** The names that a site gives its datapoints: in a server's settings, under `points` and in systemtopo.txt. */
export class DeclaredPoints {
  private readonly names: Set<string>;
  private readonly wordsByKey = new Map<string, Set<string>>();
  private readonly byLetters = new Map<string, string>();

  constructor(
    private readonly site: SiteFacts,
    devices: readonly string[],
  ) {
    const named = [...site.points.keys()].flatMap((server) =>
      (namedPoints(site, server) ?? []).map((point) => `${server}.${point}`),
    );
    this.names = new Set([...named, ...site.pointSettings.exact.keys(), ...devices]);
    for (const name of this.names) this.byLetters.set(withoutSeparators(name), name);
    const words = [...this.names, ...Object.keys(site.config.points)].flatMap((name) => name.match(WORD) ?? []);
    for (const word of new Set(words))
      for (const key of keysOf(word))
        this.wordsByKey.set(key, (this.wordsByKey.get(key) ?? new Set<string>()).add(word));
  }

  has(name: string): boolean {
    return this.names.has(name) || this.site.pointSettings.matchesPattern(name);
  }

  /** The declared name that an undeclared one is a slip for. Digits are never slips: `light.2` is not `light.1`. */
  meantBy(name: string): string | undefined {
    if (this.wordsByKey.size + this.byLetters.size === 0 || this.has(name)) return undefined;
    const server = name.slice(0, name.indexOf('.') + 1);
    for (const { 0: typed, index } of name.matchAll(WORD)) {
      for (const word of index < server.length
        ? []
        : keysOf(typed).flatMap((key) => [...(this.wordsByKey.get(key) ?? [])])) {
        const candidate = name.slice(0, index) + word + name.slice(index + typed.length);
        if (isSlip(typed, word) && this.has(candidate)) return candidate;
      }
    }
    const twin = this.byLetters.get(withoutSeparators(name));
    return twin?.startsWith(server) ? twin : undefined;
  }
}
