import { MOST_INPUTS_IN_RUN } from '../../../actors/exploration/rehearsal.js';
import { SEARCH_LIMITS } from '../../../actors/exploration/search.js';
import type { Rows } from '../table.js';

const EXPLORE = 'api/explore/explore.test.ts';

export const rows: Rows = {
  'Inputs in one run': {
    figures: [MOST_INPUTS_IN_RUN],
    tests: { [EXPLORE]: ['a run that needs over 50,000 inputs is given up'] },
  },
  'States kept': {
    figures: [SEARCH_LIMITS.states],
    tests: {
      'actors/exploration/corpus.test.ts': ['the kept states have a bound, and newer ones take the place of others'],
    },
  },
  'Searches from the console at once': {
    figures: [1],
    tests: { [EXPLORE]: ['the editor searches an unsaved file, one search at a time, while the rules go on'] },
  },
};
