import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceOn, startMosquitto } from '../support/brokers.js';
import { blocksOf, manualPage } from '../support/manual.js';
import { CLI, freePort, startProcess } from '../support/processes.js';
import { tempFolder } from '../support/sites.js';

/** The lines in this order, with any others between them. */
const patternOf = (lines: string[]) =>
  new RegExp(lines.map((line) => line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*')).join('[^]*'));

test("the tutorial's commands print what it shows, on a real broker", async () => {
  const [folder, port] = [tempFolder(), await freePort()];
  const heater = await deviceOn((await startMosquitto(port)).url, 'home/heater/set');
  mkdirSync(join(folder, 'bin'));
  writeFileSync(join(folder, 'bin', 'castellan'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`);
  chmodSync(join(folder, 'bin', 'castellan'), 0o755);
  const shell = (command: string) =>
    startProcess('sh', ['-c', `cd "${folder}" && exec ${command} 2>&1`], {
      PATH: `${join(folder, 'bin')}:${process.env.PATH}`,
      CASTELLAN_TOKEN: undefined,
    });
  const outcome = async (command: string) => {
    const { ended, output } = shell(command);
    return { code: await ended, printed: output.stdout };
  };

  let commands = 0;
  for (const { language, text } of blocksOf(manualPage('tutorial.md').replaceAll('1883', String(port)))) {
    const file = /^# (house\/\S+)\n/.exec(text)?.[1];
    if (file) writeFileSync(join(folder, file), text);
    for (const part of language === 'console' ? text.split(/^\$ /m).slice(1) : []) {
      const [command, ...lines] = part.trimEnd().split('\n');
      const shown = { code: 0, printed: expect.stringMatching(patternOf(lines)) };
      commands++;
      if (command.startsWith('castellan run')) {
        await shell(`${command} --port 0`).printed(patternOf(lines));
        await expect.poll(() => outcome('castellan status house --strict')).toMatchObject({ code: 0 });
      } else if (/^castellan (?:status|why|alarms house)/.test(command)) {
        // A person types more slowly than a message travels.
        await expect.poll(() => outcome(command), { message: command }).toEqual(shown);
      } else expect(await outcome(command), command).toEqual(shown);
    }
  }
  expect(commands).toBeGreaterThan(10);
  expect(heater.heard).toContain('home/heater/set 1');

  await outcome("sed -i 's/21, 17/21, 20/' house/events.txt");
  const failed = await outcome('castellan simulate house house/scenario.txt');
  expect(failed).toEqual({ code: 1, printed: expect.stringContaining('scenario.txt:6: expected IO bus.heater = 0') });
});
