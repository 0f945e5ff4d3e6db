import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { alarmHistory } from '../../../api/alarms/alarm-history.js';
import { withHistory } from '../../../api/history/open-history.js';
import { simulate } from '../../../api/index.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite } from '../console/console-site.js';

const PATH = '/api/console/alarm-history';
const SITE = {
  'site.yaml': DUMMY_SITE,
  'events.txt': `WHILE $t > 5 : ALARM freezer "It has " $t " degrees"
USER panic : ALARM panic "was acknowledged"
USER key : ACKNOWLEDGE panic
EACH n IN 1..40
  USER all : ALARM room.{n} "Room {n}"
END`,
};
const lines = ({ records }) => records.map(({ name, kind, by, text }) => `${name} ${kind} by ${by}: ${text}`).reverse();

test('the history says who did what, with the text that the alarm then had', async () => {
  const { token, login } = await consoleSite(SITE);
  const [otto, vera] = [await login('otto'), await login('vera')];
  const act = (actions: string) => token.post('/api/actions', { actions });
  const history = async (query = '') => (await vera.get(PATH + query)).body;
  await act('$t = 6');
  await otto.post('/api/alarms/freezer/acknowledge');
  await act('$t = 0');
  await act('USER panic');
  await act('USER key');
  await act('$t = 9');
  await otto.post('/api/alarms/freezer/shelve', { minutes: 90 });
  await otto.post('/api/alarms/freezer/unshelve');
  await otto.post('/api/alarms/offline.k/shelve', { minutes: 0.001 });
  await expect
    .poll(async () => lines(await history()))
    .toEqual([
      'freezer raised by events.txt:1: It has 6 degrees',
      'freezer acknowledged by otto: It has 6 degrees',
      'freezer cleared by null: It has 6 degrees',
      'panic raised by events.txt:2: was acknowledged',
      'panic cleared by null: was acknowledged',
      'panic acknowledged by events.txt:3: was acknowledged',
      'freezer raised by events.txt:1: It has 9 degrees',
      'freezer shelved by otto: It has 9 degrees',
      'freezer unshelved by otto: It has 9 degrees',
      'offline.k shelved by otto: The server k is offline',
      'offline.k expired by null: The server k is offline',
    ]);
  const { records } = await history('?name=Freezer');
  expect([records.length, records[1].minutes]).toEqual([6, 90]);
  expect((await history('?before=yesterday')).error).toContain('the id of a record');
});

test('a page has 50 records, also where one input has made more', async () => {
  const { token } = await consoleSite(SITE);
  await token.post('/api/actions', { actions: 'USER all' });
  const first = (await token.get(PATH)).body;
  const second = (await token.get(`${PATH}?before=${first.next}`)).body;
  expect([first.records.length, second.records.length, second.next]).toEqual([50, 30, null]);
  const all = [...lines(first), ...lines(second)];
  expect(new Set(all).size).toBe(80);
  expect(all.filter((line) => !/^room\.(\d+) .*: Room \1$/.test(line))).toEqual([]);
});

test('one question searches 200,000 inputs, and says where to go on', async () => {
  const site = makeSite(SITE);
  const data = join(site, 'data');
  await simulate({ site, data, scenario: 'start 2026-06-01 10:00\ndo $t = 6' });
  const database = new Sqlite(join(data, 'castellan.db'));
  database.exec(`with recursive n(i) as (select 1 union all select i + 1 from n where i < 200000),
    last as materialized (select max(seq) as seq, max(at) as at from journal)
    insert into journal (seq, at, input, steps) select seq + i, at + i, '{"type":"due"}', '[]' from n, last`);
  database.close();
  await withHistory(site, data, async (history) => {
    const first = await alarmHistory(history, {}, new Map());
    expect(first).toMatchObject({ records: [], searchedTo: expect.any(Number) });
    const second = await alarmHistory(history, { before: first.next }, new Map());
    expect([lines(second), second.next]).toEqual([['freezer raised by events.txt:1: It has 6 degrees'], null]);
  });
});
