export const MODELS = ['dlcp', 'dlcp4'] as const;
export type Model = (typeof MODELS)[number];

export type Index = 'channel' | 'output' | 'group' | 'device' | 'instance' | 'command' | 'area' | 'scenario';

/** Which one of a kind is meant. Numbers count from 1, and a DLCP's only channel is 1. */
export type At = Readonly<Partial<Record<Index, number>>>;

/** The highest number that a datapoint's name may hold. */
export const HIGHEST: Readonly<Record<Index, number>> = {
  channel: 4,
  output: 64,
  group: 16,
  device: 64,
  instance: 32,
  command: 1024,
  area: 64,
  scenario: 16,
};

const OUTPUT = ['channel', 'output'] as const;
const GROUP = ['channel', 'group'] as const;
const INPUT = ['channel', 'device', 'instance'] as const;
const SCENARIO = ['area', 'scenario'] as const;
const SCENARIO_GROUP = ['area', 'scenario', 'group'] as const;

/** Everything that a register map can give an address to, with what numbers it. */
export const SIGNALS = {
  clock: [],
  outputPresent: OUTPUT,
  outputLevel: OUTPUT,
  outputGearFault: OUTPUT,
  outputLampFault: OUTPUT,
  outputTime: OUTPUT,
  outputType: OUTPUT,
  outputOption: OUTPUT,
  groupPresent: GROUP,
  groupMember: ['channel', 'group', 'output'],
  groupLevel: GROUP,
  groupFadeTime: GROUP,
  groupLock: GROUP,
  groupMin: GROUP,
  groupMax: GROUP,
  groupPowerOn: GROUP,
  groupBusFail: GROUP,
  broadcastLevel: ['channel'],
  broadcastFadeTime: ['channel'],
  inputType: INPUT,
  inputEnabled: INPUT,
  inputDigital: INPUT,
  inputOccupancy: INPUT,
  inputAnalog: INPUT,
  inputError: ['channel', 'device'],
  commandPresent: ['command'],
  commandEquation: ['command'],
  commandState: ['command'],
  scenarioPresent: SCENARIO,
  scenarioAuto: SCENARIO,
  scenarioPresence: SCENARIO,
  scenarioDelay: SCENARIO,
  scenarioSetpoint: SCENARIO,
  scenarioActivation: SCENARIO_GROUP,
  scenarioDeactivation: SCENARIO_GROUP,
  scenarioCommandOn: SCENARIO_GROUP,
  scenarioCommandOff: SCENARIO_GROUP,
} as const satisfies Record<string, readonly Index[]>;

export type Signal = keyof typeof SIGNALS;
export const SIGNAL_NAMES = Object.keys(SIGNALS) as Signal[];

/** In the order of their codes in `inputType`, from 1. */
export const INPUT_TYPES = ['push-button', 'switch', 'occupancy sensor', 'light sensor', 'generic'] as const;
export type InputType = (typeof INPUT_TYPES)[number];

export const isAnalog = (type: InputType): boolean => type === 'light sensor' || type === 'generic';

export const upTo = (last: number): number[] => Array.from({ length: last }, (_, index) => index + 1);
