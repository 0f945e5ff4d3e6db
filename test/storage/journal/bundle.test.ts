import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { History, compileRecorded } from '../../../api/history/history.js';
import { openBundle } from '../../../storage/journal/bundle-reader.js';
import { bundleLines } from '../../../storage/journal/bundle-writer.js';
import { recordScenario, replayAll, tamper } from '../../support/journals.js';
import { makeSite, tempFolder, writeFiles } from '../../support/sites.js';

const RULES = 'USER go : $n + 1, WAIT 60, IO k.1 = $n "é"';

async function linesOf(history: History, range = { fromSeq: 1 }) {
  const lines: string[] = [];
  for await (const line of bundleLines(history, range)) lines.push(line);
  return lines;
}

async function open(content: string | Buffer) {
  const file = join(writeFiles(tempFolder(), { 'b.jsonl': content }), 'b.jsonl');
  const history = new History(await openBundle(file, compileRecorded));
  onTestFinished(() => history.close());
  return history;
}

const sample = async () => linesOf((await recordScenario(RULES, 'event USER go\nwait 2m')).history);

test('a range starts at the checkpoint before it, holds each site that it needs, and replays alone', async () => {
  const other = makeSite({ 'events.txt': 'USER go : $n + 10' });
  const days = 'event USER go\nwait 25h\n'.repeat(3);
  const { history } = await recordScenario(RULES, `${days}reload ${other}\nevent USER go\ncrash 1m\nwait 1h`);
  const range = history.typedRange({ from: '2026-06-03', to: '2026-06-04 13:30' }, '');
  const lines = await linesOf(history, range);
  expect(lines.filter((line) => line.startsWith('{"type":"site"'))).toHaveLength(2);
  const bundle = await open(lines.join('\n'));
  const { seq } = history.journal.marks()[0];
  expect(bundle.journal.extent()).toEqual({ fromSeq: seq + 1, toSeq: range.toSeq });
  expect(await replayAll(bundle)).toMatchObject({ differences: [], inputs: range.toSeq - seq });
});

test.each([
  ['CRLF', (text: string) => text.replaceAll('\n', '\r\n')],
  ['a byte-order mark and blank lines', (text: string) => `\ufeff${text.replaceAll('\n', '\n\n')}\n\n`],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a bundle saved with %s reads the same', async (_, save) => {
  const bundle = await open(save((await sample()).join('\n')));
  expect(await replayAll(bundle)).toMatchObject({ differences: [], commands: 1 });
});

test('a bundle cut off anywhere is refused with its line', async () => {
  const lines = await sample();
  for (let count = 1; count <= lines.length; count++) {
    const text = lines.slice(0, count).join('\n');
    await expect(open(text.slice(0, -5))).rejects.toThrow(`b.jsonl:${count}: `);
    if (count < lines.length) await expect(open(`${text}\n`)).rejects.toThrow(`:${count}: the bundle is cut off`);
  }
});

test.each([
  [1, () => '', /:2: this is not the first line/],
  [1, (line) => line.replace('1', '2'), /:1: .*needs a newer Castellan/],
  [2, () => '', /:3: the site \w+ is not given/],
  [2, (line) => line.replace('"dummy"', '"myhome"'), /:2: .*type myhome/],
  [2, (line) => line.replace('"UTC"', '"Mars/Olympus"'), /:2: .*time zone/],
  [3, () => '', /:4: neither a start nor a checkpoint/],
  [4, () => 'null', /:4: this line is malformed/],
  [4, (line) => `${line}\n${line}`, /:5: input 2 is out of order/],
  [5, (line) => line.replace(/"at":\d+/, '"at":1e300'), /:5: at is malformed/],
  [5, (line) => line.replace('"USER go"', '7'), /:5: input.text is malformed/],
  [5, (line) => line.replace('["rule",0', '["rule",9'), /:5: steps is malformed/],
  [11, (line) => `${line}\n${line}`, /:12: the bundle has ended/],
])('a fault in line %i is refused: %s', async (number, edit, message) => {
  const lines = await sample();
  await expect(open(lines.with(number - 1, edit(lines[number - 1])).join('\n'))).rejects.toThrow(message);
});

test('a well-formed bundle that was tampered with is reported at its input', async () => {
  const lines = await sample();
  const edited = lines.map((line) => line.replace('"IO k.1 = 1é"', '"IO k.1 = 2"'));
  expect((await replayAll(await open(edited.join('\n')))).differences).toMatchObject([{ seq: 4 }]);
  expect((await replayAll(await open(lines.toSpliced(4, 1).join('\n')))).differences).toMatchObject([{ seq: 3 }]);
});

test('a damaged journal is not written out as if it were whole', async () => {
  const { site, history } = await recordScenario(RULES, 'event USER go\nwait 2m');
  tamper(site, 'delete from journal where seq = 3');
  await expect(linesOf(history)).rejects.toThrow('input 3 is damaged');
});
