import { parseTypedTime, TYPED_TIME_HINT } from '../../machines/calendar/typed-time.js';
import type { Zone } from '../../machines/calendar/zone.js';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';

/** Reads the value of an option such as `--from`, in the site's zone. */
export function timeOption(flag: string, text: string | undefined, zone: Zone): number | undefined {
  if (text === undefined) return undefined;
  const at = parseTypedTime(text, zone, Date.now());
  if (at === undefined) throw new UserError(`${flag} ${quote(text)} is not a time; ${TYPED_TIME_HINT}`);
  return at;
}
