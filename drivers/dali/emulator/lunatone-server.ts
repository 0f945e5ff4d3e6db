import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { parseJson } from '../../../machines/common/parse-json.js';
import type { Frame } from '../frames.js';
import { ANSWER, LONGEST_MESSAGE_BYTES, requestShape, SENT, STATUS } from '../lunatone-messages.js';
import type { BusReply } from '../transport.js';
import type { Carried, EmulatedLine } from './emulated-line.js';

export interface RunningGateway {
  readonly port: number;
  close(): Promise<void>;
}

/** A client that reads nothing is dropped. */
export const MOST_UNREAD_BYTES = 1024 * 1024;
const FAULTS = { unpowered: SENT.noVoltage, full: SENT.bufferFull, collision: SENT.collision };

function tell(client: WebSocket, type: string, data: object): void {
  if (client.bufferedAmount > MOST_UNREAD_BYTES) client.terminate();
  else client.send(JSON.stringify({ type, data }));
}

function take(client: WebSocket, lines: readonly EmulatedLine[], text: string): void {
  const { data } = parseJson(requestShape, text) ?? {};
  const line = data?.line ?? 0;
  const confirm = (result: number): void => tell(client, 'daliFrame', { line, result });
  if (!data || data.numberOfBits !== 8 * data.daliData.length || data.daliData.length > 3) return confirm(SENT.syntax);
  const { sendTwice, waitForAnswer } = data.mode;
  const done = (outcome: Carried): void => {
    if (outcome === 'unpowered' || outcome === 'full' || outcome === 'collision') return confirm(FAULTS[outcome]);
    confirm(SENT.ok);
    if (sendTwice) confirm(SENT.ok);
    if (!waitForAnswer) return;
    const result = outcome === 'silence' ? ANSWER.silence : outcome === 'garbled' ? ANSWER.unreadable : ANSWER.byte;
    tell(client, 'daliAnswer', { line, result, daliData: typeof outcome === 'number' ? outcome : null });
  };
  if (line >= lines.length) confirm(SENT.noLine);
  else lines[line]?.carry(data.daliData, { twice: sendTwice, sender: client, done });
}

/** Serves on loopback. */
export async function serveLunatone(lines: readonly EmulatedLine[], port: number): Promise<RunningGateway> {
  const server = new WebSocketServer({ host: '127.0.0.1', port, maxPayload: LONGEST_MESSAGE_BYTES });
  await once(server, 'listening');
  const tellAll = (type: string, data: object): void => server.clients.forEach((client) => tell(client, type, data));
  const stops = lines.map((emulated, line) => {
    const monitor = (frame: Frame, reply: BusReply): void => {
      tellAll('daliMonitor', { bits: 8 * frame.length, data: frame, line, framingError: false });
      const framingError = reply === 'garbled';
      if (reply !== 'silence')
        tellAll('daliMonitor', { bits: 8, data: [framingError ? 255 : reply], line, framingError });
    };
    const power = (isPowered: boolean): void =>
      tellAll('daliStatus', { line, status: isPowered ? STATUS.powered : STATUS.noPower });
    emulated.on('frame', monitor).on('power', power);
    return () => emulated.off('frame', monitor).off('power', power);
  });
  server.on('connection', (client) => {
    client
      .on('error', () => client.terminate())
      .on('message', (data) => take(client, lines, (data as Buffer).toString()));
    tell(client, 'info', {
      name: 'Castellan emulator',
      errors: {},
      descriptor: { lines: lines.length, protocolVersion: '1.0' },
    });
  });
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      for (const stop of stops) stop();
      for (const client of server.clients) client.terminate();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
