import { quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { formatGroupAddress, parseGroupAddress, styleOf } from '../addresses.js';
import type { EtsAddress } from './group-address.js';

const DATE = /^\d{1,4}([./-])\w{1,4}\1\d{2,4}\b|^\d{4}\//;

/** An address as an export spells it. Throws a `UserError` that begins with `place`. */
export function exportedAddress(spelled: string, place = ''): Pick<EtsAddress, 'address' | 'text'> {
  const address = parseGroupAddress(spelled);
  if (address !== undefined) return { address, text: formatGroupAddress(address, styleOf(spelled)) };
  const hint =
    DATE.test(spelled) && !/^\d\d?\/\d\d?\/\d{1,3}$/.test(spelled)
      ? '; a spreadsheet may have made a date of it, so export it again'
      : '';
  throw new UserError(`${place}${quote(spelled)} is no group address from 0/0/1 to 31/7/255${hint}`);
}
