// What the command line tells a person, beyond the output that programs rely on.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { coreCommands } from '../../api/cli/commands/index.js';
import { addHelp } from '../../api/cli/help.js';
import { FEATURES } from '../../api/features.js';
import { check, simulate } from '../../api/index.js';
import { parseTypedTime } from '../../machines/calendar/typed-time.js';
import { Zone } from '../../machines/calendar/zone.js';
import { castellan, CLI, runSite, startProcess } from '../support/processes.js';
import { DUMMY_SITE, makeSite, tempFolder } from '../support/sites.js';

const DEAD_SERVER = `${DUMMY_SITE}  plc: { type: modbus, host: 127.0.0.1, port: 1 }\n`;
const RULES = `USER hall : IO k.lamp = on, $n + 1
IO k.t > 25 : $hot = 1
USER pump : IO plc.1.5 = writesingleregister:3
USER lock : LOCK k.lamp = off, $locked = 1`;

test('send tells which rules fired and what was sent, or why nothing was', async () => {
  const site = makeSite({ 'site.yaml': DEAD_SERVER, 'events.txt': RULES });
  const { call } = await runSite(site);
  const sent = await castellan(['send', site, 'USER hall']);
  expect(sent).toMatchObject({ code: 0, stdout: expect.stringMatching(/^committed as input \d+\n$/) });
  expect(sent.stderr).toBe('fired events.txt:1\nsent IO k.lamp = on\n');
  expect((await castellan(['send', site, 'USER hal'])).stderr).toBe(
    'nothing listened: no rule names USER hal; did you mean USER hall?\n',
  );

  const remarksOn = async (event: string) =>
    (await call('/api/events', { event, explain: true })).body.remarks.join('\n');
  expect(await remarksOn('IO kk.t = 1')).toContain('no server "kk"; did you mean k?');
  expect(await remarksOn('IO k.lamp = off')).toContain(
    'switched nothing; to switch it, send --actions "IO k.lamp = off"',
  );
  expect(await remarksOn('IO k.t = 20')).toBe(
    'no rule fired: IO k.t is named at events.txt:2, but no condition became true',
  );
  expect(await remarksOn('IO k.t = 20')).toContain('it had that value already');
  expect(await remarksOn('IO k.t = 30')).toBe('');
  expect(await remarksOn('USER pump')).toBe('plc is not online, so its commands wait');
  await remarksOn('USER lock');
  expect(await remarksOn('USER hall')).toBe('IO k.lamp = on is held back by the lock of events.txt:4');
  expect(Object.keys((await call('/api/events', { event: 'USER hall' })).body)).toEqual(['seq']);
});

test('status leads with what is wrong, which fails it only with --strict, and takes a filter', async () => {
  const site = makeSite({ 'site.yaml': DEAD_SERVER, 'events.txt': `${RULES}\nUSER b : LGO b` });
  await (await runSite(site)).event('USER hall');
  const plain = await castellan(['status', site, 'LAMP']);
  expect(plain).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^running at .*\n\nDatapoints\n {2}k.lamp {2}on\n$/),
  });
  expect(plain.stderr).toMatch(/^2 problems:\n {2}the server plc is not online.*\n {2}events.txt:5:10: error/);
  expect((await castellan(['status', site, '--strict', '--json'])).code).toBe(1);
});

test('an alarm fails --strict while it is raised, and that of an ordinary rule until it is acknowledged', async () => {
  const site = makeSite({ 'events.txt': 'WHILE $hot = 1 : ALARM hot "Hot"\nUSER door : ALARM door "Forced"' });
  const { event, call } = await runSite(site);
  const problemsAfter = async (done: Promise<unknown>) => (await done, (await call('/api/site')).body.problems);
  expect(await problemsAfter(event('$hot = 1'))).toEqual(['the alarm hot is raised: Hot']);
  expect(await problemsAfter(event('$hot = 0'))).toEqual([]);
  expect(await problemsAfter(event('USER door'))).toEqual(['the alarm door is raised: Forced']);
  expect(await problemsAfter(call('/api/alarms/door/acknowledge', {}))).toEqual([]);
  expect(await castellan(['status', site, '--strict'])).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  ['07:00', '2026-03-30T07:00:00+02:00'],
  ['Yesterday', '2026-03-29T00:00:00+01:00'],
  ['yesterday 7:30:15', '2026-03-29T07:30:15+02:00'],
  ['today 24:00', '2026-03-31T00:00:00+02:00'],
  ['tomorrow', '2026-03-31T00:00:00+02:00'],
  ['2h ago', '2026-03-29T22:30:00+02:00'],
  ['now', '2026-03-30T00:30:00+02:00'],
  ['2026-06-05 21:00', '2026-06-05T21:00:00+02:00'],
  ...['', '25:00', '7', 'ago', 'yesterday7:00', '99999999999d ago'].map((text) => [text, undefined]),
])('just after midnight on the day after the clocks changed, "%s" is %s', (text, expected) => {
  const zone = new Zone('Europe/Vienna');
  const at = parseTypedTime(text, zone, Date.parse('2026-03-29T22:30:00Z'));
  expect(at && zone.format(at)).toBe(expected);
});

