import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { UserError } from '../../machines/common/user-error.js';
import type { Controller } from '../controller/controller.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import { allow } from '../http/access.js';
import { offerAsFile } from '../http/attachment.js';
import { HttpError } from '../http/http-error.js';
import { readQuery, timeParameter } from '../http/read-request.js';
import type { History } from './history.js';
import { queryJournal } from './journal-queries.js';

/** A reader that takes nothing for this long has gone, and must not hold one of the few questions. */
const LONGEST_STALL_MS = 20_000;

async function sendCsv(reply: FastifyReply, pieces: AsyncIterable<string>): Promise<void> {
  const body = new PassThrough();
  void reply.type('text/csv; charset=utf-8').send(body);
  try {
    for await (const piece of pieces)
      if (!body.write(piece)) await once(body, 'drain', { signal: AbortSignal.timeout(LONGEST_STALL_MS) });
    body.end();
  } catch (error) {
    // Breaking the connection is the only way left to say that the table is not whole.
    body.destroy(error as Error);
  }
}

export function trendRoutes(controller: Controller): void {
  const { app } = controller.web;
  const trends = (): Promise<typeof import('./trends.js')> => import('./trends.js');
  const charts = (): Promise<typeof import('./trend-charts.js')> => import('./trend-charts.js');
  const endAt = (history: History): number =>
    Math.max(history.journal.edge('desc')?.at ?? 0, controller.runtime ? Date.now() : 0);

  app.get('/api/history', allow('viewer'), async (request, reply) => {
    const query = readQuery(request.query, ['name', 'from', 'to', 'by']);
    const { name, by = 'change' } = query;
    if (!name) throw new UserError('give the name of a datapoint or variable, as in /api/history?name=k.temperature');
    if (by !== 'change' && by !== 'hour') throw new UserError('by is change or hour');
    const { changesCsv, hoursCsv, openSeries, UnknownSeries } = await trends();
    await queryJournal(controller, async (history) => {
      const range = history.typedTimes({ from: timeParameter(query, 'from'), to: timeParameter(query, 'to') }, '');
      const { reader, subject } = await openSeries(history, name).catch((error: unknown) => {
        throw error instanceof UnknownSeries ? new HttpError(404, error.message) : error;
      });
      offerAsFile(reply, `${name}.csv`);
      await sendCsv(reply, (by === 'hour' ? hoursCsv : changesCsv)(history, reader, subject, range, endAt(history)));
    });
    return reply;
  });

  app.get('/api/console/trend', allow('viewer'), async (request) => {
    const { readTrend } = await charts();
    const query = readQuery(request.query, ['name', 'from', 'to', 'most']);
    const { exclude } = controller.site.config.history;
    return queryJournal(controller, (history) => readTrend(history, query, { endAt: endAt(history), exclude }));
  });

  app.get('/api/console/chart-points', allow('viewer'), async (request) => {
    const { findChartPoints } = await import('./chart-points.js');
    return findChartPoints(catalogueOf(controller), readQuery(request.query, ['names', 'search']));
  });

  app.get('/api/console/chart-csv', allow('viewer'), async (request, reply) => {
    const { chartCsv } = await import('./chart-csv.js');
    const query = readQuery(request.query, ['names', 'from', 'to']);
    const { exclude } = controller.site.config.history;
    await queryJournal(controller, async (history) =>
      sendCsv(reply, await chartCsv(history, catalogueOf(controller), query, { endAt: endAt(history), exclude })),
    );
    return reply;
  });

  app.get('/api/console/sparklines', allow('viewer'), async (request) => {
    const { readSparklines } = await charts();
    const { exclude } = controller.site.config.history;
    return queryJournal(controller, (history) =>
      readSparklines(history, readQuery(request.query, ['names']), { endAt: endAt(history), exclude }),
    );
  });
}
