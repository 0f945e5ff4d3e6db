import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { DAY_MS } from '../../../machines/common/durations.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { plainSpaces, quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { pageSubject } from '../../../machines/console/addresses.js';
import type { Control } from '../../../machines/console/controls.js';
import { splitPoint, writeRefusal } from '../../../machines/datapoints.js';
import { HOLD_ENDS, type HoldEnd } from '../../../machines/holds/addresses.js';
import { isVariableSubject } from '../../../machines/rules/subjects.js';
import type { Controller } from '../../controller/controller.js';
import { requestText } from '../../controller/requests.js';
import { catalogueOf } from '../../controller/point-catalogue.js';
import { allow, allowWithPages } from '../../http/access.js';
import { HttpError } from '../../http/http-error.js';
import { readBody } from '../../http/read-request.js';
import { loggerTable } from '../../loggers/logger-table.js';
import { tableText } from '../../loggers/table-text.js';
import type { Receipt } from '../../types.js';
import type { Pages } from '../pages.js';
import { holdReason } from '../devices.js';
import { assignmentText, isPlainVariable, userEvent } from '../request-text.js';
import { raiseFrom, sessionOfRequest } from '../visits.js';

type OnPage = { Params: { page: string; control: string } };

const MOST_CHART_DAYS = 800;

const write = z.object({ point: z.string().max(LIMITS.nameLength), value: z.string().min(1).max(LIMITS.nameLength) });
const assignment = z.object({ name: z.string().max(2 * LIMITS.nameLength), value: z.string().max(LIMITS.nameLength) });
const instant = z.iso.datetime().transform(Date.parse);
const figures = z
  .object({
    by: z.enum(['hour', 'day', 'month']),
    from: instant,
    to: instant,
    format: z.enum(['json', 'csv']).default('json'),
  })
  .refine(({ from, to }) => to - from <= MOST_CHART_DAYS * DAY_MS, `a chart spans at most ${MOST_CHART_DAYS} days`);

/** The browser sends only the control and its value. site.yaml decides what that raises or writes. */
function valueOf(control: Control, body: unknown): string {
  if (control.type === 'button') return control.param;
  if (control.type === 'switch') return readBody(z.object({ value: z.boolean() }), body).value ? '1' : '0';
  if (control.type !== 'slider') throw new UserError(`a ${control.type} cannot be operated`);
  const { value } = readBody(z.object({ value: z.number().min(control.min).max(control.max) }), body);
  // To some dimmers a bare 1 means on.
  return control.point !== undefined && control.unit === '%' ? `${value}%` : String(value);
}

export function controlRoutes(controller: Controller, pages: Pages): void {
  const { app } = controller.web;
  const controlOf = (request: FastifyRequest<OnPage>): ReturnType<Pages['control']> => {
    const { caller, params } = request;
    return pages.control({ caller, session: sessionOfRequest(request) }, params.page, params.control);
  };

  async function writePoint(request: FastifyRequest, name: string, value: string): Promise<Receipt> {
    const { server, point } = splitPoint(name.toLowerCase());
    const table = controller.state.site.points.get(server);
    const refusal = table ? writeRefusal(table(point), value) : 'site.yaml declares no such server';
    if (refusal !== undefined) throw new UserError(`${name} was not written: ${refusal}`);
    try {
      return await raiseFrom(controller, request, userEvent(name, value));
    } catch (error) {
      // An account that is kept to pages sees no other readings.
      if (!(error instanceof UserError) || request.caller.pages) throw error;
      const reason = holdReason(catalogueOf(controller), name.toLowerCase());
      if (reason === undefined) throw error;
      throw new UserError(
        error.message.replace(
          /(: it is locked.*) by (\S+)$/,
          (_, locked: string, rule: string) => `${locked} ${reason}; the rule is ${rule}`,
        ),
      );
    }
  }

  /** What a rule has placed is the installer's to end. */
  async function endOverride({ caller }: FastifyRequest, name: string): Promise<Receipt> {
    const message: HoldEnd = { kind: 'override', point: name.toLowerCase(), onlyPersonal: true };
    const hold = controller.state.holdOn(message.point);
    if (hold?.kind !== 'override' || hold.placedBy !== 'person')
      throw new HttpError(409, `no person's override is in force on ${message.point}`);
    const { seq } = await controller.request({ type: 'message', to: HOLD_ENDS.name, message, by: caller.name });
    return { seq };
  }

  app.post('/api/console/points/release', allow('operator'), (request) =>
    endOverride(request, readBody(write.pick({ point: true }), request.body).point),
  );

  app.post('/api/console/points', allow('operator'), (request) => {
    const { point, value } = readBody(write, request.body);
    return writePoint(request, point, value);
  });

  // Variables steer the rules, so this takes the same role as /api/actions.
  app.post('/api/console/variables', allow('administrator'), async ({ body, caller }) => {
    const { name, value } = readBody(assignment, body);
    if (!isVariableSubject(name) || !controller.state.values.has(name))
      throw new HttpError(404, `there is no variable ${quote(name)}`);
    if (!isPlainVariable(name)) throw new UserError(`only a script can set ${quote(name)}`);
    const { seq, errors } = await requestText(controller, 'actions', assignmentText(name, value), caller.name);
    if (errors) throw new UserError(errors.join('; '));
    return { seq };
  });

  app.post<OnPage>('/api/console/pages/:page', allowWithPages('viewer'), (request) => {
    const { page } = request.params;
    const subject = pageSubject(pages.find(request.caller, page).project);
    return raiseFrom(controller, request, { type: 'signal', subject, value: page });
  });

  app.post<OnPage>('/api/console/pages/:page/:control', allowWithPages('operator'), (request) => {
    const { control, isEnabled } = controlOf(request);
    if (!isEnabled) throw new HttpError(403, 'this control is disabled');
    const value = valueOf(control, request.body);
    if ('point' in control && control.point !== undefined) return writePoint(request, control.point, value);
    return raiseFrom(controller, request, userEvent(('name' in control && control.name) || '', value));
  });

  app.post<OnPage>('/api/console/pages/:page/:control/release', allowWithPages('operator'), (request) => {
    const { control, isEnabled } = controlOf(request);
    if (!isEnabled) throw new HttpError(403, 'this control is disabled');
    // A text only shows its datapoint, and so gives no right to change it.
    const point = control.type === 'switch' || control.type === 'slider' ? control.point : undefined;
    if (point === undefined) throw new UserError('this control writes no datapoint');
    return endOverride(request, point);
  });

  app.get<OnPage>('/api/console/pages/:page/:control', allowWithPages('viewer'), (request, reply) => {
    const { control } = controlOf(request);
    if (control.type !== 'chart') throw new UserError('this control is no chart');
    const { by, format, ...span } = readBody(figures, request.query);
    controller.runtime?.flush();
    const table = loggerTable(controller.data.database, controller.site.site, control.logger, by, span);
    return reply.type(format === 'csv' ? 'text/csv' : 'application/json').send([...tableText(table, format)].join(''));
  });

  // With any other event, an operator could pose as a device, the clock or another account, or set a variable.
  app.addHook('preHandler', (request, _, done) => {
    if (request.caller.role !== 'operator' || request.routeOptions.url !== '/api/events') return done();
    const event = (request.body as { event?: unknown } | null | undefined)?.event;
    const isOther = typeof event === 'string' && !/^\s*USER[\s"“`]/i.test(plainSpaces(event));
    done(isOther ? new HttpError(403, 'an operator may raise only USER events') : undefined);
  });
}
