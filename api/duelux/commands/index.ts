import { Option, type Command } from 'commander';
import { MODELS } from '../../../drivers/duelux/signals.js';
import { emulatorCommand, lazyAction, parsePort } from '../../cli/conventions.js';

export function dueluxCommands(program: Command): void {
  emulatorCommand(program, 'duelux', 'a DALI gateway, for a server with "map: emulator"')
    .addOption(new Option('--model <MODEL>', 'which gateway').choices(MODELS).default('dlcp4'))
    .option('--port <N>', 'the port to serve on; 0 picks a free one', parsePort, 5020)
    .option('--installation <FILE>', 'what is connected (default: 8 lamps, 2 groups and 3 inputs on each channel)')
    .option('--print-map', 'print its register map, as a start for one of your own')
    .action(lazyAction(() => import('./emulate.js'), 'emulateDuelux'));
  program
    .command('tunnel')
    .description("offer a controller's DUELUX gateway on a local port; set CASTELLAN_TOOLS_PASSWORD")
    .argument('<URL>', "the controller's address")
    .argument('<SERVER>', "the gateway's name under ioServers")
    .option('--port <N>', 'the local port; 0 picks a free one', parsePort, 0)
    .action(lazyAction(() => import('./tunnel.js'), 'serveTunnel'));
}
