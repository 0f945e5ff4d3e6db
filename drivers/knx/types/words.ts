// Types whose values are a few words: switches, steps, scenes and modes.
import type { PointKind } from '../../../machines/datapoints.js';
import { tidy, type DatapointType } from './datapoint-type.js';

const byte = (code: number | undefined): Buffer | undefined =>
  code === undefined || code < 0 ? undefined : Buffer.of(code);

/** Reads 0 and 1. `words` are further names for the two. */
export function bit(kind: PointKind, words: readonly string[] = [], repeating = false): DatapointType {
  const names = ['0', '1', 'off', 'on', ...words];
  return {
    size: 0,
    description: `one of ${names.join(', ')}`,
    info: { kind },
    repeating,
    encode: (value) => byte(names.indexOf(tidy(value)) % 2),
    decode: (data) => String(data.readUInt8() & 1),
  };
}

export const upDown: DatapointType = {
  ...bit('shutter', ['up', 'down'], true),
  description: 'up or down',
  // Off is how rules stop other shutters, and must not raise this one.
  encode: (value) => byte(['0', '1', 'up', 'down'].indexOf(tidy(value)) % 2),
  decode: (data) => (data.readUInt8() & 1 ? 'down' : 'up'),
};

/** Type 2: a value that overrides the ordinary switching, or none. */
export const forced: DatapointType = {
  size: 0,
  description: 'free, forceoff or forceon',
  info: {},
  encode: (value) => byte(['free', 'free', 'forceoff', 'forceon'].indexOf(tidy(value))),
  decode: (data) => ['free', 'free', 'forceoff', 'forceon'][data.readUInt8() & 3],
};

/** Type 3. Step 1 goes all the way, until a stop, and each further one goes half as far. */
export function relative(directions: readonly [whenClear: string, whenSet: string]): DatapointType {
  return {
    size: 0,
    description: `stop, or ${directions.join(' or ')} with an optional step from 1 to 7, as in "${directions[1]} 3"`,
    info: {},
    repeating: true,
    encode(value) {
      const [, word = '', step = '1'] = /^([a-z]+)(?: ([0-7]))?$/.exec(tidy(value)) ?? [];
      if (tidy(value) === 'stop') return Buffer.of(0);
      return directions.includes(word) ? Buffer.of((directions.indexOf(word) << 3) | Number(step)) : undefined;
    },
    decode(data) {
      const [direction, step] = [directions[(data.readUInt8() >> 3) & 1], data.readUInt8() & 7];
      return step === 0 ? 'stop' : step === 1 ? direction : `${direction} ${step}`;
    },
  };
}

const SCENES = 64;
const LEARN = 0x80;

/** Scenes count from 1, as in ETS, and from 0 on the bus. */
export function scene(canLearn: boolean): DatapointType {
  return {
    size: 1,
    description: `a scene from 1 to ${SCENES}${canLearn ? ', or "learn" and a scene' : ''}`,
    info: { kind: 'setpoint' },
    repeating: true,
    encode(value) {
      const [, learn, digits] = /^(learn )?(\d{1,2})$/.exec(tidy(value)) ?? [];
      const number = Number(digits);
      if (!(number >= 1 && number <= SCENES) || (learn && !canLearn)) return undefined;
      return Buffer.of((learn ? LEARN : 0) | (number - 1));
    },
    // Buttons send "learn" to addresses of either type, and it must never pass for a call.
    decode: (data) => `${data.readUInt8() & LEARN ? 'learn ' : ''}${(data.readUInt8() % SCENES) + 1}`,
  };
}

/** Type 20. It takes a name or its number. */
export function modes(names: readonly string[]): DatapointType {
  return {
    size: 1,
    description: `one of ${names.join(', ')}`,
    info: {},
    encode: (value) => byte(names.findIndex((name, code) => [name, String(code)].includes(tidy(value)))),
    decode: (data) => names[data.readUInt8()],
  };
}
