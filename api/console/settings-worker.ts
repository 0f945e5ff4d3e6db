import { parentPort, workerData } from 'node:worker_threads';
import { answerJob, type SettingsJob } from './settings-job.js';

parentPort?.postMessage(await answerJob(workerData as SettingsJob));
