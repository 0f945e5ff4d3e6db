import { MOST_BYTES_UNREAD } from '../../../api/controller/log-output.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { KIB, MIB, type Rows } from '../table.js';

export const rows: Rows = {
  "A request's body; its time; open connections": { figures: [LIMITS.requestBytes / KIB, 30, 1000], tests: {} },
  'Log lines that nobody reads': { figures: [MOST_BYTES_UNREAD / MIB], tests: {} },
};
