import type { Command } from 'commander';
import { commandPath } from './wrong-place.js';

/** The commands by task, each with an example. */
const TASKS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  'Build a site:': {
    init: 'my-site --example school',
    check: 'my-site',
    probe: 'my-site plc',
    import: 'my-site knx house.knxproj',
    migrate: 'my-site --dry-run',
    schema: 'site > site.schema.json',
  },
  'Try it out:': {
    simulate: 'my-site my-site/scenario.txt',
    explore: 'my-site --seconds 60 --output bad-day.txt',
    schedule: 'my-site heating --on tomorrow',
    emulate: 'dali',
    'emulate duelux': '--port 5020',
    'emulate dali': '--lamps 16',
  },
  'Run it:': {
    run: 'my-site --port 8081',
    status: 'my-site boiler',
    send: 'my-site "USER scene = night"',
    alarms: 'my-site',
    'alarms list': 'my-site',
    'alarms acknowledge': 'my-site freezer',
    'alarms shelve': 'my-site freezer --for 8h',
    'alarms unshelve': 'my-site freezer',
    script: 'status my-site',
    'script cmd': 'my-site 1 --program panel',
    'script stop': 'my-site',
    'script start': 'my-site',
    'script status': 'my-site',
  },
  'Find out what happened:': {
    why: 'my-site k.heater --at 07:00',
    log: 'my-site --since 2h',
    history: 'my-site k.room --on yesterday',
    export: 'my-site water --since 30d',
    inspect: 'my-site --filter timer',
    replay: 'my-site --on yesterday --with new-site',
    bundle: 'my-site --on yesterday --output incident.bundle',
  },
  'Look after it:': {
    service: 'my-site > castellan.service',
    user: 'list my-site',
    'user list': 'my-site',
    'user add': 'my-site caretaker --role operator',
    'user set': 'my-site caretaker --role viewer',
    'user password': 'my-site caretaker',
    'user remove': 'my-site caretaker',
    backup: 'my-site /media/usb/',
    restore: 'my-site /media/usb/castellan.db',
    correct: 'my-site water --on yesterday --set 300 --reason "a misread meter"',
    tunnel: 'https://board.example.org:8080 dali --port 5020',
  },
};

/** Groups the commands in `--help`, and ends each one's own help with its example. */
export function addHelp(program: Command): void {
  const rows = Object.entries(TASKS).flatMap(([task, examples]) =>
    Object.entries(examples).map(([path, example]) => ({ task, path: `${program.name()} ${path}`, example })),
  );
  const placeOf = (command: Command): number => rows.findIndex(({ path }) => path === commandPath(command));
  const describe = (command: Command): void => {
    const row = rows[placeOf(command)];
    if (row && command.parent === program) command.helpGroup(row.task);
    if (row) command.addHelpText('after', `\nExample:\n  ${row.path} ${row.example}`);
    command.commands.forEach(describe);
  };
  program.commands.forEach(describe);
  (program.commands as Command[]).sort((a, b) => placeOf(a) - placeOf(b));
  program.commandsGroup('More:').helpCommand(true);
  program.addHelpText(
    'after',
    '\nExample:\n  castellan init my-site && castellan run my-site\n\nThe manual starts at docs/tutorial.md.',
  );
}
