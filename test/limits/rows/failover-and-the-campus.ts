import { MOST_RUNS } from '../../../machines/failover/lineage.js';
import type { Rows } from '../table.js';

export const rows: Rows = {
  'Starts that a node may miss': {
    figures: [MOST_RUNS - 1],
    tests: {
      'limits/failover-and-the-campus.test.ts': [
        'a database that has missed 199 starts is behind, and after one more it has diverged',
      ],
    },
  },
  'NATS servers; sites read; patterns': {
    figures: [20, 5000, 10_000],
    tests: { 'limits/failover-and-the-campus.test.ts': ['%s lists up to %i, and one more is an error'] },
  },
  'Writes from other sites in flight; answers remembered': {
    figures: [1000, 10_000],
    tests: {
      'system/campus-limits.test.ts': [
        '1,000 writes are in flight, and the writer of the next tries again',
        'the last 10,000 answers are remembered, and an older write that is repeated runs again',
      ],
    },
  },
  'Changes held while a site is read': {
    figures: [1000],
    tests: {
      'system/campus-limits.test.ts': ["after %i changes while a site's state is read, it has been read %i times"],
    },
  },
};
