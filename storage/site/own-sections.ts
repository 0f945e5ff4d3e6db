// Each controller of a pair keeps its own `failover` and `http` when the rest of site.yaml is shared.
import { isDeepStrictEqual } from 'node:util';
import { isMap, isNode, isScalar, parseDocument } from 'yaml';
import { UserError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { tidyYaml, YamlFile } from './yaml-file.js';

const OWN_KEYS = ['failover', 'http'];

interface Section {
  /** Where the key starts, and where its value ends. */
  readonly from: number;
  readonly to: number;
}

function layoutOf(text: string): { flowAt: number | undefined; sections: ReadonlyMap<string, Section> } {
  const { contents } = parseDocument(text, { uniqueKeys: false });
  if (!isMap(contents)) throw new UserError(`${SITE_FILE} holds no settings`);
  const sections = new Map<string, Section>();
  for (const { key, value } of contents.items) {
    if (!isScalar(key) || !OWN_KEYS.includes(String(key.value))) continue;
    const end = (isNode(value) ? value : key).range[1];
    sections.set(String(key.value), { from: key.range[0], to: text.slice(0, end).trimEnd().length });
  }
  return { flowAt: contents.flow ? contents.range[0] + 1 : undefined, sections };
}

const valuesOf = (text: string): Record<string, unknown> => ({ ...(new YamlFile(SITE_FILE, text).value as object) });

function replaceSection(text: string, key: string, written: string | undefined): string {
  const { flowAt, sections } = layoutOf(text);
  const place = sections.get(key);
  if (place) return text.slice(0, place.from) + (written ?? `${key}: {}`) + text.slice(place.to);
  if (written === undefined) return text;
  return flowAt === undefined
    ? `${text.trimEnd()}\n${written}\n`
    : `${text.slice(0, flowAt)}${written}, ${text.slice(flowAt)}`;
}

/** The shared settings with the other text's `failover` and `http`. Throws a `UserError` if an alias ties them. */
export function withOwnSections(givenShared: string, givenOwn: string): string {
  const [shared, own] = [tidyYaml(givenShared), tidyYaml(givenOwn)];
  const [ownValues, ownLayout] = [valuesOf(own), layoutOf(own)];
  const keepsSpelling = ownLayout.flowAt === undefined && layoutOf(shared).flowAt === undefined;
  const expected = valuesOf(shared);
  const joinedWith = (asWritten: boolean): string =>
    OWN_KEYS.reduce((text, key) => {
      const place = ownLayout.sections.get(key);
      const written =
        place && asWritten ? own.slice(place.from, place.to) : `${key}: ${JSON.stringify(ownValues[key])}`;
      return replaceSection(text, key, ownValues[key] === undefined ? undefined : written);
    }, shared);
  const isRight = (text: string): boolean => {
    try {
      const values = valuesOf(text);
      const sourceOf = (key: string): unknown => (OWN_KEYS.includes(key) ? (ownValues[key] ?? {}) : expected[key]);
      return Object.keys({ ...expected, ...values }).every((key) => isDeepStrictEqual(values[key], sourceOf(key)));
    } catch {
      return false;
    }
  };
  const joined = [joinedWith(keepsSpelling), joinedWith(false)].find(isRight);
  if (joined === undefined) throw new UserError('other settings use a YAML anchor under failover or http');
  return joined;
}

/** What may leave this controller. */
export const withoutOwnSections = (text: string): string => withOwnSections(text, '{}');

/** The same for any two texts that differ only in `failover`, `http`, comments and layout. */
export const sharedSettingsOf = (text: string): string =>
  JSON.stringify({ ...valuesOf(text), ...Object.fromEntries(OWN_KEYS.map((key) => [key, undefined])) });
