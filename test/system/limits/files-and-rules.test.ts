import { expect, test } from 'vitest';
import { castellan } from '../../support/processes.js';
import { makeSite, type Files } from '../../support/sites.js';
import { each, expectRuleBound, expectSiteBound, expectYamlBound, settings } from '../../limits/bounded-files.js';
import { many } from '../../limits/support.js';

test.each<[string, number, (n: number) => Files, RegExp]>([
  [
    'entries under points',
    20_000,
    (n) => settings(`points:\n${many(n, (i) => ` k.${i}: {}`)}`),
    /at most 20000 entries/,
  ],
  [
    'schedule rules',
    10_000,
    (n) => ({ 'schedules.yaml': `- &r { group: g, kind: daily }\n${'- *r\n'.repeat(n - 1)}` }),
    /10000/,
  ],
])('%s: %i load, and one more is an error', (_, ...bound) => expectSiteBound(...bound));

test.each<[string, number, (n: number) => string, RegExp]>([
  ['aliases', 20_000, (n) => `odd: [&a 1${', *a'.repeat(n)}]`, /at most 20000 aliases/],
  [
    'values with the aliases written out',
    2_000_000,
    // The site's other settings, the key and the list are 13 values, and each `a` is 1,000.
    (n) =>
      `odd: [${'1, '.repeat((n - 13) % 1000)}&a [${many(999, () => '1', ',')}]${', *a'.repeat((n - 13) / 1000 - 1)}]`,
    /at most 2000000 values/,
  ],
])('%s: %i are read, and one more is an error', (_, ...bound) => expectYamlBound(...bound));

test.each<[string, number, (n: number) => string, RegExp]>([
  ['items of EACH', 10_000, (n) => each(`1..${n}`, 'USER u{r} : LOG a'), /at most 10000 items/],
  // An item costs its 100,000 characters less a little, for what the lines themselves are charged.
  [
    '100,000 characters from EACH',
    160,
    (n) => each(`1..${n}`, `INIT :${'LOG a'.padStart(99_950)}`),
    /more than 16000000/,
  ],
])('%s: %i load, and with one more only that rule is skipped', (_, ...bound) => expectRuleBound(...bound));

test('castellan schedule lists 100 years, and refuses 101', async () => {
  const site = makeSite({ 'schedules.yaml': '- { group: g, kind: period, from: 2125-06-01, to: 2125-06-02 }' });
  const list = (to: string) => castellan(['schedule', site, '--from', '2026-01-01', '--to', to]);
  expect(await list('2126-01-01')).toMatchObject({ code: 0, stdout: expect.stringMatching(/2125-06-01.* g = ON/) });
  expect(await list('2127-01-01')).toMatchObject({ code: 2, stderr: expect.stringContaining('within 100 years') });
});
