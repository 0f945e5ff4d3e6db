export const POINT_KINDS = ['sensor', 'switch', 'light', 'dimmer', 'shutter', 'valve', 'setpoint'] as const;
export type PointKind = (typeof POINT_KINDS)[number];

/** How a datapoint is shown to people. */
export interface PointInfo {
  readonly label?: string | undefined;
  readonly room?: string | undefined;
  readonly unit?: string | undefined;
  readonly decimals?: number | undefined;
  readonly kind?: PointKind | undefined;
  /** A word for each value, such as `open` for 1. Rules still see the value. */
  readonly states?: Readonly<Record<string, string>> | undefined;
}

/** One row of a driver's datapoint table. */
export interface PointSpec {
  readonly readable: boolean;
  readonly writable: boolean;
  /** The driver's defaults. systemtopo.txt and `points` in site.yaml go before them. */
  readonly info?: PointInfo;
  /** Said in place of "read-only". */
  readonly whyNotWritable?: string | undefined;
  /** Why `check` warns of a write that is taken all the same. */
  readonly doubt?: string;
  /** What is read of it while synchronising never raises an event. */
  readonly quiet?: boolean;
  /** Raises its event even when the value is unchanged. */
  readonly repeating?: boolean;
  /** A repeating one that reports nothing between two presses, though it reads numbers. Only `check` asks. */
  readonly noRelease?: boolean;
  /** Marks writes that only ask for a reading, so that while offline they do not replace a real write. */
  readonly isQuery?: (value: string) => boolean;
  /** Marks writes that give control back to the device. Like switching off, they are still right hours later. */
  readonly isRelease?: (value: string) => boolean;
  /** For a value that it never reports, what to compare with instead. Only `check` asks. */
  readonly neverReads?: (value: string) => string | undefined;
  /** Set where it gets a value only when a write asks for one: how to ask. */
  readonly onRequest?: string;
  /** The datapoints that a write to this one asks for. The value is undefined where `check` cannot know it. */
  readonly requests?: (value: string | undefined) => readonly string[];
  /** Writes that it takes. Any text, when left out. */
  readonly values?: { readonly description: string; accepts(value: string): boolean };
}

/** What one server's driver has remembered. It is part of the core's state. */
export interface DriverMemory {
  recall(key: string): string | undefined;
  /** Every key. */
  memories(): string[];
}

/** Looks a datapoint up by its lower-case name, without the server's. Undefined: the server has no such point. */
export interface PointTable {
  (point: string): PointSpec | undefined;
  /** The datapoints to show before they have a value, since some are only ever written. */
  readonly listed?: readonly string[] | undefined;
  /** Set where devices announce their datapoints: the table that also has those in this memory, as it changes. */
  readonly withMemory?: ((memory: DriverMemory) => PointTable) | undefined;
}

/** The datapoint that every server has. */
export const CONNECTION_POINT = 'connection';

/** The server name under which the controller reports on itself. */
export const SYSTEM_SERVER = 'castellan';

/** The types of server that find lights by themselves, and tell when one has failed. */
export const LIGHTING_TYPES: readonly string[] = ['duelux', 'dali'];

export const READ_ONLY: PointSpec = { readable: true, writable: false };

export function splitPoint(name: string): { server: string; point: string } {
  const dot = name.indexOf('.');
  return { server: name.slice(0, dot), point: name.slice(dot + 1) };
}

/** Looks a datapoint up by its whole name, in lower case. */
export function specOf(tables: ReadonlyMap<string, PointTable>, name: string): PointSpec | undefined {
  const { server, point } = splitPoint(name);
  return tables.get(server)?.(point);
}

/** Why `value` cannot be written to a datapoint; an unknown value is only checked for the point being writable. */
export function writeRefusal(spec: PointSpec | undefined, value: string | undefined): string | undefined {
  if (!spec) return 'the server has no such datapoint';
  if (!spec.writable) return spec.whyNotWritable ?? 'the datapoint is read-only';
  if (value === undefined || !spec.values || spec.values.accepts(value)) return undefined;
  return `the datapoint takes ${spec.values.description}`;
}

/** What devices report in place of a number that they cannot measure. */
export const isFailureWord = (value: string): boolean => /^ *(?:unavailable|unknown|nan|null) *$/i.test(value);
