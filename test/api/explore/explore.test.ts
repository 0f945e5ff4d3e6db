import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { Rehearsal } from '../../../actors/exploration/rehearsal.js';
import { loadSite } from '../../../api/controller/load-site.js';
import { exploreSite } from '../../../api/explore/explore-site.js';
import { castellan } from '../../support/processes.js';
import { dedent, DUMMY_SITE, makeSite, tempFolder } from '../../support/sites.js';
import { consoleSite } from '../console/console-site.js';

/** Bounded by runs, so that no result depends on the machine's speed. */
const explore = (folder: string, options = {}) =>
  exploreSite({ folder, seed: 1, seconds: 100, runs: 300, from: '2026-01-01', ...options });
const siteOf = (rules: string, files = {}) => makeSite({ 'events.txt': dedent(rules), ...files });
const stepsIn = async (rules: string, options = {}, files = {}) =>
  (await explore(siteOf(rules, files), options)).finding?.scenario.trim().split('\n').slice(2);

const DROPPED_WAIT = `
  USER water AND NOT IO k.valve = 1 : IO k.valve = 1, WAIT 10m WITHIN 60, IO k.valve = 0
  NEVER IO k.valve = 1 FOR 30m`;
const SOUND = DROPPED_WAIT.replace(' WITHIN 60', '');

test('the command tells of a finding, and writes a scenario that fails under simulate', async () => {
  const [site, output] = [siteOf(DROPPED_WAIT), join(tempFolder(), 'bad-day.txt')];
  const { code, stdout } = await castellan(['explore', site, '--output', output]);
  expect(code).toBe(1);
  expect(stdout).toContain('events.txt:2 can be broken: NEVER IO k.valve = 1 FOR 30m');
  expect(stdout).toMatch(/USER water comes\. Actions: IO k\.valve = 1\.\n.*The power fails[^]*rule was dropped/);
  expect(stdout).toMatch(/Why:\n {2}IO k\.valve became 1[^]*rule events\.txt:1 {2}USER water/);
  expect(readFileSync(output, 'utf8')).toMatch(/^# Breaks events.txt:2.*\nstart .*\nevent USER water\ncrash \w+\n$/);
  expect(await castellan(['simulate', site, output])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('events.txt:2 is broken'),
  });
  expect(readdirSync(site).sort()).toEqual(['events.txt', 'site.yaml']);
});

test('with no finding it says what it tried and what it never reached, and claims no proof', async () => {
  const site = siteOf(`${SOUND}
  $mode = 1 AND $mode = 2 : LOG never
  USER auto : $mode = 1, IO k.pump = 0
  WHILE $mode = 3 : LOG three ELSE LOG other
  NEVER $mode = 1 AND IO k.pump = 7`);
  const output = join(tempFolder(), 'none.txt');
  const { code, stdout } = await castellan(['explore', site, '--runs', '60', '--output', output]);
  expect([code, existsSync(output)]).toEqual([0, false]);
  expect(stdout).toMatch(/That is no proof[^]*Tried 60 runs/);
  expect(stdout).toMatch(/Never reached 2 rules:\n {2}events.txt:3 .*\n {2}events.txt:5 /);
  expect(stdout.match(/.* never held/g)).toEqual(['In events.txt:6, IO k.pump = 7 never held']);
});

test('a misspelt name in a NEVER line is told of, also where it stands alone', async () => {
  const { finding, idleTerms, warnings } = await explore(
    siteOf(`USER on : IO k.heater = 1\nNEVER IO k.heater > 1\nNEVER IO kk.heater = 1`),
    { runs: 20 },
  );
  expect([finding, idleTerms]).toEqual([null, [{ rule: 'events.txt:3', text: 'IO kk.heater = 1' }]]);
  expect(warnings).toEqual([expect.stringMatching(/^events.txt:3.*kk/)]);
});

