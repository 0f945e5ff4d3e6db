import type { PointInfo } from '../../../machines/datapoints.js';

/** How the values of one KNX datapoint type are sent, and how rules spell them. */
export interface DatapointType {
  /** In bytes. 0 is for up to six bits, which travel inside the command and are handled here as one byte. */
  readonly size: number;
  /** What `encode` takes, to follow "the datapoint takes". */
  readonly description: string;
  readonly info: PointInfo;
  /** Each telegram is an event, as a press or a scene call is, and not a state. */
  readonly repeating?: boolean;
  /** Undefined for a value that the type cannot hold. */
  encode(value: string): Buffer | undefined;
  /** `data` has the right size. Undefined if it is no value of the type. */
  decode(data: Buffer): string | undefined;
}

/** What rules read where a device says that it has no value. */
export const NO_VALUE = 'nan';

export const tidy = (value: string): string => value.trim().toLowerCase().replace(/\s+/g, ' ');
