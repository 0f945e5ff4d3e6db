import type { Command } from 'commander';
import { lazyAction, siteCommand } from '../cli/conventions.js';

export function importCommands(program: Command): void {
  siteCommand(program, 'import', "add an I/O server's points to site.yaml")
    .argument('<SERVER>', 'its name under ioServers')
    .argument('[FILE]', 'for KNX: an ETS project, or a CSV, XML or ESF export of its group addresses')
    .option('--dry-run', 'show what would be added, and write nothing')
    .option('--json', 'print all that was found as a JSON array')
    .option('--encoding <NAME>', "the file's code page, such as windows-1250 (default: detected)")
    .action(lazyAction(() => import('./import-command.js'), 'importPoints'));
}
