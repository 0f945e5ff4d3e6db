import { SCRIPT_LIMITS } from '../../../machines/rules/scripts/limits.js';
import { MIB, MILLION, type Rows } from '../table.js';

export const rows: Rows = {
  'Steps in one run': {
    figures: [SCRIPT_LIMITS.stepsInRun / MILLION, 300_000, 2000],
    tests: { 'limits/scripts.test.ts': ['a run has room for so many %s: %i, and is stopped before %i'] },
  },
  'Steps in one chain of events, after its first run': {
    figures: [SCRIPT_LIMITS.stepsInChain / MILLION],
    tests: {
      'limits/scripts.test.ts': [
        'a chain of runs that are each within their own bound is cut once they have taken 30 million steps',
      ],
    },
  },
  'Memory of all scripts': {
    figures: [SCRIPT_LIMITS.memoryBytes / MIB],
    tests: {
      'limits/scripts.test.ts': ['scripts share 16 MB, and the run that needs more is stopped'],
      'actors/subsystems/scripts/caps.test.ts': [
        'globals that have slowly filled the memory start anew, and INIT does not act again',
      ],
    },
  },
  'Nested calls': {
    figures: [500],
    tests: { 'limits/scripts.test.ts': ['calls nest about 500 deep, and then throw InternalError'] },
  },
  'Stops of one script': {
    figures: [SCRIPT_LIMITS.stopsBeforeSuspension],
    tests: { 'limits/scripts.test.ts': ['the third stop suspends a script for 10 s, which doubles up to an hour'] },
  },
};
