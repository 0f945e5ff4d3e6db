import { expect, test } from 'vitest';
import { MemoryStore } from '../../../actors/memory-store.js';
import { rehearse } from '../../support/rehearsal.js';
import { coreOf, many } from '../../limits/support.js';

test.each([
  ['datapoints', 'IO k.', (n: number) => ({ type: 'event', text: `IO k.${n} = 2` })],
  ['states', 'UI c', (n: number) => ({ type: 'actions', text: `UISET c${n}.value = 2` })],
] as const)('a site has 100,000 %s, and those can still change', async (family, prefix, inputOf) => {
  const stored = Array.from({ length: 99_900 }, (_, n) => ({
    kind: 'value',
    name: `${prefix}old${n}`,
    version: 1,
    data: '1',
  }));
  // What no rule names is tidied away, unless a rule file has an error.
  const { simulator } = await coreOf('INIT : NONSENSE', new MemoryStore(stored));
  const refusals = Array.from({ length: 101 }, (_, n) => simulator.submit(inputOf(n)).refusal);
  expect(refusals.at(-1)).toContain(`at most 100000 ${family}`);
  const subjects = [...simulator.runtime.state.values.keys()];
  expect(subjects.filter((subject) => subject.startsWith('IO ') === (family === 'datapoints'))).toHaveLength(100_000);
  expect(simulator.submit({ ...inputOf(0), text: inputOf(0).text.replace('= 2', '= 3') }).refusal).toBeUndefined();
});

/** A core that starts with so many actors of a kind, as copies of the one that the actions make. */
async function coreWithCopies(count: number, kind: string, actions: string, nameOf: (n: number) => string) {
  const store = new MemoryStore();
  (await coreOf('', store)).act(actions);
  const row = [...store.load()].find((each) => each.kind === kind);
  store.apply(Array.from({ length: count - 1 }, (_, n) => ({ ...row, name: nameOf(n) })));
  return coreOf('', store);
}

test.each<[string, number, (n: number | string) => string, (n: number) => string]>([
  ['wait', 50_000, () => 'WAIT 600, LOG a', (n) => `copy#${n}`],
  ['hold', 50_000, (n) => `OVERRIDE k.${n} = 1`, (n) => `k.${n}`],
  ['alarm', 20_000, (n) => `ALARM a${n} "text"`, (n) => `a${n}`],
])('a new %s is refused once there are %i', async (kind, most, actionOf, nameOf) => {
  const { act } = await coreWithCopies(most - 1, kind, actionOf('first'), nameOf);
  expect(act(actionOf('last'))).toBeUndefined();
  expect(act(actionOf('extra'))).toContain(`at most ${most} `);
});

test.each<[number, string, (n: number) => string]>([
  [1000, 'events', (n) => `USER go : $n = 2\n$n AND $n < ${n} : $n + 1\n$n = ${n} : LOG whole`],
  // 100 events meet 999 rules each, and the rest of the runs come from one more event.
  [
    100_000,
    'rule runs',
    (n) =>
      `USER go : ${'USER a, '.repeat(100)}USER b, USER z\n${'USER a : $x = 1\n'.repeat(999)}${'USER b : $x = 1\n'.repeat(n - 99_901)}USER z : LOG whole`,
  ],
  [
    200_000,
    'events',
    (n) =>
      `USER go : ${'USER a, '.repeat(199)}USER b\nUSER a : ${many(999, () => 'USER c', ', ')}\nUSER b : ${many(n - 199_003, () => 'USER c', ', ')}, USER z\nUSER z : LOG whole`,
  ],
])('a chain of %i %s runs, and a longer one is cut', async (most, what, rulesOf) => {
  expect(await rehearse(rulesOf(most), 'event USER go')).toMatchObject({ logs: ['whole'], messages: [] });
  expect(await rehearse(rulesOf(most + 1), 'event USER go')).toMatchObject({
    logs: [],
    messages: [
      expect.stringMatching(
        `more than ${most} ${what} was cut; .*${what === 'rule runs' ? 'no loop' : 'events.txt:2'}`,
      ),
    ],
  });
});
