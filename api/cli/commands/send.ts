import { listed, oneLine } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import type { Outcome, Receipt } from '../../types.js';
import { Client, type ClientOptions } from '../client.js';

const MOST_SHOWN = 20;

export async function sendText(
  site: string,
  words: string[],
  options: ClientOptions & { actions?: boolean },
): Promise<void> {
  const text = words.join(' ');
  const [path, key] = options.actions ? ['/api/actions', 'actions'] : ['/api/events', 'event'];
  const answer = await new Client(site, options)
    .call<Receipt & Partial<Outcome>>(path, { [key]: text, explain: true })
    .catch((error: unknown) => {
      const isAction = error instanceof UserError && error.message.includes('is an action, not an event');
      throw isAction ? new UserError(`${error.message}; add --actions`) : error;
    });
  const { seq, errors = [], warnings = [], fired = [], sent = [], remarks = [] } = answer;
  console.log(`committed as input ${seq}`);
  const lines = [
    ...(fired.length > 0 ? [`fired ${listed(fired, MOST_SHOWN)}${sent.length > 0 ? '' : '; nothing was sent'}`] : []),
    ...sent.slice(0, MOST_SHOWN).map((line) => (line.startsWith('LOG ') ? line : `sent ${line}`)),
    ...(sent.length > MOST_SHOWN ? ['and more, which castellan log shows'] : []),
  ];
  for (const message of [...lines, ...remarks, ...errors, ...warnings]) console.error(oneLine(message));
}
