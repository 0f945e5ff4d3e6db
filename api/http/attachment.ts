import type { FastifyReply } from 'fastify';

/** Has the browser save the answer as a file. The name is a user's, so only harmless characters reach the header. */
export function offerAsFile(reply: FastifyReply, name: string): void {
  void reply.header('content-disposition', `attachment; filename="${name.toLowerCase().replace(/[^\w.-]/g, '_')}"`);
}
