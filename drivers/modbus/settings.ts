import { z } from 'zod';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import { named, numeric, oneOf, port, text, wholeNumber } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt, hostName, pollSeconds } from '../settings.js';
import { namedPoint, registerAddress, sizeOf, unitNumber, writeFunction } from './point-settings.js';

const MOST_NAMED_POINTS = 10_000;
/** It starts with a letter, to keep it apart from `<unit>.<address>`. */
const POINT_NAME = new RegExp(`^(?!${CONNECTION_POINT}$)\\p{L}[\\p{L}\\p{N}_.-]*$`, 'iu');

export const timeoutSeconds = numeric(z.number().min(0.05).max(30)).default(2);

export const modbusSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    host: hostName.optional(),
    port: port.default(502),
    framing: oneOf(['tcp', 'rtu']).optional(),
    serialPort: text.optional(),
    baudRate: wholeNumber(300, 1_000_000).default(9600),
    // No parity and one stop bit, as on most devices, though the serial specification asks for even parity.
    parity: oneOf(['none', 'even', 'odd']).default('none'),
    stopBits: wholeNumber(1, 2).default(1),
    unit: unitNumber.default(1),
    timeoutSeconds,
    pauseSeconds: numeric(z.number().min(0).max(10)).optional(),
    writeFunction: writeFunction.optional(),
    probeAddress: registerAddress.default(0),
    pollSeconds: pollSeconds.default(1),
    maxGap: wholeNumber(0, 123).default(8),
    maxRegisters: wholeNumber(4, 125).default(125),
    points: named(namedPoint, POINT_NAME),
  })
  .superRefine(({ host, serialPort, framing, maxRegisters, points }, context) => {
    if ((host === undefined) === (serialPort === undefined))
      addIssueAt(context, 'host', 'give either host, for Modbus TCP, or serialPort, for Modbus RTU');
    if (serialPort !== undefined && framing === 'tcp')
      addIssueAt(context, 'framing', 'a serial port carries RTU frames');
    for (const [name, point] of Object.entries(points)) {
      const message = `a value is read in one request, and maxRegisters is ${maxRegisters}`;
      if (sizeOf(point) > maxRegisters) addIssueAt(context, ['points', name, 'registers'], message);
    }
    if (Object.keys(points).length > MOST_NAMED_POINTS)
      addIssueAt(context, 'points', `a server has at most ${MOST_NAMED_POINTS} named points`);
  });

export type ModbusSettings = z.output<typeof modbusSettings>;

export const isRtu = ({ serialPort, framing }: ModbusSettings): boolean =>
  serialPort !== undefined || framing === 'rtu';

export const BROADCAST = 'unit 0 is the broadcast address of a serial line, and never answers';
export const isBroadcast = (settings: ModbusSettings, unit: number | undefined): boolean =>
  unit === 0 && isRtu(settings);
