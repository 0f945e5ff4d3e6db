import type { DriverMemory } from '../machines/datapoints.js';
import type { Log } from './log.js';
import type { Clock } from './runtime/clock.js';

/** What `castellan probe` prints of one datapoint. Its texts may hold anything: they are made safe there. */
export interface ProbeRow {
  readonly point: string;
  /** Where it was read, such as registers or a topic. */
  readonly source?: string;
  /** As the device sent it. */
  readonly raw?: string | undefined;
  /** As a rule would see it. */
  readonly value?: string;
  /** Why it has no value. */
  readonly failure?: string;
  readonly notes?: readonly string[];
}

/** A driver's side of `castellan probe`. */
export interface ProbeLink {
  readonly server: string;
  readonly clock: Clock;
  readonly siteFolder: string;
  readonly timezone: string;
  readonly log: Log;
  /** Aborted when the time is up. */
  readonly signal: AbortSignal;
  /** Writes for which `PointSpec.isQuery` holds, from the command line and the rules. */
  readonly queries: readonly (readonly [point: string, value: string])[];
  /** What the controller has stored, for a server that discovers its datapoints. */
  readonly memory: DriverMemory;
  isControllerRunning(): Promise<boolean>;
  show(row: ProbeRow): void;
}