test('--on and --since choose a range, and an empty one says why', async () => {
  const site = makeSite({
    'site.yaml': `${DUMMY_SITE}dataLoggers:\n  water: { type: range }\n`,
    'events.txt': 'USER n : $n + 1, DATALOGGER water = $n',
    'schedules.yaml':
      "- { group: a, kind: trigger, start: '00:00' }\n- { group: b, kind: trigger, start: '08:00', days: mon }",
  });
  const scenario = 'start 2026-06-04 23:59\nevent USER n\nwait 1m\nevent USER n\nwait 1d\nevent USER n';
  await simulate({ site, scenario, data: join(site, 'data') });
  const run = (command: string, ...args: string[]) => castellan([command, site, ...args]);
  const [day, why, rows, changes, early, late, idle, hours, group, both] = await Promise.all([
    run('log', '--on', '2026-06-05', '--name', '$n'),
    run('why', '$n', '--on', '2026-06-05'),
    run('export', 'water', '--on', '2026-06-05'),
    run('schedule', 'a', '--on', '2026-06-05'),
    run('log', '--on', '2026-06-01'),
    run('replay', '--since', '1s'),
    run('history', '$n', '--on', '2026-06-05', '--from', '07:00', '--to', '08:00'),
    run('export', 'water', '--on', '2026-06-01'),
    run('schedule', 'b', '--on', '2026-06-05'),
    run('log', '--on', 'today', '--from', '2026-06-05'),
  ]);
  expect(day.stdout.match(/event \$n = \d/g)).toEqual(['event $n = 2']);
  expect(why.stdout).toMatch(/^\$n became 2 /);
  expect(rows.stdout.trim().split('\n').slice(1)).toEqual(['2026-06-05T00:00:00+00:00,2,2,2']);
  expect(changes.stdout.match(/.*= ON/g)).toEqual(['2026-06-05T00:00:00+00:00 TIMER a = ON']);
  expect(early.stderr).toContain('the journal begins later, at 2026-06-04T23:59:00+00:00');
  expect(late.stderr).toContain("the journal's last input is at 2026-06-06T00:00:00+00:00");
  expect(idle.stderr).toContain('nothing happened from 2026-06-05T07:00:00+00:00 to 2026-06-05T08:00:00+00:00');
  expect(hours.stderr).toContain('water has data from 2026-06-04');
  expect(group.stderr).toContain('b stays OFF, since none of its rules is valid then');
  expect(both).toMatchObject({ code: 2, stderr: expect.stringContaining('beside --on, --from is a time of day') });
});

test('swapped arguments and a wrong --data get their real cause', async () => {
  const site = makeSite({ 'day.txt': 'start 2026-06-05 10:00' });
  await simulate({ site, scenario: 'start 2026-06-05 10:00', data: join(site, 'data') });
  const cases: [string[], string][] = [
    [['send', 'USER', 'hall'], 'there is no site folder "USER"'],
    [['send', 'USER hall', site], `the site's folder comes first: castellan send ${site} 'USER hall'`],
    [['simulate', `${site}/day.txt`, site], `castellan simulate ${site} ${site}/day.txt`],
    [['status', site, '--data', `${site}/dta`], "does not exist; the site's own is"],
    [['log', site, '--data', site], "holds no database; the site's own is"],
    [['status', join(site, 'data')], 'is a data folder'],
    [['status', site], `is not running; start it with castellan run ${site}`],
  ];
  const results = await Promise.all(cases.map(([args]) => castellan(args)));
  expect(results).toMatchObject(cases.map(([, cause]) => ({ code: 2, stderr: expect.stringContaining(cause) })));
});

