import { expect, test } from 'vitest';
import { apiAt, castellan, CLI, runSite, startProcess } from '../support/processes.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';

const [CTRL_C, CTRL_Q, CTRL_S] = ['\x03', '\x11', '\x13'];

test('the rules run on while the terminal takes no output, and the log catches up afterwards', async () => {
  const site = makeSite({ 'events.txt': 'USER go : $count + 1, LOG "line " $count " " $padding "."' });
  // util-linux's script gives the command a terminal, and types there what it reads.
  const command = `exec "${process.execPath}" "${CLI}" run "${site}" --port 0`;
  const terminal = startProcess('script', ['--quiet', '--return', '--command', command, '/dev/null']);
  const [, url] = await terminal.printed(/ready (\S+)\s/);
  const api = apiAt(url);
  const padding = 'x'.repeat(10_000);
  await api.actions(`$padding = ${padding}`);

  terminal.child.stdin.write(CTRL_S);
  for (let times = 0; times < 30; times++) expect((await api.event('USER go')).status).toBe(200);
  expect(terminal.output.stdout).not.toContain('line 30 ');

  terminal.child.stdin.write(CTRL_Q);
  await terminal.printed(/line 30 x+\./);
  const lines = terminal.output.stdout.match(/line \d+ x+\./g);
  expect(lines).toEqual(Array.from({ length: 30 }, (_, index) => `line ${index + 1} ${padding}.`));
  terminal.child.stdin.write(CTRL_C);
  expect(await terminal.ended).toBe(0);
});

const TOKYO = DUMMY_SITE.replace('UTC', 'Asia/Tokyo');

function onTerminal(...args: string[]) {
  const command = `stty rows 12 cols 200; exec "${process.execPath}" "${CLI}" ${args.join(' ')}`;
  return startProcess('script', ['--quiet', '--return', '--command', command, '/dev/null']);
}

async function screenOf(...args: string[]) {
  const { ended, output } = onTerminal(...args);
  await ended;
  return output.stdout.replaceAll('\r', '');
}

test("a terminal gets the site's time and the last screenful of the log, and a pipe gets UTC and all of it", async () => {
  const site = makeSite({
    'site.yaml': TOKYO,
    'events.txt': 'TIME = 0800 : IO k.bell = 1\nUSER n : $n + 1',
    'day.txt': `start 2026-06-05 07:00\n${'event USER n\n'.repeat(9)}until 2026-06-05 09:00\n`,
  });
  const day = `${site}/day.txt`;
  expect(await screenOf('simulate', site, day)).toContain('2026-06-05T08:00:00+09:00 IO k.bell = 1\n');
  const piped = await castellan(['simulate', site, day, '--data', `${site}/data`]);
  expect(piped.stdout).toBe('2026-06-04T23:00:00.000Z IO k.bell = 1\n');

  const screen = await screenOf('log', site);
  expect(screen).toMatch(/--all shows more[^]*command IO k.bell = 1[^]*the controller stopped\n$/);
  expect([screen.split('\n').length <= 12, screen.includes('TIME = 0859')]).toEqual([true, false]);
  expect((await screenOf('log', site, '--on', '2026-06-05')).match(/#\d+ event USER n/g)).toHaveLength(9);
  expect(await screenOf('log', site, '--all')).toContain('TIME = 0859');
  expect((await castellan(['log', site])).stdout).toMatch(/the controller started[^]*TIME = 0859/);

  await castellan(['backup', site]);
  expect(await screenOf('backup', site, '--list')).toMatch(/^\S+\+09:00 /);
});

test("on a terminal, a running site's times are its own, and inspect tells transitions in words", async () => {
  const site = makeSite({ 'site.yaml': TOKYO, 'events.txt': 'USER a : PROGRAMTIMER t = SET 1h, ALARM door "Open"' });
  const running = await runSite(site);
  const inspector = onTerminal('inspect', site);
  await inspector.printed(/connection k is online/);
  await running.event('USER a');
  await inspector.printed(/\+09:00 alarm door went from normal to raised/);
  expect(inspector.output.stdout).not.toContain('{');
  expect(await screenOf('status', site)).toMatch(/^1 problem:\n {2}the alarm door[^]* due \S+\+09:00 /);
  expect(await screenOf('alarms', site)).toMatch(/since \S+\+09:00,/);
  expect((await castellan(['status', site])).stdout).toMatch(/ due \S+Z /);
  await running.kill('SIGTERM');
  const terminal = onTerminal('run', site, '--port', '0');
  await terminal.printed(/ready \S+\s/);
  terminal.child.stdin.write(CTRL_C);
  expect([await terminal.ended, terminal.output.stdout]).toEqual([0, expect.stringMatching(/^\S+\+09:00 info /m)]);
});
