import type { Address } from '../common/address.js';
import { CONNECTION_POINT, type DriverMemory } from '../datapoints.js';
import type { Report } from '../inputs.js';
import type { RuleHost } from '../rules/host.js';
import { pointSubject } from '../rules/subjects.js';

/** Values that arrive together. */
export const REPORTS: Address<readonly Report[]> = { name: 'report' };
/** A request or a scenario says that this datapoint cannot be read. */
export const READ_FAILURES: Address<string> = { name: 'readFailure' };

/** A datapoint as it was spelled, since MQTT topics keep their case, and as the journal shows it. */
export interface OutputPoint {
  readonly spelled: string;
  /** In lower case. */
  readonly point: string;
}

export function outputPoint(spelled: string): OutputPoint {
  const point = spelled.toLowerCase();
  // Equal texts would be kept twice.
  return { spelled: spelled === point ? point : spelled, point };
}

export interface PointWrite extends OutputPoint {
  /** Undefined where a formula has no value yet. */
  readonly value: string | undefined;
  /** The value as the rule spells it, where it can change. */
  readonly source?: string | undefined;
}

/** Takes every write to a datapoint, which a hold may keep back. */
export const POINT_WRITES: Address<PointWrite> = { name: 'pointWrite' };

export const writePoint = (host: RuleHost, spelled: string, value: string): void =>
  host.tell(POINT_WRITES, { ...outputPoint(spelled), value });

/** Takes a server's name or index. */
export const IO_STARTS: Address<string> = { name: 'ioStart' };

export const IO_START_SUBJECT = 'IOSTART';

/** The event's value names the server both ways, since a rule may use either. */
export const ioStartValue = (index: number, server: string): string => `${index} ${server}`;

/** Writes the value if the name is that of a writable datapoint. */
export const USER_WRITES: Address<{ readonly name: string; readonly value: string }> = { name: 'userWrite' };

export const DRIVER_MEMORY: Address<readonly [server: string, key: string, value: string | null]> = {
  name: 'driverMemory',
};

/** Many changes as one input. */
export const DRIVER_MEMORIES: Address<readonly [server: string, changes: readonly MemoryChange[]]> = {
  name: 'driverMemories',
};
export type MemoryChange = readonly [key: string, value: string | null];

export const memorySubject = (server: string, key: string): string => `MEMORY ${server}.${key}`;

/** One server's memory among the states of all subjects. */
export function memoryIn(values: ReadonlyMap<string, string>, server: string): DriverMemory {
  const prefix = memorySubject(server, '');
  return {
    recall: (key) => values.get(prefix + key),
    memories: () =>
      [...values.keys()].filter((subject) => subject.startsWith(prefix)).map((subject) => subject.slice(prefix.length)),
  };
}

/** Under this key a driver remembers what the device says of a datapoint, as the JSON of a `PointInfo`. */
export const infoKey = (point: string): string => `info ${point}`;
/** Under this key a driver remembers why the device does not follow the last write, for `why`. */
export const obstacleKey = (point: string): string => `obstacle ${point}`;

export const connectionSubject = (server: string): string => pointSubject(`${server}.${CONNECTION_POINT}`);

/** No state. Followers hear of it when the server's first attempt after a start has ended. */
export const attemptSubject = (server: string): string => `ATTEMPT ${server}`;
