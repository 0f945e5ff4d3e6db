import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { ITEM, NOTICE, PayloadReader, trafficPayload, TWICE_FLAG, TYPE, wrapPayload } from '../foxtron-messages.js';
import type { Frame } from '../frames.js';
import type { BusReply } from '../transport.js';
import type { Carried, EmulatedLine } from './emulated-line.js';
import { MOST_UNREAD_BYTES, type RunningGateway } from './lunatone-server.js';

const IDLE_MS = 30_000;
const FIRMWARE = [1, 7];

function tell(client: Socket, payload: readonly number[]): void {
  if (client.writableLength > MOST_UNREAD_BYTES) client.destroy();
  else client.write(wrapPayload(payload));
}

function take(client: Socket, line: EmulatedLine, payload: readonly number[] | undefined): void {
  const notice = (code: number): void => tell(client, [TYPE.notice, code]);
  if (!payload) return notice(NOTICE.checksum);
  const [type, item, bits = 0, ...rest] = payload;
  if (type === TYPE.ask && item === ITEM.firmware) return tell(client, [TYPE.item, item, ...FIRMWARE]);
  if (type === TYPE.ask && item === ITEM.power)
    return tell(client, [TYPE.item, item, 0, line.isPowered ? NOTICE.powered : NOTICE.powerLost]);
  const flags = type === TYPE.send ? rest.pop() : type === TYPE.sendPlain ? 0 : undefined;
  if (flags === undefined || bits !== 8 * rest.length || bits === 0) return notice(NOTICE.badCommand);
  const done = (outcome: Carried): void => {
    if (outcome === 'full') notice(NOTICE.bufferFull);
    // No message is known for a frame that collides or finds the bus dead, so the emulator sends none.
    else if (outcome !== 'unpowered' && outcome !== 'collision')
      tell(client, trafficPayload(type === TYPE.send ? 'own' : 'other', rest, outcome));
  };
  line.carry(rest, { twice: (flags & TWICE_FLAG) !== 0, sender: client, done });
}

/** Serves one line on loopback. */
export async function serveFoxtron(line: EmulatedLine, port: number): Promise<RunningGateway> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const reader = new PayloadReader();
    clients.add(client.setTimeout(IDLE_MS, () => client.destroy()));
    client.on('error', () => client.destroy()).on('close', () => clients.delete(client));
    client.on('data', (chunk) => [...reader.read(chunk)].forEach((payload) => take(client, line, payload)));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const monitor = (frame: Frame, reply: BusReply, sender: unknown): void => {
    for (const client of clients) if (client !== sender) tell(client, trafficPayload('other', frame, reply));
  };
  const power = (isPowered: boolean): void =>
    clients.forEach((client) => tell(client, [TYPE.notice, isPowered ? NOTICE.powered : NOTICE.powerLost]));
  line.on('frame', monitor).on('power', power);
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      line.off('frame', monitor).off('power', power);
      for (const client of clients) client.destroy();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
