import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withIds } from '../../../api/import/point-ids.js';
import { openDraft } from '../../../api/import/site-draft.js';
import { pointLine } from '../../../storage/site/add-points.js';
import { YamlFile } from '../../../storage/site/yaml-file.js';
import { makeSite, writeFiles } from '../../support/sites.js';

const POINTS = new Map([
  ['a', { topic: 'x' }],
  ['b', { topic: 'y' }],
]);
const [A, B] = ['a: { topic: x }', 'b: { topic: "y" }'];
const URL = 'url: mqtt://127.0.0.1';
const HEAD = '# The house\nversion: 1\nioServers:\n';
const textOf = (site) => readFileSync(join(site, 'site.yaml'), 'utf8');

async function added(text) {
  const site = makeSite({ 'site.yaml': text });
  (await (await openDraft(site)).withPoints('bus', POINTS))();
  return textOf(site);
}

const BLOCK = `  bus:\n    type: mqtt\n    ${URL}`;
const FLOW = `  bus: { type: mqtt, ${URL}`;
const UNDER = `\n      ${A}\n      ${B}`;
const BRACED = `{\n    ${A},\n    ${B} }`;

// « » marks what is added, and ‹ › what goes.
test.each([
  `${BLOCK} # ours«\n    points:${UNDER}»\n\n  # the other\n  k: { type: dummy }\n`,
  `${BLOCK}«\n    points:${UNDER}»`,
  `${BLOCK}\n    subscribe:\n    - a/b«\n    points:${UNDER}»\n# end\n`,
  `${BLOCK}\n    username: |\n      me«\n    points:${UNDER}»\ntimezone: UTC\n`,
  `${BLOCK}\n    points:«${UNDER}»\n    username: me\n`,
  `${BLOCK}\n    username:«\n    points:${UNDER}»\n  k: { type: dummy }\n`,
  `${BLOCK}\n    points:   # none yet«${UNDER}»\n`,
  `${BLOCK}\n    points:‹ {}› # none yet«${UNDER}»\n`,
  `${BLOCK}\n    points:‹ ~›«${UNDER}»\n`,
  `${BLOCK}\n    points:\n       old:\n         topic: z # kept«\n       ${A}\n       ${B}»\n    # next\n    username: me\n`,
  `${BLOCK}\n    points: { old: { topic: z }«,\n      ${A},\n      ${B}», } # kept\n`,
  `${FLOW}«, points: ${BRACED}» } # ours\n  k: { type: dummy }\n`,
  `${FLOW}, points:‹ {}›« ${BRACED}», username: me }\n`,
  `${FLOW}, points:« ${BRACED}» }\n`,
  `${FLOW}«, points: ${BRACED}», # ours\n    }\n`,
  `\tBus:\n\t\ttype: mqtt\n\t\t${URL}«\n    points:${UNDER}»\n`,
])('only the points are added to %j', async (marked) => {
  const before = HEAD + marked.replace(/«[^»]*»|[‹›]/g, '');
  const after = HEAD + marked.replace(/‹[^›]*›|[«»]/g, '');
  expect(await added(before)).toBe(after);
  const windows = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;
  expect(await added(windows(before))).toBe(windows(after));
});

test('a file that is all JSON takes points', async () => {
  const text = await added('{"version":1,"ioServers":{"bus":{"type":"mqtt","url":"mqtt://127.0.0.1"}}}');
  expect(new YamlFile('', text).value.ioServers.bus.points).toEqual(Object.fromEntries(POINTS));
});

test.each([
  `  other: &all { type: mqtt, ${URL} }\n  bus: *all\n`,
  `  bus: &all { type: mqtt, ${URL} }\n  other: *all\n`,
  `  other: &all { type: mqtt, ${URL}, points: { old: { topic: z } } }\n  bus: { <<: *all }\n`,
])('points are not added where an alias would change something else: %j', async (servers) => {
  await expect(added(HEAD + servers)).rejects.toThrow('bus shares its settings through & and *');
});

test('points that would not load are not saved, nor over an edit made meanwhile', async () => {
  const site = makeSite({ 'site.yaml': HEAD + BLOCK });
  const draft = await openDraft(site);
  await expect(draft.withPoints('bus', new Map([['a', { colour: 'red' }]]))).rejects.toThrow(/would not load.*colour/);
  const save = await draft.withPoints('bus', POINTS);
  writeFiles(site, { 'site.yaml': `${HEAD + BLOCK} # edited` });
  expect(save).toThrow('changed by someone else');
  expect(textOf(site)).toBe(`${HEAD + BLOCK} # edited`);
});

test('any text is read back as it was written', () => {
  const tricky = [
    'yes',
    'Null',
    '“a”',
    '1e3',
    '007',
    '1.50',
    '0x1f',
    '\u00a0',
    '\u2028',
    '\t',
    ' #',
    ': ',
    '"',
    '\\',
    '𝄞',
  ];
  const piece = fc.oneof(
    fc.constantFrom(...tricky),
    fc.string({ unit: 'binary', maxLength: 3 }),
    fc.string({ maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 3 }), (pieces) => {
      const label = pieces.join('');
      expect(String(new YamlFile('', pointLine('a', { label })).value.a.label)).toBe(label);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('ids come from names, and never collide', () => {
  const names = ['Küche: Licht (1)', 'CC', 'cc', '', 'Connection', 'Hall', 'cc 1 1', '走廊'];
  const points = names.map((name, index) => ({ name, place: `1/${index}`, entry: {} }));
  expect([...withIds(points, ['hall']).keys()].join(' ')).toBe(
    'küche_licht_1 cc_1_1 cc_1_2 point_1_3 connection_1_4 hall_1_5 cc_1_1_1_6 走廊',
  );
});
