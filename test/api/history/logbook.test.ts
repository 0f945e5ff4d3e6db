import { expect, onTestFinished, test } from 'vitest';
import { entryOf } from '../../../actors/replay/entries.js';
import { Reasons } from '../../../actors/replay/reasons.js';
import { History } from '../../../api/history/history.js';
import { answersTo } from '../../../api/history/logbook/lines.js';
import { plainWhy, plainWhyNot } from '../../../api/history/logbook/plain-why.js';
import { PAGE_LIMITS, readLogbook } from '../../../api/history/logbook/read-logbook.js';
import { Wording } from '../../../api/history/logbook/wording.js';
import { simulate } from '../../../api/index.js';
import { openReadOnly } from '../../../storage/database/open.js';
import { dedent, DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite } from '../console/console-site.js';

const POINTS = {
  'k.t': { label: 'Temperature', room: 'Room 3', unit: '°C', decimals: 1 },
  'k.valve': { label: 'Valve', room: 'Room 3', kind: 'valve' },
  'k.other': { label: 'Valve', room: 'Room 30', kind: 'valve' },
  'k.wind': { label: 'Wind', unit: 'm/s' },
  'k.flow': { label: 'Flow', unit: '°C', kind: 'setpoint' },
  'k.lamp': { label: 'Lamp', kind: 'light' },
};
const words = new Wording((point) => POINTS[point] ?? {});
const THERMOSTAT = `DEFAULT $comfort = 21
LET $set = $comfort
WHILE IO k.t < CALC($set - 0.3) UNTIL IO k.t > CALC($set + 0.3) : IO k.valve = 1 ELSE IO k.valve = 0`;

async function logbookOf(rules: string, steps: string) {
  const site = makeSite({ 'events.txt': dedent(rules) });
  await simulate({ site, scenario: `start 2026-06-01T08:00:00Z\n${dedent(steps)}`, data: `${site}/data` });
  const history = new History(openReadOnly(`${site}/data`));
  onTestFinished(() => history.close());
  const page = (query = {}, options = {}) =>
    readLogbook(history, { ...history.journal.extent(), ...query }, words, options);
  const said = async (query = {}) => sentences(await page(query));
  return { history, page, said, last: history.journal.extent().toSeq };
}

const sentences = ({ lines }) =>
  lines
    .map(({ text, reason }) => (reason ? `${text}: ${reason}` : text))
    .filter((text) => !text.startsWith('The controller'))
    .reverse();

test('a reason has the values that the rule saw then, through LET and CALC', async () => {
  const { said } = await logbookOf(
    THERMOSTAT,
    'event IO k.t = 18.6\ndo $comfort = 17\nevent IO k.t = 16.68\nevent IO k.t = 16.5',
  );
  expect(await said({ search: 'room 3' })).toEqual([
    'Room 3 valve opened: 18.6 °C is below 20.7',
    'Room 3 valve closed: 18.6 °C is above 17.3, since $comfort changed to 17',
    'Room 3 valve opened: 16.68 °C is below 16.7',
  ]);
});

test.each([
  ['IO k.t > 30 OR IO k.wind > 12', 'event IO k.t = 5, IO k.wind = 14', 'Wind at 14 m/s is above 12'],
  ['NOT IO k.wind <= 12', 'event IO k.wind = 3\nevent IO k.wind = 14', 'Wind at 14 m/s is above 12'],
  ['USER go AND NOT IO k.wind <= 12', 'event USER go', 'go was pressed, and Wind has no value'],
  ['USER go AND NOT $code = 4711', 'do $code = 12\nevent USER go', 'go was pressed, and $code is 12'],
  ['IO k.wind < 8 FOR 15m', 'event IO k.wind = 3\nwait 1h', 'Wind has been below 8 for 15 min, now 3 m/s'],
  [
    '(IO k.wind > 8 OR IO k.t > 30) FOR 15m',
    'event IO k.t = 31\nwait 14m\nevent IO k.wind = 9, IO k.t = 3\nwait 5m',
    'Wind at 9 m/s is above 8',
  ],
  ['TIME = 1230', 'wait 23h', 'the time is 12:30'],
])('%s is told truly', async (condition, steps, reason) => {
  const { said } = await logbookOf(`${condition} : IO k.lamp = 1`, steps);
  expect(await said({ search: 'lamp' })).toEqual([`Lamp switched on: ${reason}`]);
});

