import { LATE_HINT } from '../built-ins.js';
import { readDelay } from '../delay.js';
import type { Keyword } from '../keyword.js';

export const wait: Keyword = {
  name: 'WAIT',
  forms: [
    {
      role: 'action',
      syntax: 'WAIT [=] seconds [WITHIN seconds]',
      meaning: 'pauses this run of the rule, and nothing else',
    },
  ],
  example: 'USER gate : IO k.gate = 1, WAIT 2, IO k.gate = 0',
  differences: 'A wait survives a reload and a restart. `WITHIN` limits how late it may go on.',

  action(reader) {
    reader.take('=');
    const start = reader.here();
    const delay = readDelay(reader);
    if (delay.fixedMs === 0 && /\bWITHIN\b/i.test(reader.text.slice(start, reader.offset)))
      reader.warn(start, 'WITHIN limits only this wait, and does not stop a rule that starts late', LATE_HINT);
    reader.afterDelay = true;
    // With no usable delay, going on at once could be as wrong as going on late.
    return (host) => delay(host) ?? 'abandon';
  },
};
