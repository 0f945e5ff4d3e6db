// What each point of the settings sends, hears and answers.
import type { PointSpec, PointTable } from '../../machines/datapoints.js';
import { toNumber } from '../../machines/rules/comparison.js';
import { parseGroupAddress } from './addresses.js';
import type { GroupValue } from './frames/group-value.js';
import type { Telegram } from './group-bus.js';
import type { KnxPointSettings, KnxSettings } from './settings.js';
import { tidy, type DatapointType } from './types/datapoint-type.js';
import { datapointType } from './types/index.js';

export type AddressRole = 'address' | 'status' | 'stop' | 'switch';

/** What a telegram means to a point. A `fault` says why it means nothing. */
export type KnxReading = { readonly value: string } | { readonly fault: string };

const sizeText = (size: number): string => (size === 0 ? 'up to 6 bits' : size === 1 ? '1 byte' : `${size} bytes`);

export class KnxPoint {
  readonly type: DatapointType;
  readonly repeating: boolean;

  constructor(
    readonly id: string,
    readonly settings: KnxPointSettings,
  ) {
    const type = datapointType(settings.type);
    if (!type) throw new Error(`${id} has the unknown type ${settings.type}`);
    this.type = type;
    this.repeating = settings.repeating ?? type.repeating ?? false;
  }

  /** Where its state is. */
  get stateRole(): AddressRole {
    return this.settings.status === undefined ? 'address' : 'status';
  }

  /** Where there is a status, a command to another device says nothing of the state, since it may not be obeyed. */
  get heardRoles(): AddressRole[] {
    const { status, stop, answer } = this.settings;
    return [
      ...(status ? (['status'] as const) : []),
      ...(!status || answer || this.repeating ? (['address'] as const) : []),
      ...(stop ? (['stop'] as const) : []),
    ];
  }

  get spec(): PointSpec {
    const { label, room, writable = true, stop } = this.settings;
    const description = stop ? 'up, down or stop' : this.type.description;
    return {
      readable: true,
      writable,
      repeating: this.repeating,
      noRelease: this.repeating,
      info: { ...this.type.info, ...(!writable && { kind: 'sensor' }), label, room },
      values: { description, accepts: (value) => this.telegramFor(value) !== undefined },
      neverReads: (value) => this.spelling(value),
    };
  }

  group(role: AddressRole): number {
    return parseGroupAddress(this.settings[role] ?? '') ?? 0;
  }

  /** What a write sends. Undefined for a value that the point does not take. */
  telegramFor(value: string): Telegram | undefined {
    const { stop, switch: onOff, answer, priority } = this.settings;
    const to = (role: AddressRole, data: Buffer | undefined, isShort: boolean): Telegram | undefined =>
      data && { service: 'write', destination: this.group(role), data, isShort, priority };
    const word = tidy(value);
    if (stop && (word === 'stop' || word === 'off')) return to('stop', Buffer.of(0), true);
    if (onOff && (word === 'on' || word === 'off')) return to('switch', Buffer.of(word === 'on' ? 1 : 0), true);
    return to(answer ? this.stateRole : 'address', this.type.encode(value), this.type.size === 0);
  }

  read(role: AddressRole, { data, isShort }: GroupValue): KnxReading {
    const [size, expected] = [isShort ? 0 : data.length, this.type.size];
    const { type } = this.settings;
    if (size !== expected) return { fault: `it carries ${sizeText(size)}, and type ${type} has ${sizeText(expected)}` };
    const value = role === 'stop' ? 'stop' : this.type.decode(data);
    return value === undefined ? { fault: `${data.toString('hex')} is no value of type ${type}` } : { value };
  }

  /** How a value reads, if it is one that can be written but never reads the same, such as `open` for 1. */
  private spelling(value: string): string | undefined {
    const data = this.type.encode(value);
    const read = data && this.type.decode(data);
    if (read === undefined || tidy(read) === tidy(value)) return undefined;
    return toNumber(read) !== undefined && toNumber(value) !== undefined ? undefined : `it reads ${read} for that`;
  }
}

export const pointsOf = (settings: KnxSettings): KnxPoint[] =>
  Object.entries(settings.points).map(([id, point]) => new KnxPoint(id, point));

export type PointsByGroup = ReadonlyMap<number, readonly (readonly [KnxPoint, AddressRole])[]>;

/** A point that gives one address twice is listed once, in the role that comes first. */
export function byGroup(points: readonly KnxPoint[], rolesOf: (point: KnxPoint) => AddressRole[]): PointsByGroup {
  const groups = new Map<number, [KnxPoint, AddressRole][]>();
  for (const point of points)
    for (const role of rolesOf(point)) {
      const members = groups.get(point.group(role)) ?? [];
      if (members.at(-1)?.[0] !== point) members.push([point, role]);
      groups.set(point.group(role), members);
    }
  return groups;
}

export const groupsToRead = (points: readonly KnxPoint[]): PointsByGroup =>
  byGroup(points, (point) => (point.settings.read ? [point.stateRole] : []));

export function knxPoints(settings: KnxSettings): PointTable {
  const specs = new Map(pointsOf(settings).map((point) => [point.id, point.spec]));
  return Object.assign((id: string) => specs.get(id), { listed: [...specs.keys()] });
}