test('ticks and readings are left out, and a value that follows a LET names what is behind it', async () => {
  const { said, page } = await logbookOf(
    'LET $chill = IO k.wind * 2\nLET $flow = 30 + $chill\nWHILE $flow > 0 : IO k.flow = $flow\nTIME : $minutes + 2',
    'event IO k.wind = 1\nwait 1h\nevent IO k.wind = 5',
  );
  expect(await said()).toEqual(['Flow set to 32 °C: $flow at 32 is above 0']);
  expect((await page({ search: 'wind' })).routine).toBe(2);
  expect(await said({ name: 'k.flow', withRoutine: true })).toContain('Flow set to 40 °C: Wind is 5 m/s');
});

test('a rule that repeats its write is shown once, and again after something else has changed the value', async () => {
  const { said } = await logbookOf('TIME : IO k.lamp = 1', 'wait 150s\nwait 2h\nevent IO k.lamp = 0\nwait 1h');
  expect((await said()).map((text) => text.split(':')[0])).toEqual([
    'Lamp switched on',
    'Lamp reported off',
    'Lamp switched on',
  ]);
});

test('a write is not called done unless its device answered, and a held one says so', async () => {
  const { said } = await logbookOf(
    'USER a : IO gone.x = 1\nWHILE IO k.wind > 12 : LOCK k.valve = 0\nUSER b : IO k.valve = 1',
    'event USER a\nevent IO k.wind = 13\nevent USER b',
  );
  expect(await said({ name: 'gone.x' })).toEqual([expect.stringMatching(/^gone.x told to go to 1/)]);
  expect(await said({ search: 'valve' })).toEqual([
    'Room 3 valve locked: Wind at 13 m/s is above 12',
    'Room 3 valve closed: Wind at 13 m/s is above 12',
    'Room 3 valve told to open, but the lock of events.txt:2 held that back: b was pressed',
  ]);
});

test('no reason is given where a replay differs from the record', async () => {
  const { history, said } = await logbookOf(THERMOSTAT, 'event IO k.t = 18.6');
  const page = history.journal.page.bind(history.journal);
  history.journal.page = (scan) => {
    const { rows, rest } = page(scan);
    return { rest, rows: rows.map((row) => ({ ...row, input: row.input.replace('18.6', '12') })) };
  };
  expect(await said()).toEqual(['Room 3 valve opened']);
});

test('a page ends at each of its limits, says how far it came, and the next goes on from there', async () => {
  expect(PAGE_LIMITS).toEqual({ lines: 60, inputs: 50_000, characters: 16 * 1024 * 1024, replayed: 50_000 });
  const { page, said, last } = await logbookOf(
    THERMOSTAT,
    'event IO k.t = 18\nwait 25h\nevent IO k.t = 23\nwait 25h\n'.repeat(3),
  );
  const whole = await said();
  expect(whole).toHaveLength(6);
  for (const limit of [{ lines: 2 }, { inputs: 4 }, { characters: 300 }, { replayed: 1 }]) {
    const [lines, reasons] = [[], new Reasons()];
    let pages = 0;
    for (let before = last + 1; before !== null; pages++) {
      const one = await page({ toSeq: before - 1 }, { reasons, limits: { ...PAGE_LIMITS, ...limit } });
      expect(one.searchedTo).toBeLessThanOrEqual(one.lines.at(-1)?.at ?? Infinity);
      lines.push(...one.lines);
      before = one.next;
    }
    expect([pages > 1, sentences({ lines })]).toEqual([true, whole]);
  }
});

