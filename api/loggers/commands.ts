import { type Command, Option } from 'commander';
import { RESOLUTIONS } from '../../machines/loggers/periods.js';
import { lazyAction, siteCommand, URL_OPTION } from '../cli/conventions.js';
import { withRangeWords } from '../cli/range-options.js';
import { FORMATS } from './table-text.js';

export function loggerCommands(program: Command): void {
  const exporting = siteCommand(program, 'export', "print a data logger's totals or samples")
    .argument('<LOGGER>', 'its name in site.yaml')
    .addOption(new Option('--by <PERIOD>', 'what a row stands for').choices(RESOLUTIONS).default('day'))
    .addOption(new Option('--format <FORMAT>', 'how to write the rows').choices(FORMATS).default('csv'))
    .option('--from <T>', 'only rows that start at or after this time')
    .option('--to <T>', 'only rows that start before this time');
  withRangeWords(exporting, false).action(lazyAction(() => import('./export-command.js'), 'exportLogger'));
  const correct = siteCommand(program, 'correct', 'correct a data logger of a running site, or list its corrections')
    .argument('<LOGGER>', 'its name in site.yaml')
    .option('--replaced [READING]', 'its meter is a new one, which counts from READING or from its next reading')
    .option('--from <T>', 'the first hour to correct')
    .option('--to <T>', 'where those hours end')
    .option('--set <AMOUNT>', 'what was really used in them')
    .option('--erase', 'remove them')
    .option('--move-to <T>', 'when the first of them really began')
    .option('--reason <TEXT>', 'kept with the record')
    .option(...URL_OPTION);
  withRangeWords(correct, false).action(lazyAction(() => import('./correct-command.js'), 'correctLogger'));
}
