import { readSiteFile, readTlsOptions } from '../tls.js';
import { randomInt } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Socket } from 'node:net';
import {
  connect,
  credsAuthenticator,
  nkeyAuthenticator,
  type ConnectionOptions,
  type NatsConnection,
} from '@nats-io/transport-node';
import type { NatsAccess } from '../../machines/site/nats-access.js';

const DEFAULT_PORT = 4222;
const NEW_SOCKETS = 'net.client.socket';

export interface ConnectOptions {
  readonly access: NatsAccess;
  readonly siteFolder: string;
  /** How the connection shows in the monitoring of NATS. */
  readonly name: string;
  /** For each server's greeting. A connection that is silent for two or three times as long is closed. */
  readonly timeoutMs: number;
}

/** Files are read at each attempt: a renewed one needs no restart, and their contents never enter the settings. */
function loginOptions(access: NatsAccess, siteFolder: string): ConnectionOptions {
  const { user, password, token, nkeySeed, credentialsFile, tls, servers } = access;
  const options: ConnectionOptions = { user, pass: password, token };
  if (nkeySeed !== undefined) options.authenticator = nkeyAuthenticator(Buffer.from(nkeySeed));
  if (credentialsFile !== undefined) {
    const credentials = readSiteFile(siteFolder, credentialsFile, 'the credentialsFile');
    options.authenticator = credsAuthenticator(Buffer.from(`${credentials}\n`));
  }
  if (tls || servers.some((server) => /^tls:/i.test(server))) options.tls = readTlsOptions(tls, siteFolder);
  return options;
}

async function connectTo(server: string, login: ConnectionOptions, options: ConnectOptions): Promise<NatsConnection> {
  const { hostname, port } = new URL(server.replace(/^(\w+:\/\/)?/, 'nats://'));
  const portNumber = Number(port || DEFAULT_PORT);
  // Without `host`, the client checks the certificate of a server given by address against "localhost".
  const tls = login.tls && { ...login.tls, host: hostname.replace(/^\[|\]$/g, '') };
  const sockets: Socket[] = [];
  const note = (message: unknown): void => void sockets.push((message as { socket: Socket }).socket);
  subscribe(NEW_SOCKETS, note);
  try {
    return await connect({
      ...login,
      tls,
      servers: `${hostname}:${portNumber}`,
      name: options.name,
      timeout: options.timeoutMs,
      pingInterval: options.timeoutMs,
      maxPingOut: 2,
      reconnect: false,
      resolve: false,
      ignoreClusterUpdates: true,
      noAsyncTraces: true,
    });
  } catch (error) {
    // The client leaves its socket open when a server accepts and never greets, as a frozen one does.
    for (const socket of sockets) if (socket.remotePort === portNumber && socket.bytesRead === 0) socket.destroy();
    throw error;
  } finally {
    unsubscribe(NEW_SOCKETS, note);
  }
}

/** One connection, to any of the listed servers that answers. It does not reconnect. */
export async function connectNats(options: ConnectOptions): Promise<NatsConnection> {
  const { servers } = options.access;
  const login = loginOptions(options.access, options.siteFolder);
  const first = randomInt(servers.length);
  const faults = new Set<string>();
  for (const server of [...servers.slice(first), ...servers.slice(0, first)]) {
    try {
      return await connectTo(server, login, options);
    } catch (error) {
      faults.add(describeNatsFault(error));
    }
  }
  throw new Error([...faults].sort().join('; '));
}

/** If a host name has several addresses and all refuse, the error has a code but no message. */
export function describeNatsFault(error: unknown): string {
  const { message, code, name } = (error ?? {}) as NodeJS.ErrnoException;
  return message || (code ?? name ?? 'the connection was closed');
}
