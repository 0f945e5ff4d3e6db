// Turns what people do in the console into inputs that record who did it.
import { createHash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { VisitorInput } from '../../machines/console/visitor.js';
import type { Controller } from '../controller/controller.js';
import type { Caller } from '../http/access.js';
import type { Receipt } from '../types.js';
import { TAB_HEADER } from '../web/protocol.js';

/** The tab chooses its own id. Hashing it with the login keeps a caller from using another's session. */
export const sessionOf = ({ login, name }: Caller, tab: string): string =>
  createHash('sha256')
    .update(`${login ?? name} ${tab}`)
    .digest('hex')
    .slice(0, 16);

export const sessionOfRequest = ({ caller, headers }: FastifyRequest): string =>
  sessionOf(caller, String(headers[TAB_HEADER] ?? ''));

/** Resolves once it is committed. */
export async function raiseFrom(
  controller: Controller,
  request: FastifyRequest,
  input: VisitorInput,
): Promise<Receipt> {
  const address = controller.web.access.addressOf(request.raw);
  const visitor = { by: request.caller.name, session: sessionOfRequest(request), address };
  const { seq, refusal } = await controller.request({ ...input, ...visitor });
  if (refusal !== undefined) throw new UserError(refusal);
  return { seq };
}

/** Journals something that has already happened. If that fails, as on a standby or a full disk, it is logged. */
export async function noteFrom(
  controller: Controller,
  request: FastifyRequest,
  subject: string,
  value = '',
): Promise<void> {
  try {
    await raiseFrom(controller, request, { type: 'signal', subject, value });
  } catch (error) {
    const what = `${subject}${value && ` = ${value}`}`;
    controller.log('warn', `${what} (from ${request.caller.name}) is not in the journal: ${messageOf(error)}`);
  }
}
