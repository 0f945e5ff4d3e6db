import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { asGroups } from '../../../machines/console/attributes.js';
import type { Controller } from '../../controller/controller.js';
import { allowWithPages } from '../../http/access.js';
import { HttpError } from '../../http/http-error.js';
import { readBody } from '../../http/read-request.js';
import type { ScheduleScope } from '../../web/protocol.js';
import type { Pages } from '../pages.js';
import type * as RuleFiles from '../rule-files.js';
import type * as Schedules from '../schedules.js';
import type * as SettingsFile from '../settings-file.js';
import { sessionOfRequest } from '../visits.js';

/** Room for the largest file that is edited here, with JSON's escapes. */
const LARGEST_BODY_BYTES = 3 * 1024 * 1024;

const panel = z.object({ page: z.string().optional(), control: z.string().default('') });
const WHOLE_FILE: ScheduleScope = { groups: null, mayRearrange: true, onlyTriggers: false };

const schedules = (): Promise<typeof Schedules> => import('../schedules.js');
const ruleFiles = (): Promise<typeof RuleFiles> => import('../rule-files.js');
const settingsFile = (): Promise<typeof SettingsFile> => import('../settings-file.js');

export function scheduleRoutes(controller: Controller, pages: Pages): void {
  const { app } = controller.web;

  /** The scope of the scheduler control that the request names. An account that is kept to pages must name one. */
  function scopeOf(request: FastifyRequest): ScheduleScope {
    const { caller } = request;
    const asked = readBody(panel, request.query);
    if (asked.page === undefined) {
      if (caller.pages) throw new HttpError(403, 'this account is kept to its pages');
      return WHOLE_FILE;
    }
    const viewer = { caller, session: sessionOfRequest(request) };
    const { control, isEnabled, read } = pages.control(viewer, asked.page, asked.control);
    if (control.type !== 'scheduler') throw new HttpError(403, 'this control is no scheduler');
    if (!isEnabled && request.method === 'POST') throw new HttpError(403, 'this control is disabled');
    const groups = asGroups(read('groups') ?? '*') ?? null;
    return { groups, mayRearrange: control.mode === 'edit', onlyTriggers: control.trigger };
  }

  app.get('/api/console/schedules', allowWithPages('viewer'), async (request) =>
    (await schedules()).listSchedules(controller, scopeOf(request)),
  );
  app.get('/api/console/schedules/week', allowWithPages('viewer'), async (request) =>
    (await schedules()).scheduleWeek(controller, scopeOf(request), request.query),
  );
  app.post('/api/console/schedules/outcome', allowWithPages('operator'), async (request) =>
    (await schedules()).scheduleOutcome(controller, scopeOf(request), request.body),
  );
  app.post('/api/console/schedules', allowWithPages('operator'), async (request) =>
    (await schedules()).changeSchedules(controller, scopeOf(request), request),
  );
}

/** Rules can hold passwords, and can do anything, so even reading them is for administrators. */
export function ruleRoutes(controller: Controller): void {
  const routes = [
    ['GET', '', 'listFiles'],
    ['GET', '/file', 'readFile'],
    ['GET', '/points', 'findPoints'],
    ['POST', '/file', 'writeFile'],
    ['POST', '/check', 'checkFile'],
    ['POST', '/preview', 'previewFile'],
    ['POST', '/explore', 'exploreFile'],
  ] as const;
  for (const [method, path, work] of routes) {
    controller.web.app.route({
      method,
      url: `/api/console/rules${path}`,
      config: { audience: 'administrator' },
      bodyLimit: LARGEST_BODY_BYTES,
      handler: async (request) => (await ruleFiles())[work](controller, request),
    });
  }
}

export function settingsRoutes(controller: Controller): void {
  const { app } = controller.web;
  const options = { config: { audience: 'administrator' }, bodyLimit: LARGEST_BODY_BYTES } as const;
  app.get('/api/console/settings/file', options, async () => (await settingsFile()).readFile(controller));
  app.post('/api/console/settings/file', options, async (request) =>
    (await settingsFile()).writeFile(controller, request),
  );
  app.post('/api/console/settings/check', options, async (request) =>
    (await settingsFile()).checkFile(controller, request),
  );
}
