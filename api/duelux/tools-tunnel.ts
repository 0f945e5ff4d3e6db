import { once } from 'node:events';
import { connect } from 'node:net';
import type { Duplex } from 'node:stream';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import type { Controller } from '../controller/controller.js';
import { HttpError } from '../http/http-error.js';
import { AttemptLimiter, isSameSecret } from '../http/passwords.js';
import { rawQuery } from '../http/read-request.js';
import { toolsAccess, type ToolsAccess } from './gateways.js';
import { splice, TUNNEL_PATH, TUNNEL_PROTOCOL } from './tunnel-stream.js';

const MOST_TUNNELS = 8;
const MOST_WRONG_PASSWORDS_A_MINUTE = 5;
const CONNECT_TIMEOUT_MS = 8 * SECOND_MS;
const LONGEST_IDLE_MS = 30 * MINUTE_MS;

const targetOf = (access: ToolsAccess | undefined): string =>
  JSON.stringify([access?.host, access?.port, access?.toolspassword]);

// The tunnel is Castellan's own, since the handshake between Duemmegi's tools and HSYCO is unknown.
/** A plain TCP stream to a gateway, for whoever knows its `toolspassword`. `castellan tunnel` is the other end. */
export function toolsTunnel(controller: Controller): void {
  const tunnels = new Map<Duplex, ToolsAccess>();
  const attempts = new AttemptLimiter(MOST_WRONG_PASSWORDS_A_MINUTE, MINUTE_MS);

  const admit = (server: string, authorization = ''): ToolsAccess => {
    attempts.check(TUNNEL_PATH);
    const access = toolsAccess(controller, server);
    const password = access?.toolspassword;
    if (access && password && isSameSecret(authorization, `Bearer ${password}`)) return access;
    attempts.count(TUNNEL_PATH);
    throw new HttpError(403, 'there is no DUELUX server of that name with that toolspassword');
  };

  controller.web.onUpgrade(TUNNEL_PATH, 'anyone', async (request, socket, head, caller) => {
    const access = admit(new URLSearchParams(rawQuery(request)).get('server') ?? '', request.headers.authorization);
    if (tunnels.size >= MOST_TUNNELS) throw new HttpError(429, `${MOST_TUNNELS} tunnels are open already`);
    const gateway = connect({ host: access.host, port: access.port, noDelay: true, timeout: CONNECT_TIMEOUT_MS });
    gateway.on('timeout', () => gateway.destroy(new Error('it timed out')));
    tunnels.set(socket, access);
    socket.on('close', () => tunnels.delete(socket));
    await once(gateway, 'connect').catch((error: unknown) => {
      throw new HttpError(502, `${access.server} cannot be reached: ${messageOf(error)}`);
    });
    gateway.setTimeout(LONGEST_IDLE_MS).write(head);
    socket.write(`HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: ${TUNNEL_PROTOCOL}\r\n\r\n`);
    splice(socket, gateway);
    controller.log('info', `${access.server}: ${caller.name} has opened a tunnel to the gateway`);
  });

  controller.on('reloaded', () => {
    for (const [socket, access] of tunnels)
      if (targetOf(toolsAccess(controller, access.server)) !== targetOf(access)) socket.destroy();
  });
}
