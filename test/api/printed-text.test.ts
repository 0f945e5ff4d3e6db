import { expect, test } from 'vitest';
import { tableText } from '../../api/loggers/table-text.js';
import { castellan, runSite } from '../support/processes.js';
import { makeSite, tempFolder, writeFiles } from '../support/sites.js';

// ESC and CSI start a terminal's commands, and the last reverses the text. JSON escapes only the first.
const CONTROLS = ['\u001b', '\u009b', '\u202e'];
const VALUE = `a${CONTROLS.join('[2J')}z`;

test('no command carries the control characters of a value to the terminal', async () => {
  const site = makeSite({ 'events.txt': 'USER go : $copy = $v, LOG $v' });
  const running = await runSite(site);
  await running.actions(`$v = "${VALUE}"`);
  await running.event('USER go');
  const commands = [['status'], ['log'], ['why', '$copy']].flatMap(([name, ...rest]) => [
    [name, site, ...rest],
    [name, site, ...rest, '--json'],
  ]);
  for (const args of [...commands, ['bundle', site]]) {
    const { stdout } = await castellan(args);
    expect(stdout, args.join(' ')).toContain('a\\u001b[2J\\u009b[2J\\u202ez');
    for (const control of CONTROLS) expect(stdout.includes(control), args.join(' ')).toBe(false);
  }
  for (const control of CONTROLS) expect(running.output.stderr.includes(control)).toBe(false);
});

test('nor does a dry run of migrate carry those of an old setting', async () => {
  const site = writeFiles(tempFolder(), {
    'hsyco.ini': `SmtpName = 127.0.0.1\nSmtpUser = ${VALUE}\nSmtpPassword = x\nOdd${VALUE} = ${VALUE}\n`,
  });
  const { code, stdout } = await castellan(['migrate', site, '--dry-run']);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/user: .*\\u202ez/)]);
  for (const control of CONTROLS) expect(stdout.includes(control)).toBe(false);
});

test('a JSON export spells out those of a heading, and still means the same', () => {
  const json = [...tableText({ columns: ['start', VALUE], pages: [[['noon', '1.5']]] }, 'json')].join('');
  for (const control of CONTROLS) expect(json.includes(control)).toBe(false);
  expect(JSON.parse(json)).toEqual([{ start: 'noon', [VALUE]: 1.5 }]);
});
