import { expect } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { DUMMY_SITE, makeSite, type Files } from '../support/sites.js';
import { refusalsOf } from './support.js';

export const settings = (text: string) => ({ 'site.yaml': DUMMY_SITE + text });
export const ruleIds = ({ site }) => site.ruleSet.all.map(({ id }) => id);
export const errorsOf = ({ findings }) =>
  findings.flatMap(({ severity, message }) => (severity === 'error' ? message : []));
export const load = (files: Files) => loadSite(makeSite(files));
export const each = (list: string, body: string, name = 'r') => `EACH ${name} IN ${list}\n${body}\nEND`;

export async function expectSiteBound(most: number, filesOf: (n: number) => Files, error: RegExp) {
  expect(await refusalsOf(filesOf(most))).toEqual([]);
  expect(await refusalsOf(filesOf(most + 1))).toEqual([expect.stringMatching(error)]);
}

/** No setting takes such YAML. Within the bound it is read, and then refused for its unknown key. */
export async function expectYamlBound(most: number, yamlOf: (n: number) => string, error: RegExp) {
  expect(await refusalsOf(settings(yamlOf(most)))).toEqual([expect.stringMatching(/unknown.*odd/)]);
  expect(await refusalsOf(settings(yamlOf(most + 1)))).toEqual([expect.stringMatching(error)]);
}

export async function expectRuleBound(most: number, ruleOf: (n: number) => string, error: RegExp) {
  const loadWith = (n: number) => load({ 'events.txt': `INIT : LOG first\n${ruleOf(n)}` });
  const [within, past] = [await loadWith(most), await loadWith(most + 1)];
  expect(errorsOf(within)).toEqual([]);
  expect(ruleIds(within).length).toBeGreaterThan(1);
  expect([ruleIds(past), errorsOf(past)]).toEqual([['events.txt:1'], [expect.stringMatching(error)]]);
}
