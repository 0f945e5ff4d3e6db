export interface ObjectId {
  readonly type: number;
  readonly instance: number;
}

export type ValueKind = 'analog' | 'binary' | 'multi-state';

export interface ObjectType {
  readonly type: number;
  readonly name: string;
  readonly short: string;
  readonly kind: ValueKind;
  readonly role: 'input' | 'output' | 'value';
}

export const DEVICE_TYPE = 8;
/** Stands for whichever device is asked. Not every device takes it. */
export const ANY_INSTANCE = 4_194_303;

export const PROPERTY = {
  activeText: 4,
  covIncrement: 22,
  description: 28,
  inactiveText: 46,
  objectId: 75,
  objectList: 76,
  objectName: 77,
  presentValue: 85,
  priorityArray: 87,
  stateText: 110,
  statusFlags: 111,
  units: 117,
} as const;

const NUMBERS = { analog: [0, 1, 2], binary: [3, 4, 5], 'multi-state': [13, 14, 19] } as const;

export const OBJECT_TYPES: readonly ObjectType[] = (['analog', 'binary', 'multi-state'] as const).flatMap((kind) =>
  (['input', 'output', 'value'] as const).map((role, index) => ({
    type: NUMBERS[kind][index] ?? 0,
    name: `${kind}-${role}`,
    short: `${kind === 'multi-state' ? 'ms' : kind[0]}${role[0]}`,
    kind,
    role,
  })),
);

export const typeOf = ({ type }: ObjectId): ObjectType | undefined => OBJECT_TYPES.find((each) => each.type === type);

export const objectName = (id: ObjectId): string => `${typeOf(id)?.name ?? `type-${id.type}`}.${id.instance}`;

export const isSameObject = (a: ObjectId, b: ObjectId): boolean => a.type === b.type && a.instance === b.instance;

/** Also as other tools write it: `analogInput:1`, `analog-input,1`, `AI1` or `MV 3`. */
export function parseObject(text: string): ObjectId | undefined {
  const [, word = '', digits] = /^([a-z][a-z_ -]*?)[.:, _-]*(\d{1,7})$/.exec(text.trim().toLowerCase()) ?? [];
  const bare = word.replace(/[_ -]/g, '');
  const found = OBJECT_TYPES.find(({ name, short }) =>
    [name.replaceAll('-', ''), short, short.replace('ms', 'm')].includes(bare),
  );
  return found && Number(digits) < ANY_INSTANCE ? { type: found.type, instance: Number(digits) } : undefined;
}
