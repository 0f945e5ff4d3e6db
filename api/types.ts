// The shapes that the library and the HTTP API promise to keep. Later versions may add fields.

export interface TimerState {
  readonly kind: 'timer' | 'wait';
  readonly name: string;
  /** The rule that armed it, as `file:line`. */
  readonly rule: string;
  /** ISO 8601. */
  readonly due: string;
  readonly repeatSeconds: number | null;
}

export interface ServerState {
  /** Such as `online`, `connecting`, `synchronising` or `backingOff`. */
  readonly state: string;
  /** Why it is not online. */
  readonly reason: string | null;
  /** Commands not yet delivered. */
  readonly queued: number;
}

/** An alarm that is not `normal`. */
export interface AlarmState {
  readonly state: 'raised' | 'acknowledged' | 'returned' | 'shelved';
  readonly text: string;
  readonly critical: boolean;
  /** When it left `normal`, in ISO 8601. */
  readonly since: string;
  /** The rule that last raised it. Null for an alarm that needs none. */
  readonly rule: string | null;
  readonly shelvedUntil: string | null;
}

/** The hold in force on a datapoint. */
export interface HoldState {
  readonly kind: 'lock' | 'override';
  /** Null while its formula has no value. */
  readonly value: string | null;
  /** Its rule, or who asked for it. */
  readonly by: string;
  /** In ISO 8601, where it ends by itself. */
  readonly until: string | null;
}

export interface SiteState {
  readonly alarms: Readonly<Record<string, AlarmState>>;
  readonly holds: Readonly<Record<string, HoldState>>;
  /** Of the last input. */
  readonly seq: number;
  readonly variables: Readonly<Record<string, string>>;
  readonly points: Readonly<Record<string, string>>;
  /** Datapoints whose server is not online, that cannot be read, or that are too old. They keep their last value. */
  readonly stale: readonly string[];
  readonly servers: Readonly<Record<string, ServerState>>;
  /** Each schedule group: ON or OFF. */
  readonly groups: Readonly<Record<string, string>>;
  /** Earliest first. */
  readonly timers: readonly TimerState[];
}

/** A datapoint, and how it is shown to people. What nothing gives is null. */
export interface PointState {
  readonly name: string;
  /** As it was reported, whatever `decimals` says. */
  readonly value: string | null;
  readonly stale: boolean;
  readonly writable: boolean;
  readonly label: string | null;
  readonly room: string | null;
  readonly unit: string | null;
  readonly decimals: number | null;
  /** Such as `sensor`, `light` or `setpoint`. */
  readonly kind: string | null;
}

export interface Receipt {
  /** The input's number in the journal. */
  readonly seq: number;
  /** What went wrong while the rules ran, if anything did. The input is committed all the same. */
  readonly errors?: readonly string[];
  /** What looks like a slip, such as a misspelt datapoint or a sum without CALC. The request was done as written. */
  readonly warnings?: readonly string[];
}

/** What `"explain": true` adds to the answer of a request. */
export interface Outcome {
  /** The rules that ran, as `file:line`. */
  readonly fired: readonly string[];
  /** The actions that reach outside, such as `IO k.1 = 1`. */
  readonly sent: readonly string[];
  /** In sentences: why nothing fired, or what will not come of it. */
  readonly remarks: readonly string[];
}

export interface SiteReport {
  readonly timezone: string;
  /** In sentences: raised alarms, servers that are not online, and errors in the site's files. */
  readonly problems: readonly string[];
}

export type LogLevel = 'info' | 'warn' | 'error';

export interface StartOptions {
  /** The site's folder. */
  readonly site: string;
  /** Where state lives. By default `data` in the site's folder. */
  readonly data?: string;
  readonly host?: string;
  /** 0 picks a free one. */
  readonly port?: number;
  /** By default `CASTELLAN_TOKEN`, or the one in the data folder. */
  readonly token?: string;
  /** By default, readable lines on standard error. */
  readonly log?: (level: LogLevel, message: string) => void;
}
