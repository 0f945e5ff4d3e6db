import { Client, type ClientOptions } from '../../cli/client.js';
import { printAnswer } from '../../cli/output.js';
import type { TimeSpeller } from '../../cli/site-time.js';
import type { AlarmList, AlarmReceipt } from '../answers.js';

interface AlarmOptions extends ClientOptions {
  readonly json?: boolean;
  /** In minutes. */
  readonly for?: number;
}

/** One long name must not push every other line off the screen. */
const WIDEST_COLUMN = 40;

const until = (end: string | null, time: TimeSpeller): string => (end === null ? '' : ` until ${time(end)}`);

function* listLines({ alarms }: AlarmList, time: TimeSpeller): Iterable<string> {
  if (alarms.length === 0) yield 'no alarms';
  const width = Math.min(WIDEST_COLUMN, Math.max(...alarms.map(({ name }) => name.length)));
  for (const { name, state, text, critical, since, rule, shelvedUntil } of alarms) {
    const details = [`since ${time(since)}`, shelvedUntil && `shelved${until(shelvedUntil, time)}`, rule].filter(
      Boolean,
    );
    const words = [critical && 'CRITICAL', text, `(${details.join(', ')})`].filter(Boolean);
    yield `${state.padEnd('acknowledged'.length)}  ${name.padEnd(width)}  ${words.join(' ')}`;
  }
}

export async function listAlarms(site: string, options: AlarmOptions): Promise<void> {
  const client = new Client(site, options);
  const answer = await client.call<AlarmList>('/api/alarms');
  printAnswer(options.json, answer, listLines(answer, await client.times()));
}

/** Prints each outcome as it comes, so that a refusal of a later name hides none. */
const order =
  (verb: string) =>
  async (site: string, names: string[], options: AlarmOptions): Promise<void> => {
    const client = new Client(site, options);
    for (const typed of names) {
      const path = `/api/alarms/${encodeURIComponent(typed)}/${verb}`;
      const answer = await client.call<AlarmReceipt>(path, { minutes: options.for });
      printAnswer(options.json, answer, [
        `${answer.name} is ${answer.state}${until(answer.shelvedUntil, await client.times())}`,
      ]);
    }
  };

export const acknowledge = order('acknowledge');
export const shelve = order('shelve');
export const unshelve = order('unshelve');
