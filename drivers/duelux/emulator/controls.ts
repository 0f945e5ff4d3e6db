import { didYouMean, quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { showLevel } from '../../lighting/levels.js';
import { highestIn } from '../cells.js';
import { describeWrites, parseWrite } from '../values.js';
import type { EmulatedGateway, EmulatedPoint } from './emulated-gateway.js';

/** Long enough for several polls. */
const PRESS_MS = 1000;

export const CONTROLS = 'press INPUT, set POINT VALUE, fail OUTPUT, mend OUTPUT or get POINT';

export function showPoint(gateway: EmulatedGateway, point: EmulatedPoint): string {
  const value = gateway.get(point);
  return point.row.kind === 'level' ? showLevel(value) : String(value);
}

function find(gateway: EmulatedGateway, name: string): EmulatedPoint {
  const point = gateway.points.get(name);
  if (point && point.row.kind !== 'detected' && point.row.signal !== 'clock') return point;
  const hint = point ? 'it is not one that can be set here' : didYouMean(name, gateway.points.keys());
  throw new UserError(`there is no point ${quote(name)}${hint ? `; ${hint}` : ''}`);
}

function set(gateway: EmulatedGateway, name: string, text: string): string {
  const point = find(gateway, name);
  const highest = point.row.takes ?? highestIn(point.cell);
  const value = parseWrite(point.row, text, highest);
  if (value === undefined) throw new UserError(`${name} takes ${describeWrites(point.row, highest)}`);
  gateway.set(point, value === 'on' ? 100 : value);
  return `${name} = ${showPoint(gateway, point)}`;
}

/** Does what a person or a fault would do on the gateway's side, and says what came of it. Throws a `UserError`. */
export function control(gateway: EmulatedGateway, line: string): string {
  const [verb, name = '', value = ''] = line
    .trim()
    .toLowerCase()
    .split(/[\s=]+/);
  switch (verb) {
    case 'get':
      return `${name} = ${showPoint(gateway, find(gateway, name))}`;
    case 'set':
      return set(gateway, name, value);
    case 'press':
      if (find(gateway, name).row.signal !== 'inputDigital') throw new UserError(`${name} is not a digital input`);
      setTimeout(() => set(gateway, name, '0'), PRESS_MS).unref();
      return set(gateway, name, '1');
    case 'fail':
    case 'mend':
      if (find(gateway, name).row.signal !== 'outputLevel') throw new UserError(`${name} is not an output`);
      return set(gateway, `${name}.${gateway.model === 'dlcp' ? 'lf' : 'lfail'}`, verb === 'fail' ? '1' : '0');
    default:
      throw new UserError(`write ${CONTROLS}`);
  }
}
