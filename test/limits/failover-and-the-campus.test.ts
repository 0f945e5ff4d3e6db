import { expect, test } from 'vitest';
import { descends, withRun } from '../../machines/failover/lineage.js';
import { errorsWith, times } from '../support/bounds.js';

test('a database that has missed 199 starts is behind, and after one more it has diverged', () => {
  const isBehind = (missed: number) => {
    const runs = times(1 + missed, (n) => [10 * n + 1, n] as const).reduce(withRun, []);
    return descends({ point: [10 * missed + 5, ...runs.at(-1)!], runs }, [5, 1, 0]);
  };
  expect([isBehind(199), isBehind(200)]).toEqual([true, false]);
});

test.each([
  ['servers', 20, (n: number) => `nats://127.0.0.1:${4000 + n}`],
  ['read', 5000, (n: number) => `site${n}`],
  ['publish', 10_000, (n: number) => `k.p${n}`],
  ['writable', 10_000, (n: number) => `k.p${n}`],
])('%s lists up to %i, and one more is an error', async (key, most, make) => {
  const campus = { type: 'nats', servers: 'nats://127.0.0.1', site: 'own', read: ['other'] };
  const errors = (count: number) =>
    errorsWith({ ioServers: { k: { type: 'dummy' }, campus: { ...campus, [key]: times(count, make) } } });
  expect([await errors(most), await errors(most + 1)]).toEqual([[], [expect.stringContaining(String(most))]]);
});
