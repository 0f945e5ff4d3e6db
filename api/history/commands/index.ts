import { InvalidArgumentError, Option, type Command } from 'commander';
import { lazyAction, siteCommand } from '../../cli/conventions.js';
import { withDayWord, withRangeWords } from '../../cli/range-options.js';

function parseCount(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 up.');
  return Number(text);
}

function rangeCommand(program: Command, name: string, description: string): Command {
  const command = siteCommand(program, name, description)
    .option('--from <T>', 'the first time (default: the start of the journal)')
    .option('--to <T>', 'the last time (default: its end)');
  return withRangeWords(command, true);
}

export function historyCommands(program: Command): void {
  rangeCommand(program, 'log', 'print the journal; SITE may also be a bundle')
    .option('--name <NAME>', 'only inputs that touch this datapoint, variable, timer, group, alarm or server')
    .option('--rule <FILE:LINE>', 'only inputs that ran this rule')
    .option('--last <N>', 'only the last N of them', parseCount)
    .option('--all', 'on a terminal: the whole journal, and also inputs in which nothing happened')
    .addOption(new Option('--follow', 'go on printing what comes').conflicts('to'))
    .option('--json', 'print each input as a line of JSON')
    .action(lazyAction(() => import('./log.js'), 'printLog'));
  const history = siteCommand(
    program,
    'history',
    'print the changes of a datapoint or variable as CSV; SITE may also be a bundle',
  )
    .argument('<NAME>', 'a datapoint or a variable')
    .option('--from <T>', 'the first time (default: as far back as it is kept)')
    .option('--to <T>', 'the last time (default: now)')
    .option('--hourly', "print each hour's minimum, mean and maximum, which are kept for years");
  withRangeWords(history, true).action(lazyAction(() => import('./trend.js'), 'printTrend'));
  const why = siteCommand(
    program,
    'why',
    'explain the last change of a datapoint or variable; SITE may also be a bundle',
  )
    .argument('[NAME]', 'a datapoint or a variable')
    .option('--rule <FILE:LINE>', 'in place of NAME: explain why this rule did not fire')
    .option('--at <T>', 'the last change up to this time (default: now)')
    .option('--json', 'print the answer as JSON');
  withDayWord(why).action(lazyAction(() => import('./why.js'), 'explain'));
  rangeCommand(program, 'replay', 'run the journal again and compare; SITE may also be a bundle')
    .option('--with <OTHER_SITE>', 'list what other rules or schedules would have changed')
    .addOption(
      new Option('--until <SEQ>', 'print the state of every actor after this input')
        .argParser(parseCount)
        .conflicts(['with', 'to']),
    )
    .option('--json', 'print the result as JSON')
    .action(lazyAction(() => import('./replay.js'), 'replay'));
  rangeCommand(program, 'bundle', 'write a range of the journal as one file that replays anywhere')
    .option('--scenario', 'write it as a scenario for simulate instead')
    .option('--output <FILE>', 'where to write (default: standard output)')
    .action(lazyAction(() => import('./bundle.js'), 'writeBundle'));
}
