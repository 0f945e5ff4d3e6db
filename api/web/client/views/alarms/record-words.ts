import { MINUTE_MS } from '../../../../../machines/common/durations.js';
import type { AlarmRecord } from '../../../protocol.js';
import { duration } from '../../lib/format.js';

const VERBS = {
  raised: 'Raised',
  cleared: 'Cleared',
  acknowledged: 'Acknowledged',
  shelved: 'Shelved',
  unshelved: 'Unshelved',
  expired: 'Shelving ran out',
} as const;

export function recordText({ kind, minutes, by }: AlarmRecord): string {
  return [VERBS[kind], minutes && `for ${duration(minutes * MINUTE_MS)}`, by && `by ${by}`].filter(Boolean).join(' ');
}
