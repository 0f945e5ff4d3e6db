// Queries of a running controller's journal. They share its thread, so they yield often and are bounded.
import type { WhatIf } from '../../actors/replay/what-if.js';
import { DAY_MS, SECOND_MS } from '../../machines/common/durations.js';
import { UserError } from '../../machines/common/user-error.js';
import type { SiteSource } from '../../machines/site/site.js';
import { openReadOnly } from '../../storage/database/open.js';
import type { Controller } from '../controller/controller.js';
import { prepareSite } from '../controller/prepare-site.js';
import { HttpError } from '../http/http-error.js';
import type { History } from './history.js';

export const MOST_QUERIES = 4;
const LONGEST_QUERY_MS = 20 * SECOND_MS;

const underWay = new WeakMap<Controller, number>();

/** Runs `work` on the controller's journal, with all that has happened so far committed first. */
export async function queryJournal<Answer>(
  controller: Controller,
  work: (history: History) => Answer | Promise<Answer>,
): Promise<Answer> {
  const count = (change: number): void => void underWay.set(controller, (underWay.get(controller) ?? 0) + change);
  if ((underWay.get(controller) ?? 0) >= MOST_QUERIES)
    throw new HttpError(429, `${MOST_QUERIES} questions about the journal are being answered; ask again shortly`);
  let history: History | undefined;
  const report = controller.data.reporter();
  count(1);
  try {
    const { History } = await import('./history.js');
    const { runtime } = controller;
    // While storage is failing, what it holds is still worth reading.
    if (runtime?.backlog) await runtime.durable().catch(() => undefined);
    const database = openReadOnly(controller.data.folder);
    database.onError = report;
    history = new History(database);
    history.offer(controller.site.site);
    const endAt = performance.now() + LONGEST_QUERY_MS;
    history.onProgress = () => {
      if (controller.health.state === 'stopping') throw new HttpError(503, 'the controller is stopping');
      if (performance.now() > endAt)
        throw new HttpError(503, 'this takes too long to answer here; narrow it, or use the command line');
    };
    return await work(history);
  } catch (error) {
    report((error instanceof UserError && error.cause) || error);
    throw error;
  } finally {
    history?.close();
    count(-1);
  }
}

/** What a candidate site would have changed over the last day. */
export function previewSite(controller: Controller, candidate: SiteSource): Promise<WhatIf> {
  return queryJournal(controller, async (history) => {
    const { whatIf } = await import('../../actors/replay/what-if.js');
    const now = Date.now();
    const range = { ...history.range(now - DAY_MS), toAt: controller.runtime ? now : undefined };
    return whatIf(history, range, await prepareSite(candidate));
  });
}
