// Jinja for templates that come from the network. It runs in WebAssembly, which is given only data and the filters below.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction, createContext, Script } from 'node:vm';
import type { Environment } from 'minijinja-js';
import { messageOf } from '../../../machines/common/text.js';
import { FILTERS, FUNCTIONS, MISSING } from './jinja-filters.js';
import { withMemoryLimit } from './memory-limit.js';

export const TEMPLATE_LIMITS = { fuel: 5000, memoryBytes: 32 * 1024 * 1024, ms: 1000 } as const;

/** A template cannot be used. */
export class TemplateFault extends Error {}

/** Of the present run. */
const filterFaults: string[] = [];

/** A throw would end the instance, so it waits until the template has run. */
const guarded =
  (filter: (...values: unknown[]) => unknown) =>
  (...values: unknown[]): unknown => {
    try {
      return filter(...values);
    } catch (error) {
      filterFaults.push(messageOf(error));
      return undefined;
    }
  };

/** The library's own loader is run anew for each instance, since one that has hit a limit is left in disorder. */
function instantiate(): Environment {
  const require = createRequire(import.meta.url);
  const file = require.resolve('minijinja-js');
  const bytes = readFileSync(join(dirname(file), 'minijinja_js_bg.wasm'));
  const files = { readFileSync: () => withMemoryLimit(bytes, TEMPLATE_LIMITS.memoryBytes) };
  const module = { exports: {} as { Environment: typeof Environment } };
  const load = compileFunction(readFileSync(file, 'utf8'), ['module', 'require', '__dirname']);
  Reflect.apply(load, undefined, [module, (id: string): unknown => (id === 'fs' ? files : require(id)), '']);
  const environment = new module.exports.Environment();
  environment.fuel = TEMPLATE_LIMITS.fuel;
  environment.enablePyCompat();
  for (const [name, filter] of Object.entries(FILTERS)) environment.addFilter(name, guarded(filter));
  for (const [name, value] of Object.entries(FUNCTIONS)) environment.addGlobal(name, guarded(value));
  return environment;
}

let engine: { environment: Environment; context: object; call: Script } | undefined;

/** Fuel counts steps, and one step may work through megabytes, so time is bounded too. */
function run(job: (environment: Environment) => string): string {
  engine ??= { environment: instantiate(), context: createContext({}), call: new Script('job()') };
  const { environment, context, call } = engine;
  filterFaults.length = 0;
  Object.assign(context, { job: () => job(environment) });
  try {
    return call.runInContext(context, { timeout: TEMPLATE_LIMITS.ms }) as string;
  } catch (error) {
    const { name, code } = error as NodeJS.ErrnoException;
    if (name === 'Error' && code === undefined) throw error;
    engine = undefined;
    throw new TemplateFault('its template needs too much memory or time');
  }
}

const TAG = /\{[{%](?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^"'])*?(?:\}\}(?!\s*[|[.)])|%\}|$)/gs;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gs;
const KEYWORDS = /^(?:if|elif|else|in|not|and|or|is|set|for)$/;

/** Where the engine differs from Jinja2. The last lets a filter tell a missing field from a null, which both reach it as undefined. */
const REWRITES: readonly (readonly [pattern: string, rewrite: (found: string) => string])[] = [
  [/(?<=[a-z_\])]\d*)(?:\.\d+)+/.source, (dots) => dots.replace(/\.(\d+)/g, '[$1]')],
  [`\\.get\\((?=\\s*(?:${STRING.source}|\\w+)\\s*,)`, () => '|get('],
  [/\|\s*(?:float|int|round|multiply)\b/.source, (filter) => `|default("${MISSING}")${filter}`],
];

const adapted = (tag: string): string =>
  REWRITES.reduce(
    (code, [pattern, rewrite]) =>
      code.replace(new RegExp(`${STRING.source}|(${pattern})`, 'gis'), (whole, found?: string) =>
        found === undefined ? whole : rewrite(found),
      ),
    tag,
  );

/** The engine would miss these only when it comes to them. */
function missingName(source: string): string | undefined {
  const code = (source.match(TAG) ?? []).join(' ').replace(STRING, '""');
  const holds = (test: string): boolean => run((jinja) => jinja.renderStr(`{{ ${test} }}`, {})) === 'true';
  for (const [, name = ''] of code.matchAll(/\|\s*(\w+)/g)) if (!holds(`"${name}" is filter`)) return name;
  for (const [, name = ''] of code.matchAll(/(?<![.|\w]|\|\s+|\bis\s+(?:not\s+)?)([a-z_]\w*)\(/gi))
    if (!KEYWORDS.test(name) && !holds(`${name} is defined`)) return name;
  return undefined;
}

const firstLine = (error: unknown): string => (messageOf(error).split('\n')[0] ?? '').replace(/ \(in .*/, '');

/** What it returns gives undefined where the message lacks what the template looks for. Both throw a `TemplateFault`. */
export function compileJinja(text: string): (variables: object) => string | undefined {
  const source = text.replace(TAG, adapted);
  try {
    run((jinja) => (jinja.addTemplate('trial', source), ''));
    const missing = missingName(source);
    if (missing !== undefined) throw new TemplateFault(`its template uses ${missing}, which Castellan lacks`);
  } catch (error) {
    throw error instanceof TemplateFault ? error : new TemplateFault(`its template is faulty: ${firstLine(error)}`);
  }
  return (variables) => {
    try {
      const text = run((jinja) => jinja.renderStr(source, variables));
      if (filterFaults.length > 0) throw new Error();
      return text.trim();
    } catch (error) {
      if (error instanceof TemplateFault) throw error;
      const reason = filterFaults[0] ?? firstLine(error);
      if (/fuel|recursion/.test(reason)) throw new TemplateFault('its template takes too many steps');
      if (/undefined/.test(reason)) return undefined;
      if (/^(?:unknown|template not found)/.test(reason))
        throw new TemplateFault('its template calls what Castellan lacks');
      // The engine's message may quote the payload, so it is not passed on.
      return 'unknown';
    }
  };
}
