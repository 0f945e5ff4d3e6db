import { z } from 'zod';
import type { Driver } from '../../actors/driver.js';
import { quote } from '../../machines/common/text.js';
import type { PointSpec, PointTable } from '../../machines/datapoints.js';
import { isIrCommand, RECEIVED_POINT } from '../../machines/infrared/addresses.js';
import { port, text } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { warningAt } from '../settings.js';
import { IrTransSession } from './session.js';

const settings = z.strictObject({
  ...COMMON_SERVER_SETTINGS,
  host: text.refine((host) => /^[^\s/]+$/.test(host), 'write an address or a host name'),
  port: port.default(21_000),
});

const RECEIVED: PointSpec = { readable: true, writable: false, repeating: true };
const COMMAND: PointSpec = {
  readable: false,
  writable: true,
  values: { description: '1', accepts: (value) => value === '1' },
};

/** Each `remote.command` is a datapoint of its own, so that while the unit is offline one does not replace another. */
const points: PointTable = (point) => (point === RECEIVED_POINT ? RECEIVED : isIrCommand(point) ? COMMAND : undefined);

export const irtransDriver: Driver<z.output<typeof settings>> = {
  settings,
  points: () => points,
  check: ({ host }) =>
    /^[^:]+:\d+$/.test(host)
      ? [warningAt(['host'], `${quote(host)} is not a host name`, 'write the name alone, and the port under port')]
      : [],
  standbySettings: (settings) => settings,

  open({ host, port }, link) {
    const session = new IrTransSession(link);
    session.open(host, port);
    return session;
  },
};
