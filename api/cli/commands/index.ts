import { type Command, Option } from 'commander';
import { lazyAction, parsePort, siteCommand, URL_OPTION } from '../conventions.js';
import { withRangeWords } from '../range-options.js';
import { runSite } from './run.js';

export function coreCommands(program: Command): void {
  program
    .command('init')
    .description('write a small working site')
    .argument('<SITE>', 'the folder to make')
    .addOption(new Option('--example <NAME>', 'start from a whole building').choices(['school', 'villa']))
    .action(lazyAction(() => import('./init.js'), 'initSite'));
  siteCommand(program, 'run', 'run a site')
    .option('--port <N>', 'the port to serve on; 0 picks a free one (default: http.port, or 8080)', parsePort)
    .option('--host <H>', 'the address to serve on (default: http.host, or 127.0.0.1)')
    .option('--json', 'log JSON lines')
    .action(runSite);
  siteCommand(program, 'check', "find the faults in a site's files").action(
    lazyAction(() => import('./check.js'), 'printFindings'),
  );
  program
    .command('simulate')
    .description('run a scenario on the virtual clock')
    .argument('<SITE>', "the site's folder")
    .argument('<SCENARIO>', 'a file of steps')
    .option('--data <DIR>', 'keep the journal and the state there (default: in memory)')
    .action(lazyAction(() => import('./simulate.js'), 'simulateSite'));
  const schedule = siteCommand(program, 'schedule', 'list the coming changes of the schedule groups')
    .argument('[GROUP]', 'only this group')
    .option('--from <T>', 'where to start (default: now)')
    .option('--to <T>', 'where to end, not included (default: a week later)');
  withRangeWords(schedule, false).action(lazyAction(() => import('./schedule.js'), 'listChanges'));
  siteCommand(program, 'status', "show a running site's problems, alarms, servers, timers and values")
    .argument('[FILTER]', 'only what has this in its name')
    .option('--strict', 'exit with 1 while a server is not online, a rule has an error or an alarm is raised')
    .option('--json', 'print the whole state as JSON')
    .option(...URL_OPTION)
    .action(lazyAction(() => import('./status.js'), 'showStatus'));
  siteCommand(program, 'send', 'send an event, or actions, to a running site')
    .argument('<TEXT...>', 'spelled as in a rule, such as "USER scene = night"')
    .option('--actions', 'run TEXT as actions, such as "IO k.1 = 1"')
    .option(...URL_OPTION)
    .action(lazyAction(() => import('./send.js'), 'sendText'));
}
