import type { Migration } from 'kysely';
import * as journalAndState from './001-journal-and-state.js';
import * as dataLoggers from './002-data-loggers.js';

import * as trends from './003-trends.js';

/** In order. A released step is never edited: a change is a new step. */
export const DATABASE_MIGRATIONS: Readonly<Record<string, Migration>> = {
  '001-journal-and-state': journalAndState,
  '002-data-loggers': dataLoggers,
  '003-trends': trends,
};
