import { expect, test } from 'vitest';
import { siteState } from '../../api/controller/site-state.js';
import { startConsole } from '../api/console/console-site.js';
import { logged, siteYaml } from '../storage/loggers/logged-site.js';
import { rehearse } from '../support/rehearsal.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';
import { coreOf, many, refusalsOf } from './support.js';

test('a value has 16,384 characters, as a state, a command and a log line', async () => {
  const full = 'x'.repeat(16_384);
  const { logs, messages } = await rehearse(
    'USER go : IO k.a = $a, $a = $a "y", IO k.a = $a "y", LOG $a "y"',
    `do $a = ${full}\nevent USER go\nexpect that $a = ${full} AND IO k.a = $a`,
  );
  expect(messages).toEqual([expect.stringMatching(/unchanged: .*16384/), expect.stringMatching(/not sent: .*16384/)]);
  expect(logs).toEqual([full]);
});

test('a datapoint has 100 holds', async () => {
  const { messages } = await rehearse(
    many(101, (n) => `USER go : LOCK k.a = ${n}`),
    'event USER go',
  );
  expect(messages.filter((message) => message.includes('got no'))).toEqual([
    expect.stringMatching(/events.txt:101: .*a datapoint has at most 100 holds/),
  ]);
});

test("an alarm's text is cut at 500 characters", async () => {
  const { act, simulator } = await coreOf();
  act(`ALARM a "${'x'.repeat(499)}yz"`);
  expect(siteState(simulator.runtime.state).alarms.a.text).toBe(`${'x'.repeat(499)}y`);
});

test.each([
  ['PROGRAMTIMER t = SET', '316224000', '316224001', 'ten years'],
  ['PROGRAMTIMER t = REPEAT', '0.01', '0.009', 'at least 0.01 seconds'],
])('%s takes %s and not %s, whether written or worked out', async (action, within, past, error) => {
  const { act } = await coreOf();
  expect([act(`${action} ${within}`), act(`$d = ${within}, ${action} $d`)]).toEqual([undefined, undefined]);
  expect((await rehearse(`USER a : ${action} ${past}`, '')).findings).toMatchObject([
    { severity: 'error', message: expect.stringContaining(error) },
  ]);
  expect((await rehearse('', `do $d = ${past}\ndo ${action} $d`)).messages).toEqual([expect.stringContaining(error)]);
});

test.each<[string, number, (n: number) => string, string]>([
  [
    'escalation steps',
    20,
    (n) => `alarms: { escalation: [${many(n, () => '{ mail: a@example.org }', ',')}] }`,
    'at most 20',
  ],
  [
    "minutes of a step's delay",
    10_080,
    (n) => `alarms: { escalation: [{ mail: a@example.org, afterMinutes: ${n} }] }`,
    '10080',
  ],
  [
    'tariff slots',
    48,
    (n) =>
      `dataLoggers: { m: { type: counter, rate: 1, slots: [${many(n, (i) => `{ name: s${i}, rate: 1, start: '01:${10 + i}', end: '01:${11 + i}' }`, ',')}] } }`,
    '48',
  ],
])('%s: %i load, and one more is an error', async (_, most, settingsOf, error) => {
  const refusals = (n: number) => refusalsOf({ 'site.yaml': DUMMY_SITE + settingsOf(n) });
  expect(await refusals(most)).toEqual([]);
  expect(await refusals(most + 1)).toEqual([expect.stringContaining(error)]);
});

const amounts = (rows: string[]) => rows.map((row) => row.split(',')[1]);

test('a meter reading is under 10²¹, and is rounded to 9 decimals', async () => {
  const large = '999999999999999000000';
  const { rows, messages } = await logged('{ type: range }', [`= ${large}`, 'wait 1m', `= 1${'0'.repeat(21)}`]);
  expect(amounts(rows('sample'))).toEqual([large]);
  expect(messages).toHaveLength(1);
  const fine = await logged('{ type: counter }', ['= 1', 'wait 1m', '= 1.0000000014', 'wait 1h', '= 1.0000000026']);
  expect(amounts(fine.rows('hour'))).toEqual(['0.000000001', '0.000000002']);
});

test('an increase is spread over 93 days, and a later one is booked at its reading', async () => {
  const monthsAfter = async (pause: string) =>
    amounts(
      (
        await logged('{ type: counter, spread: true }', ['start 2026-06-01 00:00', '= 0', `crash ${pause}`, '= 93'])
      ).rows('month'),
    );
  expect((await monthsAfter('93d')).map((amount) => Math.round(Number(amount)))).toEqual([30, 31, 31, 1]);
  expect(await monthsAfter(`${93 * 86_400 + 1}s`)).toEqual(['0', '93']);
});

test('one correction spans 93 days, and the last 1,000 are on record', async () => {
  const { token, controller } = await startConsole(makeSite({ 'site.yaml': siteYaml('{ type: counter }') }));
  const path = '/api/loggers/m/corrections';
  const correct = (to: string) => token.post(path, { set: 1, from: '2020-06-01 00:00', to, reason: 'first' });
  expect(await correct('2020-09-02 01:00')).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('93 days') },
  });
  expect((await correct('2020-09-02 00:00')).status).toBe(200);
  const reasonsAfter = async (count: number) => {
    const message = { name: 'm', reason: 'later', action: 'replaced', reading: null };
    for (let n = 0; n < count; n++) controller.runtime.submit({ type: 'message', to: 'loggerCorrection', message });
    await controller.runtime.durable();
    return (await token.get(path)).body.corrections.map(({ reason }) => reason).sort();
  };
  expect(await reasonsAfter(999)).toEqual(['first', ...Array(999).fill('later')]);
  expect(await reasonsAfter(1)).toEqual(Array(1000).fill('later'));
});