test('a switch on MQTT may report a failure word, and a register never does', async () => {
  const servers = `  bus: { type: mqtt, url: 'mqtt://127.0.0.1:1', subscribe: ['#'] }
  plc: { type: modbus, host: 127.0.0.1, port: 1 }\n`;
  const stepsFor = (point: string, test: string) =>
    stepsIn(
      `WHILE IO ${point} ${test} : IO k.heat = 1 ELSE IO k.heat = 0\nNEVER IO k.heat = 1 AND NOT IO ${point} ${test}`,
      { runs: 60 },
      { 'site.yaml': DUMMY_SITE + servers },
    );
  expect((await stepsFor('bus.key', '= 1'))?.at(-1)).toBe('event IO bus.key = unavailable');
  expect(await stepsFor('plc.1.10', '> 0')).toBeUndefined();
});

test('--json gives the result alone, and the search stops when its time is up', async () => {
  const { code, stdout } = await castellan(['explore', siteOf(SOUND), '--seconds', '0.2', '--json', '--seed', '7']);
  expect([code, JSON.parse(stdout)]).toMatchObject([0, { finding: null, seed: 7, neverLines: 1, unreached: [] }]);
});

test.each([
  ['USER a : LOG a', [], 'no NEVER line'],
  [`${SOUND}\n  USER b : LGO b`, [], 'events.txt:3'],
  [SOUND, ['--seconds', '0'], 'from 0.1 to 86400'],
  [SOUND, ['--seed', '1.5'], 'whole number'],
  [SOUND, ['--from', 'soon'], 'is not a time'],
  [SOUND, ['--output', 'SITE/events.txt'], 'a part of the site'],
  [SOUND, ['--output', 'SITE/missing/a.txt'], 'cannot be written'],
])('a search that would mean nothing is refused: %#', async (rules, flags, error) => {
  const site = siteOf(rules);
  const result = await castellan(['explore', site, ...flags.map((flag) => flag.replace('SITE', site))]);
  expect([result.code, result.stderr]).toEqual([2, expect.stringContaining(error)]);
});

test('a seed repeats its runs, and another takes others', async () => {
  const site = siteOf(SOUND);
  const tried = async (seed: number) => ({ ...(await explore(site, { seed, runs: 40 })).tried, seconds: 0 });
  expect(await tried(5)).toEqual(await tried(5));
  expect(await tried(6)).not.toEqual(await tried(5));
});

test('a real server is stood in for, and never called', async () => {
  let calls = 0;
  const server = createServer((socket) => (calls++, socket.destroy())).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await new Promise((resolve) => server.once('listening', resolve));
  const settings = `${DUMMY_SITE}  plc: { type: modbus, host: 127.0.0.1, port: ${server.address().port} }\n`;
  const rules = `
    TIME : IO plc.1.10 = readholdingregisters:1
    IO plc.1.10 > 60 : IO k.fan = 1
    NEVER IO k.fan = 1`;
  const { finding, standIns, caveats } = await explore(siteOf(rules, { 'site.yaml': settings }));
  // A register that a rule only polls is still a sensor.
  expect(finding?.scenario).toMatch(/\ndevices answer\nevent IO plc.1.10 = 61\n$/);
  expect([standIns, calls]).toEqual([['plc'], 0]);
  expect(caveats.join()).toContain('stood in for plc');
});

test('outputs and settings are left alone, unless people are tried', async () => {
  const pump = 'USER stop : IO k.pump = 0\nNEVER IO k.pump = 1';
  expect(await stepsIn(pump, { runs: 60 })).toBeUndefined();
  expect(await stepsIn(pump, { people: true })).toEqual(['event USER k.pump = 1']);
  const setting = 'DEFAULT $limit = 20\nNEVER $limit > 30';
  expect(await stepsIn(setting, { runs: 30 })).toBeUndefined();
  expect(await stepsIn(setting, { people: true })).toEqual(['event $limit = 31']);
});

