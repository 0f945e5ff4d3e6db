import { open } from 'node:fs/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readProject } from '../../../drivers/knx/ets/project.js';
import { UserError } from '../../../machines/common/user-error.js';
import { fileOf, imported } from '../../support/ets-imports.js';
import { buildProject, projectFiles, zipOf } from '../../support/ets-projects.js';

afterEach(() => vi.unstubAllEnvs());

const BIT = { ObjectSize: '1 Bit' };
const HOUSE = {
  applications: [
    {
      objects: {
        'O-1': { ...BIT, DatapointType: 'DPST-1-1', WriteFlag: 'Enabled' },
        'O-2': { ...BIT, ReadFlag: 'Enabled' },
        'O-3': { ObjectSize: '2 Bytes' },
        'O-4': {
          ObjectSize: '2 Bytes',
          DatapointType: 'DPST-9-1',
          ReadFlag: 'Disabled',
          reference: { DatapointType: 'DPST-9-4', ReadFlag: 'Enabled' },
        },
        'MD-2_O-7-1': { DatapointType: 'DPST-5-1' },
        'MD-2_SM-1_O-3-1': { DatapointType: 'DPST-5-10' },
        'O-5': { ObjectSize: '4 Bit' },
      },
    },
  ],
  devices: [
    {
      objects: [
        { reference: 'O-1_R-1', links: [1, 2, 9] },
        { reference: 'O-2_R-1', links: [3, 2] },
        { reference: 'O-3_R-1', links: [4] },
        { reference: 'O-5_R-1', links: [] },
        { reference: 'O-4_R-1', links: [5, 9] },
        { reference: 'O-4_R-1', links: [6], DatapointType: 'DPST-9-7', ReadFlag: 'Disabled' },
        { reference: 'MD-2_M-4_MI-1_O-7-1_R-1', links: [7] },
        { reference: 'MD-2_M-1_MI-1_SM-1_M-1_MI-1-1-2_SM-1_O-3-1_R-1', links: [10] },
      ],
    },
    { objects: [{ reference: 'O-5_R-1', links: [8] }] },
  ],
  rooms: [
    { Name: 'Küche', devices: [0] },
    { Name: 'Cabinet', Type: 'DistributionBoard', devices: [1] },
  ],
  addresses: ['Own', 'Common', 'Size', 'Unknown', 'Reference', 'Instance', 'Module', 'Step', 'Clash', 'Submodule'].map(
    (Name, index) => ({ Address: index + 1, Name, DatapointType: index === 0 ? 'DPST-1-8' : undefined }),
  ),
};

describe.each([4, 5, 6])('ETS %i', (version) => {
  test.each([undefined, 'geheim ü'])('types, flags and rooms are inherited, with the password %j', async (password) => {
    vi.stubEnv('CASTELLAN_IMPORT_PASSWORD', password ?? 'not needed');
    const { entries, rows, noted } = await imported(await buildProject({ ...HOUSE, version, password }));
    const room = 'Küche';
    expect(entries).toEqual([
      { address: '0/0/1', type: '1.008', label: 'Own', room },
      { address: '0/0/2', type: '1', label: 'Common', room },
      { address: '0/0/3', type: '1', read: true, label: 'Size', room },
      { address: '0/0/5', type: '9.004', read: true, label: 'Reference', room },
      { address: '0/0/6', type: '9.007', label: 'Instance', room },
      { address: '0/0/7', type: '5.001', label: 'Module', room },
      { address: '0/0/8', type: '3', label: 'Step' },
      { address: '0/0/10', type: '5.010', label: 'Submodule', room },
    ]);
    expect(rows[3]).toEqual(['0/0/4', 'Unknown', null]);
    expect(noted('no type')).toEqual(['0/0/4 "Unknown" (2 Bytes)', '0/0/9 "Clash"']);
  });

  test('a wrong or missing password says so', async () => {
    const project = await buildProject({ ...HOUSE, version, password: 'right' });
    await expect(imported(project)).rejects.toThrow('it needs a password; set CASTELLAN_IMPORT_PASSWORD');
    vi.stubEnv('CASTELLAN_IMPORT_PASSWORD', 'wrong');
    await expect(imported(project)).rejects.toThrow('the password is wrong');
  });
});

test("a wrong password that passes ZipCrypto's one-byte check is still called wrong", async () => {
  const file = await open(fileOf(await buildProject({ version: 5, password: 'right' })));
  let message = 'the password is wrong';
  for (let guess = 0; message === 'the password is wrong'; guess++)
    message = await readProject(file, async () => `guess ${guess}`).catch((error) => error.message);
  await file.close();
  expect(message).toMatch(/^the password is wrong, or it is damaged/);
}, 30_000);

test.each([
  ['ThreeLevel', '1/2/3'],
  ['TwoLevel', '1/515'],
  ['Free', '2563'],
])('the style %s writes %s', async (style, text) => {
  const { rows } = await imported(
    await buildProject({ style, addresses: [{ Address: 2563, Name: 'A', DatapointType: 'DPT-9' }] }),
  );
  expect(rows).toEqual([[text, 'A', '9']]);
});

