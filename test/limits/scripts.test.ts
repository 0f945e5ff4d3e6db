import { expect, test } from 'vitest';
import { rehearse } from '../support/rehearsal.js';

const STOPPED = [expect.stringMatching(/^events.txt:1: the script was stopped: .*ran too long/)];
const turns = (count: number, body = 'sum += n') => `var sum = 0; for (let n = 0; n < ${count}; n++) { ${body} }`;

test.each([
  ['turns of a loop', 300_000, 450_000, undefined],
  ['actions', 1800, 2500, 'varSet("$n", n)'],
])('a run has room for so many %s: %i, and is stopped before %i', async (_, within, past, body) => {
  const run = (count: number) => rehearse(`USER a : { ${turns(count, body)} messageLog('done') }`, 'event USER a');
  expect(await run(within)).toMatchObject({ logs: ['done'], messages: [] });
  expect(await run(past)).toMatchObject({ logs: [], messages: STOPPED });
});

test('a chain of runs that are each within their own bound is cut once they have taken 30 million steps', async () => {
  const chain = (runs: number) =>
    rehearse(
      `$n AND $n <= ${runs} : { ${turns(300_000)} messageLog(varGet('$n')); varSet('$n', +varGet('$n') + 1) }`,
      'do $n = 1',
    );
  expect(await chain(4)).toMatchObject({ logs: ['1', '2', '3', '4'], messages: [] });
  expect(await chain(9)).toMatchObject({
    logs: ['1', '2', '3', '4', '5'],
    messages: [expect.stringContaining('more than 30000000 steps was cut')],
  });
});

test('scripts share 16 MB, and the run that needs more is stopped', async () => {
  const { logs, messages } = await rehearse(
    `INIT : { var first = new ArrayBuffer(8 * 2 ** 20) }
     USER a : { messageLog(new ArrayBuffer(7 * 2 ** 20).byteLength / 2 ** 20) }
     USER b : { messageLog(new ArrayBuffer(8 * 2 ** 20).byteLength / 2 ** 20) }`,
    'event USER a\nevent USER b',
  );
  expect([logs, messages]).toEqual([['7'], [expect.stringMatching(/^events.txt:3: the script was stopped: .*16 MB/)]]);
});

test('calls nest about 500 deep, and then throw InternalError', async () => {
  const { logs, messages } = await rehearse(
    'function down(n) : { return n && 1 + down(n - 1) }\nINIT : { messageLog(down(450)); messageLog(down(550)) }',
    '',
  );
  expect([logs, messages]).toEqual([['450'], ['events.txt:1: InternalError: stack overflow']]);
});

test('the third stop suspends a script for 10 s, which doubles up to an hour', async () => {
  const pauses = [0, 0, 10, 20, 40, 80, 160, 320, 640, 1280, 2560, 3600, 3600];
  const steps = pauses.map((seconds) =>
    seconds > 0 ? `event USER a\nwait ${seconds - 1}s\nevent USER a\nwait 1s` : 'event USER a',
  );
  const { logs, messages } = await rehearse(`USER a : { messageLog('try'); new ArrayBuffer(1e8) }`, steps.join('\n'));
  expect(logs).toHaveLength(pauses.length);
  expect(messages.flatMap((message) => /suspended for (\d+) s/.exec(message)?.[1] ?? []).map(Number)).toEqual(
    pauses.slice(2),
  );
});
