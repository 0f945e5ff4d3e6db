import { expect, test } from 'vitest';
import { readExport } from '../../drivers/knx/ets/exports.js';
import { KeptTexts, xmlSink } from '../../drivers/knx/ets/xml.js';
import { imported } from '../support/ets-imports.js';
import { projectFiles, zipOf } from '../support/ets-projects.js';
import { MIB } from './table.js';

const FILES = projectFiles({ addresses: [{ Address: 1, Name: 'A' }] });
const ROW = 'a.b.1/1/1\tA\tUncertain (1 Byte)';

/** An archive whose list of files gives another unpacked size for one of them. */
async function claiming(files, name, size) {
  const zip = await zipOf(files, { zip64: false, dataDescriptor: false });
  zip.writeUInt32LE(size, zip.lastIndexOf(name) - 46 + 24);
  zip.writeUInt32LE(size, zip.indexOf(name) - 30 + 22);
  return zip;
}

test('an export may have 16 MiB and 200,000 lines', async () => {
  await expect(imported(Buffer.alloc(16 * MIB + 1, 'a'))).rejects.toThrow('the limit is 16777216');
  expect(readExport(ROW + '\n'.repeat(200_000)).addresses).toHaveLength(1);
  expect(() => readExport(ROW + '\n'.repeat(200_001))).toThrow('more than 200000 lines');
});

test('a project unpacks to 2,048 MiB, its protected part to 128, and no file to more than it claims', async () => {
  await expect(imported(await claiming(FILES, 'P-0001/0.xml', 2048 * MIB))).rejects.toThrow('unpacks to more than');
  await expect(imported(await claiming({ 'P-0001.zip': 'a' }, 'P-0001.zip', 128 * MIB + 1))).rejects.toThrow(
    'the limit is 134217728',
  );
  await expect(imported(await claiming(FILES, 'P-0001/0.xml', 10))).rejects.toThrow('0.xml cannot be unpacked');
});

test('a project holds 50,000 files, in a list of 16 MiB', async () => {
  const zip = await zipOf({ a: '' }, { zip64: false, extendedTimestamp: false });
  const [start, end] = [zip.indexOf('PK\x01\x02'), zip.indexOf('PK\x05\x06')];
  const listing = (count, padding = 0) => {
    const list = Buffer.alloc(count * (end - start) + padding, zip.subarray(start, end));
    const last = Buffer.from(zip.subarray(end));
    last.writeUInt16LE(count, 8);
    last.writeUInt16LE(count, 10);
    last.writeUInt32LE(list.length, 12);
    return Buffer.concat([zip.subarray(0, start), list, last]);
  };
  await expect(imported(listing(50_001))).rejects.toThrow('more than 50000 files');
  await expect(imported(listing(1, 16 * MIB))).rejects.toThrow('list of files has more than');
}, 30_000);

test('XML is 64 deep, with 16 MiB from tag to tag', () => {
  const sink = () => xmlSink('', () => undefined);
  sink().write('<a>'.repeat(64));
  expect(() => sink().write('<a>'.repeat(65))).toThrow('nested more than 64 deep');
  const endless = sink();
  endless.write('<a b="');
  for (let count = 0; count < 15; count++) endless.write('c'.repeat(MIB));
  expect(() => endless.write('c'.repeat(MIB))).toThrow('more than 16777216 characters');
});

test('500,000 items and 32 million characters are kept from a file', () => {
  const kept = new KeptTexts();
  for (let count = 0; count < 500_000; count++) kept.copy({});
  expect(() => kept.copy({})).toThrow('more than 500000');
  expect(() => new KeptTexts().copy({ label: 'a'.repeat(32_000_001) })).toThrow('32000000 characters');
});