test('send tells of a FOR that has begun, and why names the rule of an output that was never written', async () => {
  const site = makeSite({ 'events.txt': 'WHILE IO k.t > 0 FOR 20m : ALARM warm "Warm"\nUSER on : IO k.valve = 1' });
  await runSite(site);
  expect((await castellan(['send', site, 'IO k.t = 3'])).stderr).toMatch(/a FOR is counting at events.txt:1\n$/);
  expect((await castellan(['send', site, 'IO k.t = -3'])).stderr).not.toContain('FOR');
  expect((await castellan(['send', site, 'RELEASE k.valve'])).stderr).toContain('add --actions');
  expect((await castellan(['why', site, 'k.valve'])).stderr).toContain("so ask why --rule 'events.txt:2'");
});

test.each([
  ['IO k.window = Open : LOG a', ['k.window never reads "Open"; that is the console\'s word for 1, so write 1']],
  ['IO k.window = 1 OR IO k.fan = on OR IO k.mode = eco : LOG a', []],
  ['ALARM bus.dali.1 = ON OR ALARM never.events.txt = ON : LOG a', []],
  ['TIME = 0800 : WAIT 0 WITHIN 20, LOG a', [expect.stringMatching(/does not stop a rule that starts late.*\$LATE\$/)]],
  ['DAY WITHIN 20 : LOG a', [expect.stringMatching(/only WAIT and PROGRAMTIMER take WITHIN.*\$LATE\$/)]],
])("check catches a newcomer's slip: %s", async (rule, expected) => {
  const points =
    'k.window: { states: { 0: shut, 1: open } }, k.fan: { states: { 1: on } }, k.mode: { states: { eco: Eco } }';
  const findings = await check(makeSite({ 'site.yaml': `${DUMMY_SITE}points: { ${points} }\n`, 'events.txt': rule }));
  expect(findings.map(({ message, hint }) => `${message}; ${hint}`)).toEqual(expected);
});

test.runIf(existsSync('/dev/full'))('output that a full disk does not take is an error', async () => {
  const { ended, output } = startProcess('sh', ['-c', '"$0" "$1" schema site > /dev/full', process.execPath, CLI]);
  expect([await ended, output.stderr]).toEqual([2, expect.stringContaining('the output could not be written')]);
});

function everyCommand() {
  const program = new Command('castellan').exitOverride();
  coreCommands(program);
  for (const { commands } of FEATURES) commands?.(program);
  addHelp(program);
  const all = (command: Command): Command[] => command.commands.flatMap((each) => [each, ...all(each)]);
  return { program, commands: all(program) };
}

test('the help groups the commands by task, and each has an example that it accepts', async () => {
  const { program, commands } = everyCommand();
  expect(program.helpInformation()).toMatch(/Build a site:\n {2}init[^]*Find out what happened:\n {2}why/);
  expect(program.helpInformation()).not.toContain('Commands:');
  for (const command of commands) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const example = /\nExample:\n {2}castellan (.*)\n$/.exec(help)?.[1].replace(/ > .*/, '');
    expect(example, command.name()).toContain(command.name());
    // The examples name other machines, so they are parsed and never run.
    const fresh = everyCommand();
    let runs = 0;
    for (const each of fresh.commands) if (each.commands.length === 0) each.action(() => void runs++);
    await fresh.program.parseAsync(example!.match(/"[^"]*"|\S+/g)!, { from: 'user' });
    expect(runs, example).toBe(1);
  }
});

test.each(['school', 'villa'])('init starts from the %s, with its commands aimed at the new folder', async (name) => {
  const site = join(tempFolder(), 'mine');
  const { code, stdout } = await castellan(['init', site, '--example', name]);
  expect([code, await check(site), existsSync(join(site, 'data'))]).toEqual([0, [], false]);
  const [, scenario] = /castellan simulate \S+ (\S+)/.exec(stdout)!;
  expect((await simulate({ site, scenario: readFileSync(scenario, 'utf8') })).failures).toEqual([]);
  expect(readFileSync(join(site, name === 'school' ? 'README.md' : 'events.txt'), 'utf8')).toContain(`send ${site} `);
  expect(await castellan(['init', site, '--example', name])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('already exists'),
  });
});
