import { quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { showLevel } from '../../lighting/levels.js';
import { showFade } from '../lamps.js';
import {
  BUTTON,
  COLOUR_TYPE,
  eventFrame,
  GEAR,
  gearFrame,
  INSTANCE_TYPE,
  levelFrame,
  OCCUPIED_BIT,
  setMirekFrames,
  type Frame,
} from '../frames.js';
import { parseLightPoint, parseLightWrite } from '../points.js';
import { CURVES, toKelvin, toMirek } from '../values.js';
import type { EmulatedGear } from './emulated-gear.js';
import type { EmulatedLine } from './emulated-line.js';

export const CONTROLS =
  'set POINT VALUE, get LAMP, press BUTTON [short|double|long], fail LAMP, mend LAMP, unplug LAMP, plug LAMP or power LINE on|off';

const PRESS_EVENTS: Readonly<Record<string, readonly number[]>> = {
  short: [BUTTON.short],
  double: [BUTTON.double],
  long: [BUTTON.long, BUTTON.repeat, BUTTON.longEnd],
};

function gearOf(line: EmulatedLine, name: string): EmulatedGear {
  const { target, aspect } = parseLightPoint(name) ?? {};
  const gear = line.gear.find(
    ({ setup }) => target?.kind === 'gear' && aspect === 'level' && setup.address === target.number,
  );
  if (!gear) throw new UserError(`there is no lamp ${quote(name)}; the first is 1.o1`);
  return gear;
}

function shown(line: EmulatedLine, name: string): string {
  const gear = gearOf(line, name.replace(/\.(kelvin|fadetime)$/, ''));
  if (name.endsWith('.kelvin'))
    return gear.setup.type === COLOUR_TYPE ? String(toKelvin(gear.mirek)) : 'no colour control';
  return name.endsWith('.fadetime') ? showFade(gear.fadeCode) : showLevel(CURVES.linear.toPercent(gear.actualLevel));
}

/** The frames that a wall panel would send. */
function lightFrames(name: string, value: string): Frame[] | undefined {
  const { target, aspect } = parseLightPoint(name) ?? {};
  if (!target || (aspect !== 'level' && aspect !== 'scene' && aspect !== 'kelvin')) return undefined;
  const wanted = parseLightWrite(aspect, value);
  if (wanted === undefined) throw new UserError(`${name} does not take ${quote(value)}`);
  if (wanted === 'on') return [gearFrame(target, GEAR.lastActiveLevel)];
  if (aspect === 'level') return [levelFrame(target, CURVES.linear.toLevel(wanted))];
  return aspect === 'scene' ? [gearFrame(target, GEAR.scene + wanted - 1)] : setMirekFrames(target, toMirek(wanted));
}

function inputFrames(line: EmulatedLine, verb: string, name: string, value: string): Frame[] {
  const [address = -1, instance = -1] =
    /^\d\.[da]i(\d+)\.(\d+)$/
      .exec(name)
      ?.slice(1)
      .map((digits) => Number(digits) - 1) ?? [];
  const device = line.devices.find(({ setup }) => setup.address === address);
  const type = device?.setup.instances[instance];
  if (!device || type === undefined) throw new UserError(`there is no point ${quote(name)} that can be worked here`);
  if (verb === 'press') {
    const codes =
      type === INSTANCE_TYPE.button && Object.hasOwn(PRESS_EVENTS, value || 'short')
        ? PRESS_EVENTS[value || 'short']
        : undefined;
    if (!codes) throw new UserError('a button, such as 1.di1.1, is pressed short, double or long');
    return codes.map((code) => eventFrame(address, instance, code));
  }
  const most = type === INSTANCE_TYPE.light ? 2 ** device.bits - 1 : 1;
  const number = /^\d+$/.test(value) ? Number(value) : Infinity;
  if (number > most) throw new UserError(`${name} takes 0 to ${most}`);
  device.values[instance] = number;
  const data =
    type === INSTANCE_TYPE.light
      ? (number << (16 - device.bits)) >> 6
      : number * (type === INSTANCE_TYPE.occupancy ? OCCUPIED_BIT : 1);
  return [eventFrame(address, instance, data)];
}

/** Does what a person or a fault would do on the bus, and says what came of it. Throws a `UserError`. */
export function control(lines: readonly EmulatedLine[], typed: string): string {
  const [verb = '', name = '', value = ''] = typed
    .trim()
    .toLowerCase()
    .split(/[\s=]+/);
  const line = lines[parseInt(name) - 1];
  if (!line) throw new UserError(`write ${CONTROLS}; a name starts with its line, as in 1.o5`);
  if (verb === 'get') return `${name} = ${shown(line, name)}`;
  if (verb === 'set' || verb === 'press') {
    const frames = (verb === 'set' ? lightFrames(name, value) : undefined) ?? inputFrames(line, verb, name, value);
    for (const frame of frames) line.carry(frame);
  } else if (verb === 'fail' || verb === 'mend') gearOf(line, name).hasLampFailed = verb === 'fail';
  else if (verb === 'plug') gearOf(line, name).plug();
  else if (verb === 'unplug') gearOf(line, name).isPlugged = false;
  else if (verb === 'power' && (value === 'on' || value === 'off')) line.setPower(value === 'on');
  else throw new UserError(`write ${CONTROLS}`);
  return 'done';
}
