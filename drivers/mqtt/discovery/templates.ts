import { failureIn, parsePayload } from '../payloads.js';
import { compileJinja, TemplateFault } from './jinja.js';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A message, parsed at most once for all the entities that read it. */
export class Payload {
  private parsed: [unknown] | undefined;

  constructor(readonly text: string) {}

  get json(): unknown {
    return (this.parsed ??= [parsePayload(this.text)])[0];
  }
}

/** Gives undefined where the message says nothing, and null where it says that there is no value. */
export type ValueTemplate = (payload: Payload) => string | null | undefined;

const STEP = /\.(\w+)|\[\s*(?:"([^"\\]*)"|'([^'\\]*)'|(\d+))\s*\]/g;
const PLAIN_PATH = new RegExp(`^\\s*\\{\\{\\s*value_json((?:${STEP.source})+)\\s*\\}\\}\\s*$`);
const MOST_CACHED = 2000;

export function asText(value: unknown): string | null | undefined {
  return value === undefined || value === null || typeof value === 'string' ? value : JSON.stringify(value);
}

export function follow(data: unknown, path: readonly string[]): unknown {
  for (const key of path) {
    if (typeof data !== 'object' || data === null || !Object.hasOwn(data, key)) return undefined;
    data = (data as Record<string, unknown>)[key];
  }
  return data;
}

type Render = (variables: object) => string | undefined;
const cache = new Map<string, Render | TemplateFault>();

/** Many entities share a template, so each is checked once. */
export function template(source: string): Render {
  if (!/\{[{%#]/.test(source)) return () => source.trim();
  if (cache.size >= MOST_CACHED) cache.clear();
  const known = cache.get(source);
  if (known instanceof TemplateFault) throw known;
  if (known) return known;
  try {
    const render = compileJinja(source);
    cache.set(source, render);
    return render;
  } catch (error) {
    if (error instanceof TemplateFault) cache.set(source, error);
    throw error;
  }
}

/** A device may send one word, such as `unavailable`, in place of its JSON. */
export const withoutJson = ({ text }: Payload): string | undefined => failureIn(text);

export function valueTemplate(source: string | undefined): ValueTemplate {
  if (source === undefined || /^\s*\{\{\s*value\s*\}\}\s*$/.test(source)) return ({ text }) => text;
  const steps = PLAIN_PATH.exec(source)?.[1];
  if (steps !== undefined) {
    const path = [...steps.matchAll(STEP)].map(([, ...keys]) => keys.find((key) => key !== undefined) ?? '');
    return (payload) => (payload.json === undefined ? withoutJson(payload) : asText(follow(payload.json, path)));
  }
  const render = template(source);
  const needsJson = source.includes('value_json');
  return (payload) => {
    const json = needsJson ? payload.json : undefined;
    if (needsJson && json === undefined && !/\bvalue\b/.test(source.replaceAll('.value', '')))
      return withoutJson(payload);
    return render({ value: payload.text, ...(json !== undefined && { value_json: json }) }) || undefined;
  };
}
