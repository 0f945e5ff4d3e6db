import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { simulate } from '../../../api/index.js';
import { historySection } from '../../../machines/site/sections/history.js';
import { recordScenario } from '../../support/journals.js';
import { castellan } from '../../support/processes.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';
import { consoleSite } from '../console/console-site.js';

const ROME = { 'site.yaml': DUMMY_SITE.replace('UTC', 'Europe/Rome') };

test('history prints each change in the zone of the site, with both ends, and text as text', async () => {
  const steps = `start 2026-06-01 23:57\nevent IO k.t = 20\nwait 1m\nevent IO k.t = -1.5\nwait 1m\nevent IO k.t = -1.5
    wait 1m\nevent IO k.t = 21\ndo $note = "=1+2, or so"\nwait 1d\nevent IO k.t = 22`;
  const { site } = await recordScenario('', steps, ROME);
  const [range, text, hourly, none, unknown] = await Promise.all(
    [
      ['IO K.T', '--from', '2026-06-01 23:58', '--to', '2026-06-02 00:00'],
      ['note'],
      ['k.t', '--hourly', '--to', '2026-06-02 00:00'],
      ['k.t', '--from', '2026-06-02 01:00', '--to', '2026-06-02 02:00'],
      ['k.tt'],
    ].map((args) => castellan(['history', site, ...args])),
  );
  expect(range.stdout).toBe('time,value\n2026-06-01T23:58:00+02:00,-1.5\n2026-06-02T00:00:00+02:00,21\n');
  expect(text.stdout).toBe(`time,value\n2026-06-02T00:00:00+02:00,"'=1+2, or so"\n`);
  expect(hourly.stdout).toBe(
    'time,min,mean,max\n2026-06-01T23:00:00+02:00,-1.5,5.67,20\n2026-06-02T00:00:00+02:00,21,21,21\n',
  );
  expect(none).toMatchObject({
    code: 0,
    stdout: 'time,value\n',
    stderr:
      'k.t did not change in that time\nnothing happened from 2026-06-02T01:00:00+02:00 to 2026-06-02T02:00:00+02:00\n',
  });
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining('did you mean k.t') });
});

test('a data folder of the last format is read as it is', async () => {
  const site = makeSite();
  cpSync(join(import.meta.dirname, '../../fixtures/data/format-2'), join(site, 'data'), { recursive: true });
  const { stdout } = await castellan(['history', site, 'k.connection']);
  expect(stdout).toMatch(/^time,value\n.*,online\n/s);
});

test('the routes give the same table, with what has only just happened', async () => {
  const { token, login } = await consoleSite(ROME);
  for (const value of [4, 6]) await token.post('/api/events', { event: `IO k.t = ${value}` });
  const vera = await login('vera');
  const { body, headers } = await vera.get('/api/history?name=k.t&from=2020-01-01T00:00:00+01:00');
  expect([body, headers['content-type']]).toEqual([
    expect.stringMatching(/^time,value\n.+,4\n.+,6\n$/),
    'text/csv; charset=utf-8',
  ]);
  expect((await vera.get('/api/history?name=k.t&by=hour')).body).toMatch(/^time,min,mean,max\n.+,4,/);
  expect((await vera.get('/api/console/sparklines?names=k.t%0Ak.none')).body).toMatchObject({
    'k.t': expect.toSatisfy((means) => means.length === 24 && means[23] > 4 && means[0] === null),
  });
  const refusals = ['name=k.none', 'name=k.t&by=week', 'name=k.t&from=soon', ''];
  const answers = [];
  for (const query of refusals) answers.push((await vera.get(`/api/history?${query}`)).status);
  expect(answers).toEqual([404, 400, 400, 400]);
});

test('the settings and the routes of the history have their bounds', async () => {
  const names = (count) => Array.from({ length: count }, (_, index) => `k.p${index}`);
  const accepts = (exclude) => historySection.safeParse({ exclude }).success;
  expect([names(500), names(501), 'k.{room}.temp', 'temp', 'k.a, k.b'].map(accepts)).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
  const { token } = await consoleSite(ROME);
  const statusOf = async (path) => (await token.get(`/api/console/${path}`)).status;
  for (const [count, status] of [
    [100, 200],
    [101, 400],
  ])
    expect(await statusOf(`sparklines?names=${names(count).join('%0A')}`)).toBe(status);
  for (const [most, status] of [
    [10_000, 200],
    [10_001, 400],
  ])
    expect(await statusOf(`trend?name=k.t&from=0&to=1&most=${most}`)).toBe(status);
});

test('history names the first 20 gaps of a range on standard error', async () => {
  const site = makeSite({ 'site.yaml': `${DUMMY_SITE}points: { k.t: { maxAgeMinutes: 60 } }` });
  const silences = 'event IO k.t = 20\nwait 2h\n'.repeat(22);
  const scenario = `start 2026-06-01 10:00\nevent IO k.t = 20\ncrash 30m\nwait 30m\n${silences}`;
  await simulate({ site, scenario, data: join(site, 'data') });
  const [cut, stale, later, all] = await Promise.all(
    [
      ['--from', '2026-06-01 10:10', '--to', '2026-06-01 10:20'],
      ['--from', '2026-06-01 12:10', '--to', '2026-06-01 13:30'],
      ['--from', '2026-06-09 12:00'],
      [],
    ].map((range) => castellan(['history', site, 'k.t', ...range])),
  );
  expect(cut).toMatchObject({
    stdout: 'time,value\n',
    stderr: 'the controller was away from 2026-06-01T10:00:00+00:00 to 2026-06-01T10:30:00+00:00\n',
  });
  expect(stale.stderr).toBe('k.t was stale from 2026-06-01T12:00:00+00:00 to 2026-06-01T13:00:00+00:00\n');
  expect(later.stderr).toContain('the controller was away from 2026-06-03T07:00:00+00:00 on');
  expect(all.stderr.split('\n').slice(20)).toEqual(['and 3 more gaps; choose a shorter time to see them', '']);
});
