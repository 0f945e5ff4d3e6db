import { expect, test } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { DUMMY_SITE, makeSite, writeFiles, type Files } from '../support/sites.js';
import {
  each,
  errorsOf,
  expectRuleBound,
  expectSiteBound,
  expectYamlBound,
  load,
  ruleIds,
  settings,
} from './bounded-files.js';
import { many, refusalsOf } from './support.js';
import { MIB } from './table.js';

/** A file of that size, filled up with a comment. */
const padded = (text: string, bytes: number) => `${text}\n#`.padEnd(bytes, 'x');

test('a rule file over 8 MiB is skipped, or keeps its last version', async () => {
  const site = makeSite({ 'events.txt': padded('INIT : LOG a', 8 * MIB), 'events/b.txt': 'INIT : LOG b' });
  const lastGood = await loadSite(site);
  expect([ruleIds(lastGood), errorsOf(lastGood)]).toEqual([['events.txt:1', 'events/b.txt:1'], []]);
  writeFiles(site, { 'events.txt': padded('\nINIT : LOG a', 8 * MIB + 1) });
  const fresh = await loadSite(site);
  expect([ruleIds(fresh), errorsOf(fresh)]).toEqual([['events/b.txt:1'], [expect.stringContaining('8388608')]]);
  expect(ruleIds(await loadSite(site, { lastGood }))).toEqual(ruleIds(lastGood));
});

test('the rule file that passes the bound of all together is skipped', async () => {
  const full = [...'abcd'].map((name) => [`events/${name}.txt`, padded(`INIT : LOG ${name}`, 8 * MIB)]);
  const loaded = await load({ ...Object.fromEntries(full), 'events/e.txt': 'INIT : LOG e' });
  expect(ruleIds(loaded)).toEqual(full.map(([name]) => `${name}:1`));
  expect(errorsOf(loaded)).toEqual([expect.stringContaining('33554432 characters in all')]);
});

const emptyFiles = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`events/${n}.txt`, '']));

test.each<[string, number, (n: number) => Files, RegExp]>([
  ['rule files', 1000, emptyFiles, /1001 rule files, and the limit is 1000/],
  ['bytes of schedules.yaml', 4 * MIB, (n) => ({ 'schedules.yaml': padded('[]', n) }), /limit is 4194304/],
  ['bytes of site.yaml', 4 * MIB, (n) => ({ 'site.yaml': padded(DUMMY_SITE, n) }), /limit is 4194304/],
  [
    'bytes of a file that site.yaml names',
    4 * MIB,
    (n) => ({
      ...settings('  d: { type: duelux, model: dlcp, host: 127.0.0.1, map: m.yaml }'),
      'm.yaml': padded('signals: { outputLevel: { address: 100, output: 1 } }', n),
    }),
    /limit is 4194304/,
  ],
  ['characters of a setting', 4096, (n) => settings(`pages: { p: { title: ${'x'.repeat(n)} } }`), /title.*4096/],
  ['characters of a label', 256, (n) => settings(`points: { k.a: { label: ${'x'.repeat(n)} } }`), /label.*256/],
  [
    'patterns under points',
    500,
    (n) => settings(`points:\n${many(n, (i) => ` k.${i}.{a}: {}`)}`),
    /at most 500 entries/,
  ],
])('%s: %i load, and one more is an error', (_, ...bound) => expectSiteBound(...bound));

test.each<[string, number, (n: number) => string, RegExp]>([
  ['levels of YAML', 32, (n) => `odd: ${'['.repeat(n - 1)}1${']'.repeat(n - 1)}`, /the limit is 32 levels/],
  ['characters of a key', 1024, (n) => `${'odd'.padEnd(n, 'd')}: 1`, /a key has at most 1024 characters/],
])('%s: %i are read, and one more is an error', (_, ...bound) => expectYamlBound(...bound));

const nestedEach = (depth: number) => (depth === 0 ? 'INIT : LOG a' : each('1', nestedEach(depth - 1), `r${depth}`));

test.each<[string, number, (n: number) => string, RegExp]>([
  ["characters of a rule's text", 262_144, (n) => `INIT :${'LOG a'.padStart(n - 6)}`, /at most 262144 characters/],
  ['brackets', 64, (n) => `${'('.repeat(n)}USER a${')'.repeat(n)} : LOG a`, /nest at most 64 deep/],
  ['NOTs', 64, (n) => `USER a AND ${'NOT '.repeat(n)}USER b : LOG a`, /nest at most 64 deep/],
  ['terms', 1000, (n) => `${many(n, (i) => `USER u${i}`, ' OR ')} : LOG a`, /at most 1000 terms/],
  ['levels of a formula', 64, (n) => `LET $a = ${'('.repeat(n - 1)}1${')'.repeat(n - 1)}`, /nests at most 64 deep/],
  ['levels of EACH', 4, nestedEach, /nests at most 4 deep/],
  ['characters of a name', 256, (n) => `USER ${'n'.repeat(n)} : LOG a`, /a name has at most 256 characters/],
  [
    "characters of a variable's name",
    256,
    (n) => `INIT : ${'$'.padEnd(n, 'n')} = 1`,
    /a name has at most 256 characters/,
  ],
])('%s: %i load, and with one more only that rule is skipped', (_, ...bound) => expectRuleBound(...bound));

test('a file lists 1,000 faults, and its sound rules still load', async () => {
  const loadWith = (faults: number) => load({ 'events.txt': `${'INIT : NONSENSE\n'.repeat(faults)}INIT : LOG a` });
  const listed = errorsOf(await loadWith(1000));
  expect([listed.length, new Set(listed).size]).toEqual([1000, 1]);
  const past = await loadWith(1002);
  expect(errorsOf(past)).toEqual([...listed, 'further faults in this file are not listed']);
  expect(ruleIds(past)).toEqual(['events.txt:1003']);
});

test('a rule lists 100 faults, and the settings 50', async () => {
  const { findings } = await load({ 'events.txt': `INIT : ${many(101, (n) => `IO none${n}.a = 1`, ', ')}` });
  expect(findings).toHaveLength(100);
  expect(await refusalsOf(settings(`points:\n${many(51, (n) => ` k.${n}: { decimals: x }`)}`))).toHaveLength(50);
  expect((await load(settings(`points:\n${many(51, (n) => ` none.${n}: {}`)}`))).findings).toHaveLength(50);
});

test('unread rules are looked for in 200 files, 4 folders deep', async () => {
  const unread = async (names: string[]) =>
    (await load(Object.fromEntries(names.map((name) => [name, 'INIT : LOG a'])))).findings.map(({ file }) => file);
  expect(await unread(many(201, (n) => `rules/${n}.txt`).split('\n'))).toHaveLength(200);
  expect(await unread(['rules/b/c/d/in.txt', 'rules/b/c/d/e/out.txt'])).toEqual(['rules/b/c/d/in.txt']);
});