test('one input shows 100 lines, and an answer counts within 2,000 inputs', async () => {
  const { history, said } = await logbookOf(
    'EACH n IN 1..101\nUSER go : LOG "line {n}"\nEND\nUSER on : IO k.lamp = 1',
    'event USER go\nevent USER on',
  );
  expect((await said({ search: 'line' })).slice(99)).toEqual([
    'Line 100: go was pressed',
    '1 more at the same moment; search to see them',
  ]);
  const { rows } = history.journal.page(history.journal.extent());
  const [command, answer] = ['USER on', '"echo"'].map((text) => rows.find(({ input }) => input.includes(text)));
  const answersAfter = (inputs: number) => {
    const late = { ...answer, seq: command.seq + inputs };
    const journal = { page: ({ toSeq }) => ({ rows: late.seq <= toSeq ? [late] : [] }) };
    return answersTo({ journal }, entryOf(command));
  };
  expect([(await answersAfter(2000)).size, (await answersAfter(2001)).size]).toEqual([1, 0]);
});

test('in an explanation, "was" is the value then, and a rule says what kept it from firing', async () => {
  const { history, last } = await logbookOf(
    `${THERMOSTAT}\nUSER go AND IO k.wind > 12 : IO k.lamp = 1`,
    'event IO k.t = 22, IO k.wind = 3\nevent IO k.t = 18.6\nevent USER go',
  );
  const { chain } = await plainWhy(history, 'k.valve', last, history.zone, words);
  expect(chain.map(({ what }) => what)).toEqual([
    'Room 3 temperature changed from 22.0 °C to 18.6 °C',
    'Rule events.txt:3',
    'Command to Room 3 valve: open',
    'Room 3 valve changed from closed to open',
  ]);
  expect(chain[1].terms[0].reads[0].shown).toBe('Room 3 temperature was 18.6 °C');
  const { occasions } = await plainWhyNot(history, 'events.txt:4', last, history.zone, words, true);
  expect(occasions).toMatchObject([{ outcome: 'failed', reason: 'Wind at 3 m/s is not above 12' }]);
});

test('people are named, and a viewer can neither read nor search for what rules keep secret', async () => {
  const { login, controller } = await consoleSite({
    'site.yaml': `${DUMMY_SITE}points: { k.lamp: { label: Lamp, kind: light } }`,
    'events.txt': `USER go AND NOT $code = hush : IO k.1 = 1, IO k.2 = CALC($none + 4711)
URL "http://127.0.0.1:1/hush" : IO k.3 = 1
$code = hush FOR 5m : IO k.4 = 1`,
  });
  const [otto, vera] = [await login('otto'), await login('vera')];
  for (const event of ['USER k.lamp = 1', 'USER go']) await otto.post('/api/events', { event });
  await controller.request({ type: 'signal', subject: 'URL http://127.0.0.1:1/hush', value: '1' });
  const read = async (path: string) => (await vera.get(`/api/console/logbook${path}`)).body;
  await expect
    .poll(async () => sentences(await read('?search=otto')))
    .toEqual(expect.arrayContaining(['Lamp switched on by otto', 'Go pressed by otto']));
  for (const path of ['?routine=1', '/rules', '/why?rule=events.txt:1', '/why?rule=events.txt:3', '/why?name=k.1']) {
    const answer = await read(path);
    expect(answer.error).toBeUndefined();
    expect(JSON.stringify(answer)).not.toMatch(/hush|\+ 4711/);
  }
  expect([(await read('?search=hush&routine=1')).lines, (await read('/rules?search=hush')).rows]).toEqual([[], []]);
  expect((await read('?search=127.0.0.1&routine=1')).lines).toHaveLength(1);
  expect((await read('/rules?search=k.3')).rows).toMatchObject([{ rule: 'events.txt:2' }]);
  expect((await read('?before=x')).error).toBe('before "x" is not a whole number');
});
