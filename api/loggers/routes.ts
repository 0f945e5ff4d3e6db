import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { LOGGER_CORRECTIONS } from '../../machines/loggers/addresses.js';
import { RESOLUTIONS } from '../../machines/loggers/periods.js';
import { timeOption } from '../cli/time-option.js';
import type { Controller } from '../controller/controller.js';
import { allow } from '../http/access.js';
import { offerAsFile } from '../http/attachment.js';
import { HttpError } from '../http/http-error.js';
import { type Query, readBody, readQuery, timeParameter } from '../http/read-request.js';
import type { Receipt } from '../types.js';
import { correctionBody, correctionOf, correctionsOf } from './corrections.js';
import { listLoggers, loggerTable, UnknownLogger } from './logger-table.js';
import { FORMATS, tableText } from './table-text.js';

const PARAMETERS = ['by', 'from', 'to', 'format'];
const CONTENT_TYPES = { csv: 'text/csv; charset=utf-8', json: 'application/json; charset=utf-8' };

function choice<Word extends string>(query: Query, name: string, words: readonly Word[], fallback: Word): Word {
  const given = query[name] ?? fallback;
  const word = words.find((candidate) => candidate === given);
  if (word === undefined) throw new UserError(`${name} is one of ${words.join(', ')}, not ${quote(given)}`);
  return word;
}

/** Lets the rules run between pages, however fast the caller reads. */
async function* paced(pages: Iterable<string>): AsyncGenerator<string> {
  for (const page of pages) {
    yield page;
    await setImmediate();
  }
}

export function loggerRoutes(controller: Controller): void {
  const { app } = controller.web;
  // Its database is read at each use, since a repair replaces it.
  const { data } = controller;

  app.get('/api/loggers', allow('viewer'), () => ({ loggers: listLoggers(data.database, controller.site.site) }));

  const orNotFound = <Result>(find: () => Result): Result => {
    try {
      return find();
    } catch (error) {
      throw error instanceof UnknownLogger ? new HttpError(404, error.message) : error;
    }
  };

  app.get<{ Params: { name: string } }>('/api/loggers/:name/corrections', allow('viewer'), ({ params }) => ({
    corrections: orNotFound(() => correctionsOf(data.database, controller.site.site, params.name)),
  }));

  app.post<{ Params: { name: string } }>(
    '/api/loggers/:name/corrections',
    allow('administrator'),
    async (request): Promise<Receipt> => {
      const body = readBody(correctionBody, request.body);
      controller.runtime?.flush();
      await controller.runtime?.durable();
      const message = orNotFound(() =>
        correctionOf(data.database, controller.site.site, request.params.name, body, Date.now()),
      );
      const by = `${request.caller.name}${body.user === undefined ? '' : ` as ${body.user}`}`;
      const { seq, refusal } = await controller.request({ type: 'message', to: LOGGER_CORRECTIONS.name, message, by });
      if (refusal !== undefined) throw new UserError(refusal);
      return { seq };
    },
  );

  app.get<{ Params: { name: string } }>('/api/loggers/:name', allow('viewer'), ({ params, query: given }, reply) => {
    const { site } = controller.site;
    const query = readQuery(given, PARAMETERS, (name) => `there is no parameter ${name}; use ${PARAMETERS.join(', ')}`);
    const by = choice(query, 'by', RESOLUTIONS, 'day');
    const format = choice(query, 'format', FORMATS, 'json');
    const [from, to] = ['from', 'to'].map((name) => timeOption(name, timeParameter(query, name), site.zone));
    // The latest readings may still be waiting for their commit.
    controller.runtime?.flush();
    const table = orNotFound(() => loggerTable(data.database, site, params.name, by, { from, to }));
    if (format === 'csv') offerAsFile(reply, `${params.name}-${by}.csv`);
    return reply
      .type(CONTENT_TYPES[format])
      .send(Readable.from(paced(tableText(table, format)), { objectMode: false }));
  });
}