test.each([
  ['a reading that fails', 'WHILE NOT STALE k.t : $ok = 1 ELSE $ok = 0\nNEVER $ok = 0 AND IO k.t > 5', /STALE k.t/],
  ['a word', 'IO k.door = open : $seen = 1\nNEVER $seen = 1', /^event IO k.door = open$/],
  ['two close bounds', 'IO k.t > 20 AND IO k.t < 21 : $seen = 1\nNEVER $seen = 1', /^event IO k.t = 20.5$/],
  ['a formula', 'LET $f = IO k.c * 1.8 + 32\nNEVER $f > 200', /^event IO k.c = \d+$/],
  ['the condition of an if', 'LET $s = if(IO k.mode = eco, 16, 21)\nNEVER $s = 16', /^event IO k.mode = eco$/],
  ["an event's value", 'USER set : $s = $VALUE$\nNEVER $s > 30', /^event USER set = \d+$/],
  ['a call', 'HTTP "bell=front" : $seen = 1\nNEVER $seen = 1', /^event HTTP "bell=front"$/],
  ['a leak', 'LEAK main = ON : $a = 1\nLEAK main = OFF AND $a = 1 : $b = 1\nNEVER $b = 1', /= ON,.*= OFF$/],
  ['a server that is back', 'IOSTART k : $n + 1\nHSYCOSTART : $n = 0\nNEVER $n = 2', /^offline k,online k$/],
  ['a long count', 'DEFAULT $n = 0\nUSER up : $n + 1\nNEVER $n > 39', /^(event USER up,?){40}$/],
  ['an unlock', 'INIT : LOCK k.a = 0\nUSER free : UNLOCK k.a\nUSER on : IO k.a = 1\nNEVER IO k.a = 1', /free,.*on$/],
  [
    'an acknowledgement',
    'WHILE NOT $x = 1 : ALARM a "A"\nNEVER ALARM a = ON AND NOT UNACKNOWLEDGED a',
    /^do ACKNOWLEDGE a$/,
  ],
])('it takes its moves from the site: %s', async (_, rules, steps) => {
  expect((await stepsIn(rules))?.join()).toMatch(steps);
});

test('a sensor goes on reporting through a wait that is longer than its maxAgeMinutes', async () => {
  const files = { 'site.yaml': `${DUMMY_SITE}points:\n  k.wind: { maxAgeMinutes: 10 }\n` };
  const steps = await stepsIn(
    'HSYCOSTART : $starts + 1\nNEVER (IO k.wind < 8 AND NOT STALE k.wind) FOR 45m AND $starts = 1',
    {},
    files,
  );
  expect(steps?.filter((step) => step.startsWith('event IO k.wind')).length).toBeGreaterThanOrEqual(5);
});

test('it finds the one day of the year that matters', async () => {
  const { finding } = await explore(siteOf('NEVER $DATE:M$ = 7 AND $DATE:D$ = 19 AND IO k.a = 1'));
  expect(finding?.at).toMatch(/^2026-07-19/);
});

test('a run that needs over 50,000 inputs is given up', async () => {
  const rehearsal = new Rehearsal(await loadSite(siteOf('INIT : PROGRAMTIMER t = REPEAT 1')), 0);
  rehearsal.take({ verb: 'wait', durationMs: 49_990_000 });
  expect(rehearsal.supervisor).toBeDefined();
  rehearsal.take({ verb: 'wait', durationMs: 1e9 });
  expect([rehearsal.supervisor, rehearsal.inputs]).toEqual([undefined, 50_001]);
});

test.each(['school', 'villa'])('a short search finds no way to break the NEVER lines of the %s', async (name) => {
  const site = fileURLToPath(new URL(`../../../examples/${name}`, import.meta.url));
  const { finding, neverLines, tried } = await explore(site, { runs: name === 'school' ? 60 : 30 });
  expect(finding?.scenario).toBeUndefined();
  expect(Math.min(neverLines, tried.states / 10)).toBeGreaterThan(3);
});

test('the editor searches an unsaved file, one search at a time, while the rules go on', async () => {
  const { site, token, login } = await consoleSite({ 'events.txt': dedent(SOUND) });
  const search = (text: string, client = token) =>
    client.post('/api/console/rules/explore', { name: 'events.txt', text: dedent(text) });
  const both = await Promise.all([search(DROPPED_WAIT), search(DROPPED_WAIT)]);
  expect(both.map(({ status }) => status).sort()).toEqual([200, 429]);
  expect(both.find(({ status }) => status === 200)?.body.finding).toMatchObject({ rule: 'events.txt:2', steps: 2 });
  expect(readFileSync(join(site, 'events.txt'), 'utf8')).toBe(dedent(SOUND));
  expect((await token.get('/api/state')).body.points).not.toHaveProperty(['k.valve']);
  expect(await search('USER a : LOG a')).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('no NEVER line') },
  });
  expect((await search(DROPPED_WAIT, await login('otto'))).status).toBe(403);
});
