import { InvalidArgumentError, type Command } from 'commander';

export const EXIT = { finding: 1, unusable: 2 } as const;

export interface SiteOptions {
  readonly data?: string;
}

export const DATA_OPTION = ['--data <DIR>', 'where state lives (default: SITE/data)'] as const;
export const URL_OPTION = [
  '--url <URL>',
  'where the controller serves (default: as noted in the data folder)',
] as const;

/** An action that imports its module only when it runs, so that every command starts quickly. */
export function lazyAction<Name extends string, Args extends unknown[]>(
  load: () => Promise<Record<NoInfer<Name>, (...args: Args) => void | Promise<void>>>,
  name: Name,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load())[name](...args);
}

export function siteCommand(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<SITE>', "the site's folder")
    .option(...DATA_OPTION);
}

/** Adds a kind of device to `castellan emulate`. */
export function emulatorCommand(program: Command, name: string, description: string): Command {
  const emulate =
    program.commands.find((command) => command.name() === 'emulate') ??
    program.command('emulate').description('stand in for a field device, on loopback');
  return emulate.command(name).description(description);
}

export function numberFrom(least: number, most: number, isWhole = true): (text: string) => number {
  return (text) => {
    const number = (isWhole ? /^\d+$/ : /^\d*\.?\d+$/).test(text) ? Number(text) : NaN;
    if (number >= least && number <= most) return number;
    throw new InvalidArgumentError(`It must be a ${isWhole ? 'whole ' : ''}number from ${least} to ${most}.`);
  };
}

export function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}

/** Resolves with a signal to stop; with `once`, a repeat kills the process. A closed terminal or pipe ends nothing. */
export function untilSignalled(listen: 'on' | 'once'): Promise<string> {
  process.stdout.removeAllListeners('error').on('error', () => undefined);
  return new Promise((resolve) =>
    ['SIGTERM', 'SIGINT', 'SIGQUIT'].forEach((name) => process[listen](name, () => resolve(name))),
  );
}