test('functions and channels pair a status with its command', async () => {
  const types = ['1-1', '1-11', '5-1', '5-1', '1-1', '1-1', '1-1', '1-1', '1-1', '1-1'];
  const objects = {
    'O-1': { WriteFlag: 'Enabled', FunctionText: 'Switch' },
    'O-2': { ReadFlag: 'Enabled', FunctionText: 'Status switch' },
    'O-3': { WriteFlag: 'Enabled', FunctionText: 'Lock' },
    'O-4': { ReadFlag: 'Enabled', FunctionText: 'Overload' },
  };
  const on = (ChannelId, object, link) => ({ ChannelId, reference: `O-${object}_R-1`, links: [link] });
  const { entries, noted } = await imported(
    await buildProject({
      addresses: types.map((type, index) => ({
        Address: index + 1,
        Name: `A${index + 1}`,
        DatapointType: `DPST-${type}`,
      })),
      rooms: [{ Name: 'Hall', functions: [{ SwitchOnOff: 1, InfoOnOff: 2, 'DR-14': 3, 'DR-4': 4 }] }],
      applications: [{ objects }],
      devices: [
        { objects: [on('CH-1', 1, 5), on('CH-1', 2, 6), on('CH-1', 3, 7), on('CH-2', 1, 8), on('CH-2', 4, 9)] },
      ],
    }),
  );
  expect(entries.filter(({ status }) => status)).toEqual([
    { address: '0/0/1', status: '0/0/2', type: '1.001', read: true, label: 'A1', room: 'Hall' },
    { address: '0/0/3', status: '0/0/4', type: '5.001', read: true, label: 'A3', room: 'Hall' },
    { address: '0/0/5', status: '0/0/6', type: '1.001', read: true, label: 'A5' },
  ]);
  expect(entries).toHaveLength(7);
  expect(noted('look them over')).toEqual(['0/0/5 "A5" with 0/0/6 "A6"']);
});

test('what cannot be used is listed', async () => {
  const addresses = [
    { Address: 1, Name: 'Secret', DatapointType: 'DPT-1', Key: 'a2V5' },
    { Address: 2, Name: 'Tariff', DatapointType: 'DPST-235-1' },
    { Address: 1, Name: 'Again' },
  ];
  const files = projectFiles({ addresses, devices: [{ objects: [{ reference: 'O-1_R-1', links: [1] }] }] });
  const { noted, entries } = await imported(await zipOf({ ...files, 'P-0001/1.xml': '' }));
  expect(entries).toHaveLength(1);
  expect(noted('Secure')).toEqual(['0/0/1 "Secret"']);
  expect(noted('not supported')).toEqual(['0/0/2 "Tariff" (235.001)']);
  expect(noted('Skipped')).toEqual([
    '1 group object without product data in the file',
    '1 further installation',
    '0/0/1 "Again": the address is there twice',
  ]);
});

test('a damaged project says what is wrong', async () => {
  const files = projectFiles(HOUSE);
  const withOwn = (text) => zipOf({ ...files, 'P-0001/0.xml': text });
  const stored = await zipOf(files, { level: 0 });
  const faults = [
    [stored.subarray(0, 2000), 'it is damaged or cut short'],
    [Buffer.from(stored.toString('latin1').replace('Common', 'Cannon'), 'latin1'), 'P-0001/0.xml cannot be unpacked'],
    [await zipOf({ 'a.txt': 'a' }), 'it is a zip archive, but no ETS project'],
    [await zipOf({ 'house.knxproj': stored }), 'unpack it first'],
    [await withOwn(files['P-0001/0.xml'].slice(0, -200)), /P-0001\/0.xml, line \d+: the XML is damaged/],
    [await withOwn('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), 'it has a DOCTYPE'],
    [await buildProject({ addresses: [{ Address: 65_536 }] }), '"65536" is no group address'],
    [await buildProject({}), 'it has no group addresses'],
  ];
  for (const [content, message] of faults) await expect(imported(content)).rejects.toThrow(message);
});

const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 })), { minLength: 1, maxLength: 3 });
const edited = (bytes, changes) =>
  changes.reduce(
    (all, [at, cut, put]) =>
      Buffer.concat([all.subarray(0, at % all.length), put, all.subarray((at % all.length) + cut)]),
    bytes,
  );
const refusal = (error) => void expect(error).toBeInstanceOf(UserError);

test('a project with changed bytes is refused, or gives the same addresses', async () => {
  vi.stubEnv('CASTELLAN_IMPORT_PASSWORD', 'a');
  for (const password of [undefined, 'a']) {
    const whole = await buildProject({ ...HOUSE, version: 5, password });
    const namesIn = ({ rows }) => rows.map(([address, label]) => [address, label]);
    const names = namesIn(await imported(whole));
    const sameLength = edits.map((changes) => changes.map(([at, , put]) => [at, put.length, put]));
    await fc.assert(
      fc.asyncProperty(fc.oneof(edits, sameLength), (changes) =>
        imported(edited(whole, changes)).then((result) => void expect(namesIn(result)).toEqual(names), refusal),
      ),
      { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 60) },
    );
  }
}, 600_000);

test('a project with any values in its XML is read or refused', async () => {
  const files = projectFiles(HOUSE);
  const values = fc.constantFrom(
    '',
    '0',
    '-1',
    '1e9',
    '__proto__',
    'constructor Bit',
    'GA-1 GA-1',
    '_',
    '../x',
    'DPST-9',
    '&x;',
    '<',
  );
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 5, max: 40 }), fc.nat(), values, async (every, first, value) => {
      let count = first;
      const change = (text) => text.replace(/(?<= [A-Z]\w+=")[^"]*/g, (old) => (count++ % every ? old : value));
      const changed = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text)]));
      await imported(await zipOf(changed, { level: 0 })).catch(refusal);
    }),
    { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 40) },
  );
}, 600_000);
