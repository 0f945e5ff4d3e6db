import { createHash } from 'node:crypto';
import { connect, isIP, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { Duplex } from 'node:stream';
import { connect as connectSecurely } from 'node:tls';
import type { IClientOptions } from 'mqtt';
import type { DriverLink } from '../../actors/driver.js';
import { parseAddress, type BrokerAddress } from './address.js';
import type { MqttSettings } from './settings.js';

/** The broker publishes the will after one and a half times this without a ping. */
const KEEP_ALIVE_SECONDS = 15;

export const DISCONNECT = Buffer.from([0xe0, 0]);
/** In place of the QoS that the broker grants. */
export const SUBSCRIPTION_REFUSED = 0x80;

export function openSocket({ host, port, isSecure }: BrokerAddress, { tls, pem }: MqttSettings): Socket {
  const servername = tls?.serverName ?? (isIP(host) ? undefined : host);
  const socket = isSecure
    ? connectSecurely({ host, port, servername, ...pem, passphrase: tls?.passphrase })
    : connect({ host, port });
  return socket.setNoDelay(true);
}

/** Where a name has several addresses and all fail, the error has only a code. */
export const socketFault = ({ message, code }: NodeJS.ErrnoException): string => message.trim() || String(code);

/** The client library's view of the socket. It writes each packet in many pieces, which leave here as one. */
export function clientStream(socket: Socket): Duplex {
  return new Duplex({
    read: () => undefined,
    // The command queue bounds what can be written, so there is no need to wait for the socket to drain.
    writev(pieces, done) {
      socket.write(Buffer.concat(pieces.map(({ chunk }) => chunk as Buffer)));
      done();
    },
  });
}

export type ClientIdentity = Pick<DriverLink, 'pairName' | 'siteFolder' | 'server'>;

const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 14);

/**
 * The same for each attempt, and for both controllers of a pair. The broker then drops an earlier link, with any write that
 * is still on its way, and publishes that link's will before the new one says `online`.
 */
function clientIdOf({ clientId }: MqttSettings, { pairName, siteFolder, server }: ClientIdentity): string {
  return clientId ?? `castellan${pairName ? digestOf(pairName, server) : digestOf(hostname(), siteFolder, server)}`;
}

/** Tells one session from another. The controllers of a pair may each spell the broker's host in their own way. */
export const sessionIdentity = (settings: MqttSettings, link: DriverLink): string =>
  digestOf(clientIdOf(settings, link), link.pairName ?? parseAddress(settings.url)?.host);

export function clientOptions(address: BrokerAddress, settings: MqttSettings, link: ClientIdentity): IClientOptions {
  const { will } = settings;
  return {
    protocolVersion: 4,
    clean: !settings.persistentSession,
    clientId: clientIdOf(settings, link),
    username: settings.username ?? address.username,
    password: settings.password ?? address.password,
    will: will && { topic: will.topic, payload: will.payload, retain: will.retain, qos: 1 },
    keepalive: KEEP_ALIVE_SECONDS,
    // Reconnection and queueing are the connection machine's, and pings are the heartbeat's.
    reconnectPeriod: 0,
    resubscribe: false,
    queueQoSZero: false,
    reschedulePings: false,
    timerVariant: { set: () => 0, clear: () => undefined },
    // The cache is 65,536 buffers, and the debug log would print the password.
    writeCache: false,
    log: () => undefined,
  };
}
