// A search keeps a core busy for seconds, which the controller's own thread cannot spare.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { SECOND_MS } from '../../machines/common/durations.js';
import { UserError } from '../../machines/common/user-error.js';
import { HttpError } from '../http/http-error.js';
import type { ExploreJob } from './explore-site.js';
import type { ExploreAnswer, ExploreReport } from './report.js';

const THREAD_LIMITS = { heapMiB: 256, totalSeconds: 90 } as const;

let isBusy = false;

/** One at a time. `signal` ends it early. */
export async function exploreInThread(job: ExploreJob, signal: AbortSignal): Promise<ExploreReport> {
  if (isBusy) throw new HttpError(429, 'a search is running already; try again when it has ended');
  const worker = new Worker(createRequire(import.meta.url).resolve('#explore-worker'), {
    workerData: job,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: THREAD_LIMITS.heapMiB },
  });
  isBusy = true;
  worker.unref();
  const tooLarge = new HttpError(503, 'this site is too large to search here; use castellan explore');
  const timer = setTimeout(() => worker.emit('error', tooLarge), THREAD_LIMITS.totalSeconds * SECOND_MS).unref();
  try {
    const [answer] = (await once(worker, 'message', { signal })) as [ExploreAnswer];
    if ('refusal' in answer) throw new UserError(answer.refusal);
    return answer.report;
  } catch (error) {
    if (signal.aborted) throw new HttpError(503, 'the search was ended');
    throw (error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY' ? tooLarge : error;
  } finally {
    clearTimeout(timer);
    await worker.terminate();
    isBusy = false;
  }
}
