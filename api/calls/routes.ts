import type { FastifyRequest } from 'fastify';
import type { Turn } from '../../actors/core/turn.js';
import { rulesFiredByInput, shownLine } from '../../actors/steps.js';
import { httpSubject, LONGEST_QUERY, pbxSubject, PHONE_NUMBER } from '../../machines/calls/subjects.js';
import { UserError } from '../../machines/common/user-error.js';
import type { RuleSet } from '../../machines/rules/rule-set.js';
import { HTTP_ANSWER } from '../../machines/rules/scripts/callbacks.js';
import type { Controller } from '../controller/controller.js';
import { PLAIN_ANSWER, TRUSTED_CALL } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { rawQuery } from '../http/read-request.js';

function boundedQuery(request: FastifyRequest): string {
  const query = rawQuery(request);
  if (query.length > LONGEST_QUERY) throw new HttpError(414, `a query has at most ${LONGEST_QUERY} characters`);
  return query;
}

/** What a script, or else the rules, answer to the call that this turn handled, if anything. */
function answerTo({ steps }: Turn, subject: string, { scripts }: RuleSet): string | undefined {
  const answer = steps.map(shownLine).find((line) => line?.startsWith(HTTP_ANSWER));
  if (answer !== undefined) return answer.slice(HTTP_ANSWER.length);
  return rulesFiredByInput(steps, subject).some((id) => !scripts?.isFunction(id)) ? 'ack' : undefined;
}

function phoneNumber(text: string | null | undefined, which: string): string {
  const number = text?.trim() ?? '';
  if (PHONE_NUMBER.test(number)) return number;
  throw new UserError(`"${which}" must be a number of up to 64 characters, as in /x/vcall?from=201&to=900`);
}

/** The calls that raise HTTP and PBX. Each is answered once it is committed. */
export function attach(controller: Controller): void {
  const { app } = controller.web;

  app.get('/x/httpcall', TRUSTED_CALL, async (request, reply) => {
    const value = boundedQuery(request);
    const subject = httpSubject(value);
    const { ruleSet } = controller.site.site;
    const answer = answerTo(
      await controller.request({ type: 'signal', subject, value, by: request.caller.name }),
      subject,
      ruleSet,
    );
    if (answer === undefined) throw new HttpError(404, 'no rule has fired for this query');
    return reply.headers(PLAIN_ANSWER).send(answer);
  });

  for (const path of ['/x/vcall', '/x/vcall/:from/:to']) {
    app.get<{ Params: { from?: string; to?: string } }>(path, TRUSTED_CALL, async (request, reply) => {
      // Exchanges send the + of an international number unescaped.
      const query = new URLSearchParams(boundedQuery(request).replaceAll('+', '%2B'));
      const subject = pbxSubject(phoneNumber(request.params.from ?? query.get('from'), 'from'));
      const value = phoneNumber(request.params.to ?? query.get('to'), 'to');
      await controller.request({ type: 'signal', subject, value, by: request.caller.name });
      return reply.headers(PLAIN_ANSWER).send('ack');
    });
  }
}
