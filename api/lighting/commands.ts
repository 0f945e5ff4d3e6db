import type { Command } from 'commander';
import { emulatorCommand, lazyAction, numberFrom, parsePort } from '../cli/conventions.js';

export function lightingCommands(program: Command): void {
  emulatorCommand(program, 'dali', 'a DALI bus behind a Lunatone and a Foxtron gateway')
    .option('--port <N>', "the Lunatone's port; 0 picks a free one", parsePort, 8081)
    .option(
      '--foxtron-port <N>',
      "the Foxtron's port, for line 1 (default: 8023, or a free one with --port 0)",
      parsePort,
    )
    .option('--lines <N>', 'how many lines', numberFrom(1, 4), 1)
    .option('--lamps <N>', 'how many lamps on each', numberFrom(0, 64), 8)
    .option('--paced', 'carry 30 frames a second, as a real bus does')
    .action(lazyAction(() => import('./emulate-dali.js'), 'emulateDali'));
}
