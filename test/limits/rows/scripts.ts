import { SCRIPT_LIMITS } from '../../../machines/rules/scripts/limits.js';
import { MIB, MILLION, type Rows } from '../table.js';

export const rows: Rows = {
  'Steps in one chain of events': { figures: [SCRIPT_LIMITS.stepsInChain / MILLION], tests: {} },
  'Memory of all scripts': { figures: [SCRIPT_LIMITS.memoryBytes / MIB], tests: {} },
  'Stops of one script': { figures: [SCRIPT_LIMITS.stopsBeforeSuspension], tests: {} },
};
