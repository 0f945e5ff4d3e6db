import { scrub } from '../../actors/runtime/deployment.js';
import { UserError } from '../../machines/common/user-error.js';

import type { SiteReport } from '../types.js';
import { allow, type Caller } from '../http/access.js';
import type { Controller } from './controller.js';
import { catalogueOf } from './point-catalogue.js';
import { problemsOf } from './problems.js';
import { requestText } from './requests.js';
import { siteState } from './site-state.js';

function textField(body: unknown, field: string, example: string): string {
  const value = typeof body === 'object' && body !== null ? (body as Record<string, unknown>)[field] : undefined;
  if (typeof value !== 'string')
    throw new UserError(`the body must be JSON with a text "${field}", as in {"${field}": "${example}"}`);
  return value;
}

/** What rules do can show what they hold, and only an administrator may read them. */
const explains = (body: unknown, { role }: Caller): boolean =>
  role === 'administrator' && (body as { explain?: unknown }).explain === true;

export function coreRoutes(controller: Controller): void {
  const { app } = controller.web;

  app.get('/healthz', allow('anyone'), (_, reply) => {
    const { state, reason } = controller.health;
    return reply
      .code(state === 'running' || state === 'standby' ? 200 : 503)
      .send(reason === null ? { status: state } : { status: state, reason: scrub(reason, controller.site.secrets) });
  });

  app.get('/api/state', allow('viewer'), () => ({
    status: controller.health.state,
    ...siteState(controller.state),
  }));

  app.get('/api/site', allow('administrator'), (): SiteReport => ({
    timezone: controller.site.site.zone.name,
    problems: problemsOf(controller),
  }));

  app.get('/api/points', allow('viewer'), () => {
    const catalogue = catalogueOf(controller);
    return { points: [...catalogue.names()].sort().map((name) => catalogue.describe(name)) };
  });

  app.post('/api/events', allow('operator'), ({ body, caller }) =>
    requestText(
      controller,
      'event',
      textField(body, 'event', 'USER scene = night'),
      caller.name,
      explains(body, caller),
    ),
  );

  app.post('/api/actions', allow('administrator'), ({ body, caller }) =>
    requestText(controller, 'actions', textField(body, 'actions', 'IO k.1 = 1'), caller.name, explains(body, caller)),
  );
}
