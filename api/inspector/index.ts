import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import type { Controller } from '../controller/controller.js';
import { basicLogin } from '../http/passwords.js';
import type { Hub } from './hub.js';
import { transitionRoutes } from './routes.js';

export const INSPECTOR_PATH = '/inspect';

/** Stately's receiver takes an address and no headers, so it gives the token as the password in `ws://:TOKEN@host`. */
function takeTokenFromPassword({ headers }: IncomingMessage): void {
  const login = basicLogin(headers.authorization);
  if (login) headers.authorization = `Bearer ${unescape(login.password)}`;
}

/** Serves the websocket inspector. Nothing of it is loaded until the first client comes. */
export function attach(controller: Controller): void {
  const { web } = controller;
  transitionRoutes(controller);
  let hub: Promise<Hub> | undefined;
  web.onUpgrade(INSPECTOR_PATH, 'anyone', async (request, socket, head) => {
    takeTokenFromPassword(request);
    const caller = web.access.admit(request, 'viewer');
    hub ??= import('./hub.js').then(({ Hub }) => new Hub(controller));
    (await hub).accept(request, socket, head, caller);
  });
}
