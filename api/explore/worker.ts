import { constants, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { UserError } from '../../machines/common/user-error.js';
import { type ExploreJob, exploreSite } from './explore-site.js';
import type { ExploreAnswer } from './report.js';

// On Linux a priority belongs to one thread, so on a board with one core the building's rules still go first.
if (process.platform === 'linux') setPriority(constants.priority.PRIORITY_LOW);

const answer = await exploreSite(workerData as ExploreJob).then(
  (report): ExploreAnswer => ({ report }),
  (error: unknown): ExploreAnswer => {
    if (error instanceof UserError) return { refusal: error.message };
    throw error;
  },
);
parentPort?.postMessage(answer);
