#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { oneLine } from '../../machines/common/text.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { FEATURES } from '../features.js';
import { coreCommands } from './commands/index.js';
import { EXIT, type SiteOptions } from './conventions.js';
import { addHelp } from './help.js';
import { swappedArguments, wrongPlace } from './wrong-place.js';

// A batch that awaits its commit looks long-lived to V8, which then puts every later turn in the old generation.
setFlagsFromString('--no-allocation-site-pretenuring');

const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

const program = new Command('castellan')
  .description('A building controller that forgets nothing at a power cut. SITE is a folder.')
  .version(version)
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();
coreCommands(program);
for (const { commands } of FEATURES) commands?.(program);
addHelp(program);

let running: Command | undefined;
program.hook('preAction', (_, command) => void (running = command));

/** A wrong argument shows as some other fault, far from its cause. */
function causeOf(error: UserError): string {
  if (!running) return error.message;
  const [site = ''] = running.args;
  const lacksData = error.name === 'NoDatabase' && wrongPlace(site, running.opts<SiteOptions>().data);
  return swappedArguments(running) ?? (lacksData || error.message);
}

// A reader that closes the pipe early, such as head, is no error. `run` removes this listener.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  console.error(`castellan: the output could not be written: ${error.message}`);
  process.exit(EXIT.unusable);
});
process.stderr.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT.unusable;
  if (error instanceof FindingsError) console.error(error.message);
  else if (error instanceof UserError) console.error(`castellan: ${oneLine(causeOf(error))}`);
  else if (!(error instanceof CommanderError)) console.error('castellan: internal error:', error);
}
