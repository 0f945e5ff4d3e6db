import { PROGRAM_LIMITS } from '../../../machines/programs/limits.js';
import { MIB, type Rows } from '../table.js';

export const rows: Rows = {
  "Programs; a program's file": { figures: [PROGRAM_LIMITS.programs, PROGRAM_LIMITS.fileBytes / MIB], tests: {} },
  'Events waiting for one': { figures: [PROGRAM_LIMITS.queuedEvents], tests: {} },
  'Time to start; to return after `SevEmergExit`': {
    figures: [PROGRAM_LIMITS.startMs / 1000, PROGRAM_LIMITS.exitMs / 1000],
    tests: {},
  },
  'Encoder counts from one change': { figures: [PROGRAM_LIMITS.countsAtOnce], tests: {} },
};
