import { REDACTED } from '../../actors/runtime/deployment.js';

const SECRET_KEY = /pass|secret|token|credential|seed|^key$|apikey/i;
const URL_LOGIN = /(?<=:\/\/)[^/\s]*@/g;
export const ENVIRONMENT_NAME = /\$\{([A-Za-z_]\w*)\}/g;
/** Words from a fixed list, which are never secret, even when they come from the environment. */
const CHOICE_KEYS = new Set(
  'timezone type model horizon firing role table format wordOrder byteOrder framing kind mode layout by'.split(' '),
);
/** The core and the console see only the stored settings, so a hidden value here would not work. */
const SHOWN_PATH =
  /^(points|pages|programs|dataLoggers|leakDetectors|ioStartOrder|location|sun|presence\0zones|ioServers\0[^\0]+\0(read|map|registers|installation))(\0|$)/;
/** `castellan import` copies these from other people's files, which must not be able to read the environment. */
const LITERAL_PATH = /^ioServers\0[^\0]+\0points\0[^\0]+\0(label|room)$/;
const SECRET_NAME =
  /password|secret|token|credential|(^|_)(pass|passwd|passphrase|pwd?|pin|psk|seed|(api)?key)\d*(_|$)/i;
const MOST_IGNORED_LISTED = 50;
/** Blotting out anything shorter would garble messages and hide nothing. */
export const SHORTEST_SECRET = 4;

export const isSecretKey = (key: string): boolean => SECRET_KEY.test(key);

/** Errs on the safe side: it also catches a misspelt key, and any web URL with a path, as a private calendar has. */
export const mayHoldSecret = (line: string): boolean =>
  /pas+w|pass|pwd|secret|token|credential|seed|key\b/i.test(line) ||
  /(http|webcal)s?:\/+[^\s/?]+[/?]\S/i.test(line) ||
  line.split(/\s/).some((word) => word.includes('://') && word.includes('@'));

const isChoice = (path: readonly PropertyKey[]): boolean => CHOICE_KEYS.has(String(path.at(-1)));
export const isShown = (path: readonly PropertyKey[]): boolean => SHOWN_PATH.test(path.join('\0'));
/** Checking the settings puts names into lower case, and may turn a text into a list. */
const placeOf = (path: readonly PropertyKey[]): string =>
  path
    .join('\0')
    .toLowerCase()
    .replace(/\0\d+$/, '');

type Visitor = (text: string, path: readonly PropertyKey[]) => string;

export function mapTexts(
  value: unknown,
  visit: Visitor,
  visitKey?: Visitor,
  path: readonly PropertyKey[] = [],
): unknown {
  if (typeof value === 'string') return visit(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapTexts(item, visit, visitKey, [...path, index]));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      visitKey?.(key, path) ?? key,
      mapTexts(item, visit, visitKey, [...path, key]),
    ]),
  );
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Finds a site's secrets while its settings are read, and takes them out of what is stored. */
export class Secrets {
  /** Environment variables that the settings name and that are not set. */
  readonly missing: { readonly name: string; readonly path: readonly PropertyKey[] }[] = [];
  /** Places where the environment was asked for, and has no effect. */
  readonly ignored: { readonly path: readonly PropertyKey[]; readonly message: string; readonly hint: string }[] = [];
  private readonly hiddenPlaces = new Set<string>();
  private readonly found = new Set<string>();
  private readonly filledIn = new Set<string>();

  /** Longest first, so that one inside another cannot leave the rest showing. */
  get texts(): string[] {
    return [...this.found].filter((text) => text.length >= SHORTEST_SECRET).sort((a, b) => b.length - a.length);
  }

  /** Replaces each `${NAME}`. */
  fillIn(value: unknown, environment: NodeJS.ProcessEnv): unknown {
    const secretNames = new Set<string | undefined>();
    mapTexts(value, (text, path) => {
      if (isSecretKey(String(path.at(-1))))
        for (const [, name] of text.matchAll(ENVIRONMENT_NAME)) secretNames.add(name);
      return text;
    });
    const fill: Visitor = (text, path) => {
      if (LITERAL_PATH.test(path.join('\0'))) return text;
      if (/\$\{\w+[:?-][^}]*\}/.test(text))
        this.ignore(path, 'a default inside ${ } is not understood, and stays as text', 'write ${NAME} alone');
      const filled = text.replace(ENVIRONMENT_NAME, (whole, name: string) => {
        const given = environment[name];
        const isHidden = !isChoice(path) && (!isShown(path) || secretNames.has(name) || SECRET_NAME.test(name));
        if (given === undefined) this.missing.push({ name, path });
        else if (isHidden) this.hide(name, given, path);
        return given ?? whole;
      });
      if (filled !== text && !isChoice(path) && !isShown(path)) this.filledIn.add(filled);
      return filled;
    };
    return mapTexts(value, fill, (key, path) => {
      if (key.includes('${'))
        this.ignore([...path, key], 'the environment fills in values, not names', 'write the name out');
      return key;
    });
  }

  /** A copy of checked settings with no secret in it. */
  redact<Settings>(settings: Settings): Settings {
    return mapTexts(settings, (text, path) => {
      const key = String(path.at(-1));
      if (isSecretKey(key)) this.found.add(text);
      const withoutLogin = text.replace(URL_LOGIN, (login) => {
        const password = login.slice(login.indexOf(':') + 1, -1);
        this.found.add(password).add(decoded(password));
        return '';
      });
      const isHidden = isShown(path) ? this.hiddenPlaces.has(placeOf(path)) : this.filledIn.has(text);
      return isSecretKey(key) || (isHidden && !isChoice(path)) ? REDACTED : withoutLogin;
    }) as Settings;
  }

  private hide(name: string, secret: string, path: readonly PropertyKey[]): void {
    this.found.add(secret);
    if (!isShown(path)) return;
    this.hiddenPlaces.add(placeOf(path));
    const message = `${name} is taken for a secret, so a text here reads ${REDACTED}`;
    this.ignore(path, message, 'if it may be shown and stored, use a variable with another name');
  }

  private ignore(path: readonly PropertyKey[], message: string, hint: string): void {
    if (this.ignored.length < MOST_IGNORED_LISTED) this.ignored.push({ path, message, hint });
  }
}
