import { oneLine } from '../../machines/common/text.js';
import { Client, type ClientOptions } from '../cli/client.js';
import { userName } from '../cli/user-name.js';
import type { CorrectionRecord } from './corrections.js';

type CorrectOptions = ClientOptions &
  Partial<Record<'from' | 'to' | 'set' | 'moveTo' | 'reason', string>> & {
    readonly replaced?: string | true;
    readonly erase?: true;
  };

export async function correctLogger(site: string, name: string, { data, url, ...body }: CorrectOptions): Promise<void> {
  const client = new Client(site, { data, url });
  const path = `/api/loggers/${encodeURIComponent(name)}/corrections`;
  const isCorrecting = Object.values<unknown>(body).some((value) => value !== undefined);
  // The token is the same for everyone on this machine, so the record also names the account.
  if (isCorrecting) await client.call(path, { ...body, user: userName() });
  const { corrections } = await client.call<{ corrections: CorrectionRecord[] }>(path);
  for (const { time, by, what, reason } of isCorrecting ? corrections.slice(-1) : corrections)
    console.log(oneLine(`${time} ${by}: ${what}${reason === '' ? '' : ` (${reason})`}`));
  if (corrections.length === 0) console.log(`${name} has never been corrected`);
}
