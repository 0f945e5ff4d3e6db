import type { Entity, EntityState } from '../../drivers/mqtt/publishing/entity.js';
import { quote } from '../../machines/common/text.js';
import type { PointInfo } from '../../machines/datapoints.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { deviceOf } from '../console/devices.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import type { Device } from '../web/protocol.js';
import type { HomeAssistantCommands } from './commands.js';
import { isPlainNumber, levelPayload, numberPayload, switchPayload, textPayload } from './payloads.js';
import type { ChosenMember } from './selection.js';

/** How one kind of datapoint looks to Home Assistant. */
interface Presentation extends Pick<Entity, 'component' | 'options'> {
  readonly payloadOf: (value: string) => string | undefined;
  /** What a command writes; undefined for one that makes no sense. A reading has none. */
  readonly writeFor?: (payload: string) => string | undefined;
}

const ZERO_OR_ONE = { payload_on: '1', payload_off: '0' };
/** Home Assistant's own range for a number is 1 to 100, and it refuses a state outside. */
const ANY_NUMBER = { min: -1e9, max: 1e9, mode: 'box' };

const among = (words: readonly string[]) => (payload: string) => words.find((word) => word === payload.toLowerCase());

const DIMMER: Presentation = {
  component: 'light',
  options: {
    payload_on: 'on',
    payload_off: 'off',
    state_value_template: "{{ 'off' if value == '0' else 'on' }}",
    brightness_scale: 100,
    on_command_type: 'brightness',
  },
  payloadOf: levelPayload,
  // To some dimmers a bare 1 means on.
  writeFor: (payload) => (/^(100|\d?\d)$/.test(payload) ? `${Number(payload)}%` : among(['on', 'off'])(payload)),
};

const SHUTTER: Presentation = {
  component: 'cover',
  options: {
    ...{ payload_open: 'up', payload_close: 'down', payload_stop: 'stop' },
    ...{ state_opening: 'up', state_closing: 'down', state_stopped: 'stop' },
    ...{ state_open: 'offup', state_closed: 'offdown' },
    // It may have stopped half way, so both buttons must stay usable.
    optimistic: true,
  },
  payloadOf: textPayload,
  writeFor: among(['up', 'down', 'stop']),
};

function readingOf({ unit, decimals, states }: PointInfo, control: Device['control']): Presentation {
  if (unit || decimals !== undefined || control === 'dimmer') {
    const options = {
      unit_of_measurement: unit || (control === 'dimmer' ? '%' : undefined),
      suggested_display_precision: decimals,
    };
    return { component: 'sensor', options, payloadOf: control === 'dimmer' ? levelPayload : numberPayload };
  }
  // A text in JSON is one in a template too, whatever it holds.
  const options = states && { value_template: `{{ ${JSON.stringify(states)}.get(value, value) }}` };
  return { component: 'sensor', ...(options && { options }), payloadOf: textPayload };
}

function numberOf({ unit, decimals = 1 }: PointInfo): Presentation {
  return {
    component: 'number',
    options: { ...ANY_NUMBER, step: 1 / 10 ** Math.min(decimals, 3), unit_of_measurement: unit || undefined },
    payloadOf: numberPayload,
    writeFor: (payload) => (isPlainNumber(payload) ? payload : undefined),
  };
}

function presentationOf({ kind, control }: Device, info: PointInfo, isWritable: boolean): Presentation {
  if (control === 'switch') {
    const component = !isWritable ? 'binary_sensor' : kind === 'light' ? 'light' : 'switch';
    return {
      component,
      options: ZERO_OR_ONE,
      payloadOf: switchPayload,
      ...(isWritable && { writeFor: among(['0', '1']) }),
    };
  }
  if (!isWritable || (control === 'reading' && info.kind === 'sensor')) return readingOf(info, control);
  if (control === 'dimmer') return DIMMER;
  if (control === 'shutter') return SHUTTER;
  if (control === 'number' || info.unit || info.decimals !== undefined) return numberOf(info);
  return { component: 'text', payloadOf: textPayload, writeFor: (payload) => payload };
}

export function pointEntity(catalogue: PointCatalogue, commands: HomeAssistantCommands, member: ChosenMember): Entity {
  const { name, spelled } = member;
  const { state } = catalogue;
  const [device, info, subject] = [deviceOf(catalogue, name), catalogue.info(name), pointSubject(name)];
  const { payloadOf, writeFor, ...looks } = presentationOf(device, info, member.isWritable && device.isWritable);

  function read(): EntityState {
    const value = state.values.get(subject);
    const payload = value === undefined ? undefined : payloadOf(value);
    // An output that never reports must still be usable.
    const hasState = payload !== undefined || (value === undefined && writeFor !== undefined);
    return { payload, isAvailable: hasState && !state.isStale(name) };
  }

  async function command(payload: string): Promise<void> {
    const value = writeFor?.(payload);
    if (value === undefined) throw new Error(`a ${looks.component} takes no ${quote(payload)}`);
    await commands.writePoint(spelled, value);
  }

  return {
    family: 'io',
    name,
    subject,
    label: device.name,
    room: info.room,
    ...looks,
    read,
    ...(writeFor && { command }),
  };
}
