// Reading a large site.yaml takes seconds, which would hold up the rules and outlast a failover lease.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Mutex } from 'async-mutex';
import { HttpError } from '../http/http-error.js';
import { answerJob, type SettingsAnswer, type SettingsJob } from './settings-job.js';

/** Up to here, starting a thread costs more than the work. */
const MOST_CHARACTERS_IN_PLACE = 16 * 1024;
const MOST_JOBS = 4;

const thread = new Mutex();
let jobs = 0;

async function inWorker(job: SettingsJob): Promise<SettingsAnswer> {
  // package.json names the compiled file, for the source and the bundled command alike.
  const worker = new Worker(createRequire(import.meta.url).resolve('#settings-worker'), {
    workerData: job,
    execArgv: [],
  });
  try {
    const [answer] = (await once(worker, 'message')) as [SettingsAnswer];
    return answer;
  } finally {
    await worker.terminate();
  }
}

/** Large jobs take turns, so that a small board has only one more thread to hold. */
export async function runSettingsJob(job: SettingsJob): Promise<SettingsAnswer> {
  if (Math.max(job.original.length, job.draft?.text.length ?? 0) <= MOST_CHARACTERS_IN_PLACE) return answerJob(job);
  if (jobs >= MOST_JOBS)
    throw new HttpError(429, `site.yaml is being read ${MOST_JOBS} times already; try again shortly`);
  jobs++;
  return thread.runExclusive(() => inWorker(job)).finally(() => jobs--);
}
