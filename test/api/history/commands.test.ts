import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { historyOf, recordScenario, tamper } from '../../support/journals.js';
import { castellan, runSite, startCastellan } from '../../support/processes.js';
import { DUMMY_SITE, makeSite, tempFolder, writeFiles } from '../../support/sites.js';

const RULES = `IO k.motion = 1 AND $away = 0 : IO k.lamp = 1, PROGRAMTIMER off = RESET 60
PROGRAMTIMER off : IO k.lamp = 0
INIT : $away = 0`;
const STEPS =
  'wait 1m\nevent IO k.motion = 1\ncrash 10s\nwait 1h\ndo $away = 1\nevent IO k.motion = 0\nevent IO k.motion = 1';

const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('replay says identical without writing, shows a past state, and exits 1 on a tampered record', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const digest = () =>
    createHash('sha256')
      .update(readFileSync(join(site, 'data/castellan.db')))
      .digest('hex');
  const before = digest();
  expect(await castellan(['replay', site])).toEqual({
    code: 0,
    stdout: 'identical: 14 inputs, 2 commands\n',
    stderr: '',
  });
  const { stdout } = await castellan(['replay', site, '--until', '4']);
  expect(stdout).toMatch(/timer off: armed, due 2026-06-01T10:02:00.*\n.*\$away = 0\n/);
  expect(digest()).toBe(before);
  tamper(site, `update journal set steps = replace(steps, 'lamp = 0', 'lamp = 5') where seq = 8`);
  const tampered = await castellan(['replay', site]);
  expect(tampered.code).toBe(1);
  expect(tampered.stdout).toMatch(
    /^input 8 at .*\n {2}recorded: command IO k.lamp = 5\n {2}replayed: command IO k.lamp = 0\n/,
  );
});

test('replay --with lists the changes, and says that reports do not react', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const other = makeSite({ 'events.txt': RULES.replace('60', '90') });
  const { code, stdout } = await castellan(['replay', site, '--with', other]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^moved +\S+T10:02:00\S+ IO k.lamp = 0 +to \S+T10:02:30\S+ +\(events.txt:2\)\n/);
  expect(stdout).toContain('recorded reports do not react');
});

test('why prints the chain, and with --rule the term that failed', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const chain = await castellan(['why', site, 'K.LAMP']);
  expect(chain.stdout).toMatch(
    /k.motion = 1[^]*events.txt:1[^]*restarted[^]*events.txt:2[^]*IO k.lamp = 0 \(was 1\)\n$/,
  );
  const rule = await castellan(['why', site, '--rule', 'events.txt:1']);
  expect(rule.stdout).toMatch(/false \$away = 0 +\(\$away was "1" since .*<- failed/);
});

test('log filters by time, name and rule', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const seqs = async (...args: string[]) =>
    jsonLines((await castellan(['log', site, '--json', ...args])).stdout).map(({ seq }) => seq);
  expect(await seqs('--name', 'K.lamp')).toEqual([3, 4, 8, 9]);
  expect(await seqs('--rule', 'events.txt:2')).toEqual([8]);
  expect(await seqs('--from', '2026-06-01 10:01:05', '--to', '2026-06-01 10:02', '--last', '4')).toEqual([7, 8, 9, 10]);
});

test('a bundle replays and explains away from its site, and its scenario passes', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const [bundle, scenario] = ['incident.jsonl', 'incident.txt'].map((name) => join(tempFolder(), name));
  await castellan(['bundle', site, '--output', bundle]);
  expect(statSync(bundle).mode & 0o777).toBe(0o600);
  expect((await castellan(['replay', bundle])).stdout).toBe('identical: 14 inputs, 2 commands\n');
  expect((await castellan(['why', bundle, 'k.lamp'])).stdout).toContain('events.txt:2');
  await castellan(['bundle', bundle, '--scenario', '--output', scenario]);
  expect(readFileSync(scenario, 'utf8')).toContain('\nexpect IO k.lamp = 0\n');
  expect((await castellan(['simulate', site, scenario])).code).toBe(0);
  const cut = join(writeFiles(tempFolder(), { cut: readFileSync(bundle).subarray(0, -30) }), 'cut');
  expect(await castellan(['replay', cut])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/cut:17: .*cut off/),
  });
});

test('mistakes get one line and exit 2', async () => {
  const { site } = await recordScenario(RULES, STEPS);
  const cases: [string[], string][] = [
    [['replay', makeSite()], 'has this site run yet'],
    [['replay', site, '--from', 'soon'], 'is not a time'],
    [['replay', site, '--from', '2027-01-01'], 'no input in that range'],
    [['replay', site, '--until', '99'], 'it holds 1 to 14'],
    [['log', site, '--from', '2026-06-02', '--to', '2026-06-01'], 'must not be earlier'],
    [['why', site], 'give a NAME'],
    [['bundle', site, '--output', join(site, 'no/such/folder')], 'cannot be written'],
    [['inspect', site], 'is not running'],
  ];
  for (const [args, message] of cases) {
    const { code, stderr } = await castellan(args);
    expect([code, stderr.split('\n').length, stderr]).toEqual([2, 2, expect.stringContaining(message)]);
  }
});

test('beside a real controller, across a kill and a reload, log follows and the journal replays', async () => {
  const rules = 'USER go : $n + 1, IO k.1 = $n, WAIT 0.05, LOG "done " $n';
  const site = makeSite({ 'events.txt': rules });
  const first = await runSite(site);
  const follower = startCastellan(['log', site, '--follow']);
  await first.event('USER go = "two\u001blines"');
  await follower.printed(/LOG done 1/);
  await first.kill();
  const second = await runSite(site);
  writeFiles(site, { 'events.txt': rules.replace('+ 1', '+ 10') });
  await follower.printed(/the site was reloaded/);
  await second.event('USER go');
  await follower.printed(/LOG done 11/);
  expect(follower.output.stdout).toContain('two\\u001blines');
  expect(await castellan(['replay', site])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^identical.* 4 commands/),
  });
});

test('a running controller applies the bounds in site.yaml', async () => {
  const steps = `start 2020-01-01\n${'event USER go\nwait 1d\n'.repeat(20)}`;
  const { site } = await recordScenario('USER go : $n + 1', steps, {
    'site.yaml': `${DUMMY_SITE}journal: { keepDays: 5 }`,
  });
  await runSite(site);
  await expect.poll(() => historyOf(site).journal.edge('asc').seq).toBeGreaterThan(15);
  expect((await castellan(['replay', site])).stdout).toMatch(/^identical/);
});
