import { once } from 'node:events';
import { request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { json } from 'node:stream/consumers';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { messageOf, oneLine } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { untilSignalled } from '../../cli/conventions.js';
import { splice, TUNNEL_PATH, TUNNEL_PROTOCOL } from '../tunnel-stream.js';
import { cannotListen } from '../../cli/cannot-listen.js';

const OPEN_TIMEOUT_MS = 15 * SECOND_MS;

function openTunnel(url: URL, password: string): Promise<Socket> {
  const headers = { connection: 'Upgrade', upgrade: TUNNEL_PROTOCOL, authorization: `Bearer ${password}` };
  const request = url.protocol === 'https:' ? tlsRequest : plainRequest;
  return new Promise((resolve, reject) => {
    const fail = (cause: string): void => reject(new UserError(`no tunnel through ${url.origin}: ${cause}`));
    const outgoing = request(url, { headers, agent: false, timeout: OPEN_TIMEOUT_MS }, (response) => {
      const status = `it answered ${response.statusCode}`;
      json(response).then(
        (body) => fail((body as { error?: string } | null)?.error ?? status),
        () => fail(status),
      );
    });
    outgoing
      .on('upgrade', (_, socket, head) => {
        socket.setTimeout(0).setNoDelay().unshift(head);
        resolve(socket);
      })
      .on('timeout', () => outgoing.destroy(new Error('it timed out')))
      .on('error', (error) => fail(error.message || 'nothing answers'))
      .end();
  });
}

export async function serveTunnel(address: string, server: string, { port }: { port: number }): Promise<void> {
  const url = URL.parse(`${TUNNEL_PATH}?server=${encodeURIComponent(server)}`, address);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UserError(`${address} is not an address such as http://127.0.0.1:8080`);
  const password = process.env['CASTELLAN_TOOLS_PASSWORD']?.trim() ?? '';
  if (!/^[A-Za-z\d]+$/.test(password))
    throw new UserError("set CASTELLAN_TOOLS_PASSWORD to the server's toolspassword");
  // A wrong password shows now, and not as a tool that cannot connect.
  (await openTunnel(url, password)).destroy();
  const signalled = untilSignalled('once');
  const tools = new Set<Socket>();
  const listener = createServer({ noDelay: true, allowHalfOpen: true }, (tool) => {
    tools.add(tool.on('error', () => tool.destroy()).on('close', () => tools.delete(tool)));
    openTunnel(url, password).then(
      (far) => splice(tool, far),
      (error: unknown) => {
        console.error(`castellan: ${oneLine(messageOf(error))}`);
        tool.destroy();
      },
    );
  });
  await once(listener.listen(port, '127.0.0.1'), 'listening').catch(cannotListen(port));
  console.log(`ready 127.0.0.1:${(listener.address() as AddressInfo).port}`);
  await signalled;
  listener.close();
  for (const tool of tools) tool.destroy();
}
