import { expect, onTestFinished } from 'vitest';
import { control } from '../../../drivers/dali/emulator/controls.js';
import { EmulatedLine, usualInstallation } from '../../../drivers/dali/emulator/emulated-line.js';
import { serveFoxtron } from '../../../drivers/dali/emulator/foxtron-server.js';
import { serveLunatone } from '../../../drivers/dali/emulator/lunatone-server.js';
import { isQuery } from '../../../drivers/dali/frames.js';
import { runServer } from '../../support/modbus-peers.js';

export const GATEWAYS = ['lunatone', 'foxtron'] as const;
export const hex = (frame) => Buffer.from(frame).toString('hex');

/** An emulated line behind a gateway on loopback. */
export async function emulated(gateway, setup = usualInstallation(8), frameMs = 0) {
  const line = new EmulatedLine(setup, frameMs);
  const serve = (port) => (gateway === 'lunatone' ? serveLunatone([line], port) : serveFoxtron(line, port));
  let server = await serve(0);
  const { port } = server;
  onTestFinished(() => server.close());
  /** What Castellan has sent. */
  const frames: number[][] = [];
  line.on('frame', (frame, _, sender) => sender && frames.push([...frame]));
  return {
    line,
    port,
    frames,
    /** The frames that change a lamp's level. */
    levels: () => frames.filter((frame) => frame.length === 2 && frame[0] % 2 === 0 && !isQuery(frame)).map(hex),
    field: (typed: string) => control([line], typed),
    kill: () => server.close(),
    restart: async () => void (server = await serve(port)),
    async connect(settings = {}, rules = '', store?, points?) {
      const own = { type: 'dali', gateway, host: '127.0.0.1', port, timeoutSeconds: 3, ...settings };
      const dali = await runServer('d', own, { 'events.txt': rules }, store, points);
      await dali.reads('connection', 'online');
      const alarms = () => dali.runtime.state.alarms().flatMap(({ name, state }) => (state === 'raised' ? name : []));
      return {
        ...dali,
        alarms,
        all: (points: string) => points.split(' ').map(dali.read),
        /** Lets the polls come sooner until the datapoint has the value. */
        comesTo: (point: string, value: string) =>
          expect.poll(() => (dali.skip(200), dali.read(point)), { interval: 10, message: point }).toBe(value),
        byHand: (by: string, text: string) => dali.runtime.request({ type: 'event', text: `USER d.${text}`, by }),
      };
    },
  };
}
