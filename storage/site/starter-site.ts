import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { messageOf, oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { CONFIG_FILES, machineZone } from './config-file.js';

type NewFiles = Readonly<Record<string, string>>;

const IGNORED = { '.gitignore': 'data/\nlogs/\n' };
/** What running an example leaves in its folder, and what starts it from a clone. */
const NOT_COPIED = /^(?:(?:data|logs)(?:\/|$)|start\.js$|\.)/;

/** An example's files, with the commands in their comments aimed at the new folder. */
export function exampleFiles(example: string, folder: string): NewFiles {
  const names = readdirSync(example, { recursive: true, encoding: 'utf8' })
    .map((name) => name.replaceAll(sep, '/'))
    .filter((name) => !NOT_COPIED.test(name) && statSync(join(example, name)).isFile());
  const textOf = (name: string): string =>
    readFileSync(join(example, name), 'utf8').replaceAll(`examples/${basename(example)}`, () => oneLine(folder));
  return { ...Object.fromEntries(names.sort().map((name) => [name, textOf(name)])), ...IGNORED };
}

export const starterFiles = (): NewFiles => ({
  'site.yaml': `version: 1
timezone: ${machineZone()}
# DAY, NIGHT, sunrise and sunset need to know where the site is.
# location: { latitude: 45.46, longitude: 9.19 }

ioServers:
  # A dummy server has no hardware behind it, and reports each write back.
  k: { type: dummy, lights: 2 }
`,
  'events.txt': `# A rule is   condition : action, action   and takes effect when you save this file.

# The hall light stays on for two minutes after the last press, even across a power cut.
USER hall : IO k.light.1 = on, PROGRAMTIMER hall = RESET 120, $presses + 1
PROGRAMTIMER hall : IO k.light.1 = off
IO k.light.1 : LOG "hall light: " IO k.light.1

# Those rules answer a change. A WHILE rule keeps a state, so it is also right at the first start and after an edit.
# The group porch is in schedules.yaml.
WHILE TIMER porch = ON : IO k.light.2 = on ELSE IO k.light.2 = off

# A thermostat. To try it, send the event   IO k.room = 18
DEFAULT $set = 21
WHILE IO k.room < CALC($set - 0.3) UNTIL IO k.room > CALC($set + 0.3) OR STALE k.room :
  IO k.heater = 1 ELSE IO k.heater = 0
`,
  'schedules.yaml': `- { group: porch, kind: daily, start: "19:00", end: "23:00" }
`,
  'scenario.txt': `# A rehearsal on the virtual clock.
start 2026-06-05 18:00
event USER hall
expect IO k.light.1 = on
crash 1m
wait 1m
expect IO k.light.1 = off
until 2026-06-05 19:00
expect IO k.light.2 = on
event IO k.room = 18
expect IO k.heater = 1
event STALE k.room
expect IO k.heater = 0
`,
  ...IGNORED,
});

/** Returns the files' names. It never overwrites anything. */
export function writeNewSite(folder: string, given: NewFiles): string[] {
  const isThere = (name: string): boolean => existsSync(join(folder, name));
  const files = Object.entries(given).filter(([name]) => name !== '.gitignore' || !isThere(name));
  const taken = [...CONFIG_FILES, ...files.map(([name]) => name)].find(isThere);
  if (taken !== undefined) throw new UserError(`${join(folder, taken)} already exists, so nothing was written`);
  try {
    for (const [name, text] of files) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text, { flag: 'wx' });
    }
  } catch (error) {
    throw new UserError(`the site cannot be written to ${folder}: ${messageOf(error)}`);
  }
  return files.map(([name]) => name);
}
