import type { Command } from 'commander';
import { lazyAction, numberFrom } from '../cli/conventions.js';

export function exploreCommands(program: Command): void {
  program
    .command('explore')
    .description('search for a scenario that breaks a NEVER line')
    .argument('<SITE>', "the site's folder")
    .option('--seconds <N>', 'how long to search', numberFrom(0.1, 86_400, false), 30)
    .option('--runs <N>', 'stop after this many runs, which is the same on any machine', numberFrom(1, 1e9))
    .option('--seed <N>', 'another seed takes other paths', numberFrom(0, 2 ** 32 - 1), 1)
    .option('--from <T>', 'the first day on which a run may start (default: 1 January of this year)')
    .option('--people', "also try people's own writes to outputs, and to variables that have a DEFAULT")
    .option('--output <FILE>', 'write the scenario there')
    .option('--json', 'print the result as JSON')
    .option('--data <DIR>', 'where downloaded calendars and discovered datapoints are read (default: SITE/data)')
    .action(lazyAction(() => import('./explore-command.js'), 'exploreCommand'));
}
