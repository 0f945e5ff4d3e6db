import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { exportText } from '../../../api/import/export-text.js';
import { readExport } from '../../../drivers/knx/ets/exports.js';
import { statusPairs } from '../../../drivers/knx/ets/status-pairs.js';
import { UserError } from '../../../machines/common/user-error.js';
import { imported } from '../../support/ets-imports.js';
import { tag } from '../../support/ets-projects.js';

const ROWS = [
  ['1/2/3', 'Küche "Süd"; links, 5 €', '9.001'],
  ['1/2/4', '101', '5'],
  ['1/2/5', '1/1/1', null],
];
const DPTS = ['DPST-9-1', 'DPT-5', ''];

function csv({ names = 1, addresses = 1, separator = ';', header = true, blank = '' } = {}) {
  const three = ['Main', 'Middle', 'Sub'];
  const row = (level, name, parts, type = '') => [
    ...(names === 1 ? [name] : three.map((_, index) => (index === level ? name : ''))),
    ...(addresses === 1 ? [parts.map((part) => part || '-').join('/')] : parts),
    ...['', '', 'DPST-1-1 until May', type, 'Auto'],
  ];
  const heading = [names === 1 ? 'Group name' : three, addresses === 1 ? 'Address' : three].flat();
  const rows = [
    ...(header ? [[...heading, 'Central', 'Unfiltered', 'Description', 'DatapointType', 'Security']] : []),
    row(0, 'Ground floor', ['1', '', '']),
    row(1, 'Heating', ['1', '2', '']),
    ...ROWS.map(([address, label], index) => row(2, label, address.split('/'), DPTS[index])),
  ];
  return rows
    .map((cells) => `${cells.map((cell) => `"${cell.replaceAll('"', '""') || blank}"`).join(separator)}\r\n`)
    .join('');
}

const XML = `<?xml version="1.0" encoding="utf-8"?>\n${tag(
  'GroupAddress-Export',
  {},
  tag(
    'GroupRange',
    {},
    ROWS.map(([Address, Name], index) => tag('GroupAddress', { Name, Address, DPTs: DPTS[index] })),
  ),
)}`;
const KINDS = ["EIS 1 'Switching' (1 Bit)", "EIS 2 'Dimming - control' (4 Bit)", 'Uncertain (2 Byte)'];
const ESF = `House no. 1\r\n${ROWS.map(([address, label], index) => `1. floor.Misc..${address}\t${label}\t${KINDS[index]}\tLow\t\r\n`).join('')}`;

const rowsOf = (text) => readExport(text).addresses.map(({ text, label, type }) => [text, label, type ?? null]);

test('every layout of CSV gives the same addresses', () => {
  for (const [names, addresses] of [
    [1, 1],
    [3, 1],
    [1, 3],
    [3, 3],
  ])
    for (const separator of ['\t', ';', ','])
      for (const header of [true, false])
        for (const blank of ['', ' ']) {
          const layout = { names, addresses, separator, header, blank };
          expect(rowsOf(csv(layout)), JSON.stringify(layout)).toEqual(ROWS);
          expect(readExport(csv(layout)).skipped).toEqual([]);
        }
});

test.each([
  ['\\ufeffHall;;;1;;;;;;;Auto\n;;Lamp;1;2;3;;;left; dim;DPST-1-1;Auto\n', '1/2/3'],
  ['Hall;1/-;;;;;Auto\nLamp;1/515;;;;DPST-1-1;Auto', '1/515'],
  ['Hall;;;1;;;;;;;Auto\n;;Lamp;1;;515;;;;DPST-1-1;Auto', '1/515'],
  ['Hall;;1;;;;;;Auto\n;Lamp;1;515;;;;DPST-1-1;Auto', '1/515'],
  ['; ; Lamp; 1; 2.0; 3.0; ; ; ; DPST-1-1; Auto', '1/2/3'],
  ['Lamp;2563;;;;DPST-1-1;Auto', '2563'],
  ['sep=,\nExport of May\n\nDPT,Address,Name\n1.001,1/2/3,Lamp\n,,\n', '1/2/3'],
])('%j is a lamp at %s', (text, address) => {
  expect(rowsOf(text)).toEqual([[address, 'Lamp', '1.001']]);
});

test('quotes in a name are kept, whether they are doubled or not', () => {
  const rows = rowsOf('"19" rack";"1/1/1"\n"""a"" or ""b""";"1/1/2"\n"""c""";"1/1/3"');
  expect(rows.map(([, label]) => label)).toEqual(['19" rack', '"a" or "b"', '"c"']);
});

test('ESF gives a type only where its size or its EIS leaves no doubt', () => {
  expect(rowsOf(ESF)).toEqual(ROWS.map(([address, label], index) => [address, label, ['1', '3', null][index]]));
  expect(rowsOf("T\na.b.1/2/3\tT\tEIS\u00a05 'Value' (2 Byte)\tLow")).toEqual([['1/2/3', 'T', '9']]);
});

test.each(['utf-8', 'utf-16le', 'utf-16be', 'windows-1252'])('exports are read in %s', async (encoding) => {
  for (const addBOM of [true, false]) {
    const read = async (text) => (await imported(iconv.encode(text, encoding, { addBOM }))).rows;
    expect(await read(csv())).toEqual(ROWS);
    expect(await read(XML)).toEqual(ROWS);
    expect(await read(ESF)).toEqual(rowsOf(ESF));
  }
});

test('Chinese is detected, and other code pages are asked for', async () => {
  const bytes = (label, encoding) => iconv.encode(`${label};1/2/3;;;;DPT-1;Auto`, encoding);
  expect((await imported(bytes('客厅主灯开关', 'gbk'))).rows).toEqual([['1/2/3', '客厅主灯开关', '1']]);
  for (const [label, encoding] of [
    ['Свет', 'windows-1251'],
    ['거실 조명', 'euc-kr'],
    ['Φώτα', 'windows-1253'],
  ]) {
    await expect(imported(bytes(label, encoding))).rejects.toThrow('name its code page, as in --encoding');
    expect((await imported(bytes(label, encoding), encoding)).rows).toEqual([['1/2/3', label, '1']]);
  }
  expect((await imported(bytes('Größe', 'latin1'))).notes.at(-1).heading).toContain('read as windows-1252');
  await expect(imported('a', 'runes')).rejects.toThrow('"runes" is no known encoding');
});

test.each([
  ['', 'it is empty'],
  ['Dear all,\nthe project follows.', 'it is no ETS project, and no CSV, XML or ESF export'],
  [csv().replace('1/2/4', '1/8/4'), 'line 5: "1/8/4" is no group address'],
  [
    csv().replace('1/2/4', '01.02.2004'),
    'line 5: "01.02.2004" is no group address from 0/0/1 to 31/7/255; a spreadsheet',
  ],
  [csv().replace('1/2/4', '38018'), 'line 5: "38018" is not written like the other addresses'],
  [csv().replace('DPT-5', 'DPT five'), 'line 5: "DPT five" is no datapoint type'],
  [csv().slice(0, -5), 'line 6: its quotes do not match'],
  [ESF.slice(0, -28), 'line 4: it is cut short'],
  [XML.slice(0, -5), 'the XML is damaged'],
  [XML.replace('101', '&x;'), 'the XML is damaged (undefined entity'],
  [XML.replace('?>', '?><!DOCTYPE a [<!ENTITY x "y">]>'), 'it has a DOCTYPE'],
  ['<?xml version="1.0"?><Keyring/>', 'this XML is no export of group addresses'],
])('fault %# is named', (text, message) => {
  expect(() => readExport(text)).toThrow(message);
});

test('names pair a status only with one command of a fitting type', async () => {
  const rows = [
    ['Hall', '1-1'],
    ['Hall Status', '1-11'],
    ['Hall', '5-1'],
    ['RM Hall', '5-1'],
    ['Flur Schalten', '1-1'],
    ['Flur Rückmeldung', '1-1'],
    ['Evening', '17-1'],
    ['Evening status', '17-1'],
    ['Attic', '1-1'],
    ['Attic RM', '1-5'],
    ['Twin', '1-1'],
    ['Twin', '1-1'],
    ['Twin status', '1-1'],
    ['Porch', '1-1'],
  ];
  const lines = rows.map(([label, type], index) => `${label};0/0/${index + 1};;;;DPST-${type}`);
  const { entries } = await imported([...lines, 'Feedback;0/1/-', 'Porch;0/1/14;;;;DPST-1-1'].join('\n'));
  expect(entries.filter(({ status }) => status).map(({ address, status }) => `${address} ${status}`)).toEqual([
    '0/0/1 0/0/2',
    '0/0/3 0/0/4',
    '0/0/5 0/0/6',
    '0/0/14 0/1/14',
  ]);
  expect(entries).toHaveLength(11);
});

test('a changed export gives valid addresses, or a message', () => {
  const pieces = fc.oneof(
    fc
      .constantFrom('"', ';', '\t', '\n', '/', '-', '.', '<', '&', '9999', 'DPST-', '\0')
      .map((text) => Buffer.from(text)),
    fc.uint8Array({ maxLength: 5 }),
  );
  const samples = [csv(), csv({ names: 3, addresses: 3, header: false }), csv().replaceAll('"', ''), XML, ESF];
  fc.assert(
    fc.property(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(), fc.nat(9), pieces), { maxLength: 4 }),
      (sample, edits) => {
        let bytes = Buffer.from(sample);
        for (const [at, cut, piece] of edits)
          bytes = Buffer.concat([
            bytes.subarray(0, at % bytes.length),
            piece,
            bytes.subarray((at % bytes.length) + cut),
          ]);
        let addresses = [];
        try {
          addresses = readExport(exportText(bytes, undefined).text).addresses;
          statusPairs(addresses);
        } catch (error) {
          expect(error).toBeInstanceOf(UserError);
        }
        for (const { address, text, type = '1' } of addresses) {
          expect(address > 0 && address <= 0xffff).toBe(true);
          expect(`${text} ${type}`).toMatch(/^\d+(\/\d+){0,2} \d+(\.\d{3,5})?$/);
        }
      },
    ),
    { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
}, 600_000);
