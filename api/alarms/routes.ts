import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ALARM_LIMITS, ALARM_ORDERS, type AlarmOrder } from '../../machines/alarms/addresses.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Controller } from '../controller/controller.js';
import { alarmState } from '../controller/site-state.js';
import { queryJournal } from '../history/journal-queries.js';
import { allow } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { readBody } from '../http/read-request.js';
import type { AlarmHistory } from '../web/protocol.js';
import type { AlarmList, AlarmReceipt } from './answers.js';
import { builtInAlarms, findAlarm } from './known-alarms.js';
import { byUrgency } from './urgency.js';

const DEFAULT_SHELVE_MINUTES = 60;
const ORDER_PATH = /^(.+)\/(acknowledge|shelve|unshelve)$/s;

const shelving = z.strictObject({ minutes: z.number().default(DEFAULT_SHELVE_MINUTES) });
const historyQuestion = z.strictObject({
  name: z.string().min(1).max(256).toLowerCase().optional(),
  before: z
    .string()
    .regex(/^\d{1,15}\.\d{1,9}$/, 'before is the id of a record, such as 12.3')
    .optional(),
});

function orderOf(name: string, verb: string, body: unknown): AlarmOrder {
  if (verb === 'acknowledge') return { name, action: 'acknowledge' };
  if (verb === 'unshelve') return { name, action: 'shelve', minutes: 0 };
  const { minutes } = readBody(shelving, body);
  if (minutes > ALARM_LIMITS.shelveMinutes)
    throw new UserError(`an alarm is shelved for a week at most, which is ${ALARM_LIMITS.shelveMinutes} minutes`);
  if (minutes <= 0) throw new UserError('an alarm is shelved for more than 0 minutes; to end that, unshelve it');
  return { name, action: 'shelve', minutes };
}

/** Many clients label every request as JSON, and Fastify would refuse such a one that has no body. */
function allowEmptyBody({ headers }: FastifyRequest, _: unknown, done: () => void): void {
  if (headers['transfer-encoding'] === undefined && Number(headers['content-length'] ?? 0) === 0)
    delete headers['content-type'];
  done();
}

export function alarmRoutes(controller: Controller): void {
  const { app } = controller.web;

  app.get('/api/alarms', allow('viewer'), (): AlarmList => {
    const alarms = controller.state.alarms().sort(byUrgency);
    return { alarms: alarms.map((alarm) => ({ name: alarm.name, ...alarmState(alarm) })) };
  });

  app.get('/api/console/alarm-history', allow('viewer'), async ({ query }): Promise<AlarmHistory> => {
    const question = readBody(historyQuestion, query);
    const { alarmHistory } = await import('./alarm-history.js');
    // An alarm with several faults has a text for each, and the journal does not say which it had.
    const texts = new Map(
      [...builtInAlarms(controller.state)].map(({ name, text, otherFaults }) => [
        name,
        otherFaults ? "The controller's storage has a fault" : text,
      ]),
    );
    return queryJournal(controller, (history) => alarmHistory(history, question, texts));
  });

  // A wildcard, since a name may hold slashes, and be longer than the router allows a parameter to be.
  app.post<{ Params: { '*': string } }>(
    '/api/alarms/*',
    { ...allow('operator'), onRequest: allowEmptyBody },
    async ({ params, body, caller }): Promise<AlarmReceipt> => {
      const [, typed, verb] = ORDER_PATH.exec(params['*']) ?? [];
      if (typed === undefined || verb === undefined)
        throw new HttpError(404, 'there is no such route; end it in NAME/acknowledge, NAME/shelve or NAME/unshelve');
      const name = findAlarm(controller.state, typed);
      const message = orderOf(name, verb, body);
      const { seq, refusal } = await controller.request({
        type: 'message',
        to: ALARM_ORDERS.name,
        message,
        by: caller.name,
      });
      if (refusal !== undefined) throw new UserError(refusal);
      const after = controller.state.alarms().find((alarm) => alarm.name === name);
      const { state, shelvedUntil } = after ? alarmState(after) : { state: 'normal' as const, shelvedUntil: null };
      return { seq, name, state, shelvedUntil };
    },
  );
}
