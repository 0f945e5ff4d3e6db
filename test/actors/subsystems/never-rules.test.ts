import { describe, expect, test } from 'vitest';
import { check, simulate } from '../../../api/index.js';
import { recordScenario, replayAll } from '../../support/journals.js';
import { START } from '../../support/rehearsal.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';

const INTERLOCK = 'NEVER IO k.pump = 1 AND IO k.valve = 0';

async function failuresOf(rules, steps, settings = '') {
  const site = makeSite({ 'events.txt': rules, 'site.yaml': DUMMY_SITE + settings });
  return (await simulate({ site, scenario: `start ${START}\n${steps}` })).failures.map((line) =>
    line.replace(/^\S+?:/, ''),
  );
}

describe('in a simulation', () => {
  test("it is judged once an input's answers are in, whatever the order of the writes", async () => {
    const rules = `${INTERLOCK}\nINIT : IO k.valve = 0\nUSER on : IO k.pump = 1, IO k.valve = 1\nUSER off : IO k.valve = 0, IO k.pump = 0`;
    expect(await failuresOf(rules, 'event USER on\nevent USER off')).toEqual([]);
  });

  test('it is named once, also when it holds for a moment in the middle of a wait', async () => {
    const rules = `${INTERLOCK}\nUSER go : IO k.valve = 1, IO k.pump = 1, WAIT 60, IO k.valve = 0, WAIT 0.5, IO k.pump = 0`;
    expect(await failuresOf(rules, 'event USER go\nwait 1h\nevent USER go\nwait 1h')).toEqual([
      `3: events.txt:1 is broken at 2026-06-01T10:01:00+00:00: ${INTERLOCK}`,
    ]);
  });

  test('FOR counts, but a late timer has its say after a power cut', async () => {
    const rules = (within) =>
      `NEVER IO k.heater = 1 FOR 2h\nUSER on : IO k.heater = 1, WAIT 1h${within}, IO k.heater = 0`;
    expect(await failuresOf(rules(''), 'event USER on\ncrash 3h\nwait 3h')).toEqual([]);
    expect(await failuresOf(rules(' WITHIN 60'), 'event USER on\ncrash 70m\nwait 49m')).toEqual([]);
    expect(await failuresOf(rules(' WITHIN 60'), 'event USER on\ncrash 70m\nwait 50m')).toHaveLength(1);
  });

  test('it is not judged while a server that it names is away, nor before the waiting writes are answered', async () => {
    const rules =
      'NEVER IO k.pump = 1 AND $dry = 1\nUSER dry : $dry = 1, IO k.pump = 0\nUSER wet : $dry = 0, IO k.pump = 1';
    expect(
      await failuresOf(
        rules,
        'event USER wet\noffline k\nevent USER dry\nwait 1h\nonline k\nexpect that IO k.pump = 0',
      ),
    ).toEqual([]);
    const lapsing = rules.replace('IO k.pump = 0', 'IO k.pump = 2');
    expect(await failuresOf(lapsing, 'event USER wet\noffline k\nevent USER dry\nwait 1h\nonline k')).toEqual([
      expect.stringMatching(/^6: /),
    ]);
  });

  test('a real server answers only if the scenario says so', async () => {
    const [rules, server] = [
      'NEVER IO m.pump = 1\nINIT : IO m.pump = 1',
      "  m: { type: mqtt, url: 'mqtt://192.0.2.1' }",
    ];
    expect(await failuresOf(rules, 'wait 1s', server)).toEqual([]);
    expect(await failuresOf(rules, 'devices answer', server)).toHaveLength(1);
    await expect(failuresOf(rules, 'offline n', server)).rejects.toThrow('site.yaml has no server "n"');
  });
});

test('the alarm comes after five seconds, ends with its cause, and replays', async () => {
  const alarm = 'ALARM never.events.txt:1';
  const steps = `event IO k.valve = 0, IO k.pump = 1\nwait 4s\nevent IO k.valve = 1\nevent IO k.valve = 0\nwait 1m\ncrash 1s\nwait 1m\nevent IO k.pump = 0`;
  const { history } = await recordScenario(INTERLOCK, steps);
  const changes = history.journal
    .page({ fromSeq: 1, toSeq: 1000 })
    .rows.flatMap(({ at, steps: json }) =>
      JSON.parse(json).flatMap(([, , subject, value]) =>
        subject === alarm ? `${new Date(at).toISOString().slice(14, 19)} ${value}` : [],
      ),
    );
  expect(changes).toEqual(['00:09 ON', '02:05 OFF']);
  expect((await replayAll(history)).differences).toEqual([]);
});

test.each([
  ['NEVER USER go', 'NEVER needs a state that can last'],
  ['NEVER IO k.a = 1 : LOG "x"', 'NEVER takes no actions'],
  ['NEVER', 'expected'],
  ['NEVR IO k.a = 1', 'did you mean NEVER'],
  ['NEVER IO k.a > 5 AND IO k.a < 3', 'never'],
  ['NEVER $typo = 1', '$typo'],
])('check reports %s', async (line, words) => {
  const findings = await check(makeSite({ 'events.txt': line }));
  expect(findings.map(({ message, hint }) => `${message}; ${hint}`).join()).toContain(words);
});
