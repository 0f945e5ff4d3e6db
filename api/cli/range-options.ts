// `--since` and `--on` are short for `--from`, `--to` and `--at`. They are spelled out before a command sees them.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseDuration } from '../../machines/common/durations.js';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';

const DAY = /^(?:yesterday|today|tomorrow|\d{4}-\d\d?-\d\d?)$/i;
const TIME_OF_DAY = /^\d\d?:\d\d(?::[\d.]+)?$/;

function parseDay(text: string): string {
  if (!DAY.test(text.trim()))
    throw new InvalidArgumentError('Write today, yesterday, tomorrow or a date such as 2026-06-05.');
  return text.trim();
}

/** A time passes too, as in `--since yesterday`. */
function parseSince(text: string): string {
  if (/^[\d.]+$/.test(text.trim())) throw new InvalidArgumentError('Add a unit, as in 10m, 2h or 7d.');
  return parseDuration(text) === undefined ? text : `${text} ago`;
}

function addDay(command: Command, description: string, defaults: Readonly<Record<string, string>>): Command {
  // These go on to the journal's end, or to an input.
  const option = new Option('--on <DAY>', description).argParser(parseDay).conflicts(['follow', 'until']);
  return command.addOption(option).hook('preAction', () => {
    const { on: day, ...options } = command.opts<Record<string, string | undefined>>();
    command.setOptionValue('on', undefined);
    for (const [key, otherwise] of day === undefined ? [] : Object.entries(defaults)) {
      const time = options[key]?.trim() ?? otherwise;
      if (!TIME_OF_DAY.test(time)) throw new UserError(`beside --on, --${key} is a time of day, not ${quote(time)}`);
      command.setOptionValue(key, `${day} ${time}`);
    }
  });
}

/** For a command with `--from` and `--to`. `includesEnd` says whether the second that `--to` names still counts. */
export function withRangeWords(command: Command, includesEnd: boolean): Command {
  command.addOption(
    new Option('--since <SPAN>', 'from that long ago, such as 2h or 7d')
      .argParser(parseSince)
      .conflicts(['from', 'on']),
  );
  command.hook('preAction', () => {
    const { since } = command.opts<{ since?: string }>();
    command.setOptionValue('since', undefined);
    if (since !== undefined) command.setOptionValue('from', since);
  });
  const description = 'that whole day, such as yesterday or 2026-06-05; --from and --to are then times on it';
  return addDay(command, description, { from: '00:00', to: includesEnd ? '23:59:59' : '24:00' });
}

/** For a command with `--at`. */
export const withDayWord = (command: Command): Command =>
  addDay(command, 'up to the end of that day, or to the time of day that --at gives', { at: '23:59:59' });
