import type { HoldDetails } from '../../../actors/state-view.js';
import type { PointInfo, PointKind } from '../../../machines/datapoints.js';

/** Why a value cannot be believed: the device gives none, its server is not online, or it has not reported. */
export type Doubt = 'failed' | 'offline' | 'silent';

export interface Device {
  readonly point: string;
  readonly name: string;
  readonly unit: string | null;
  readonly kind: PointKind;
  readonly states: PointInfo['states'];
  readonly control: 'reading' | 'number' | 'switch' | 'dimmer' | 'shutter';
  /** Null before the first report, and after a failed reading. */
  readonly value: string | null;
  /** What was last reported, with its decimals and unit. */
  readonly reading: string | null;
  readonly doubt: Doubt | undefined;
  /** For a silent one. Undefined while it is looked up, and where the history does not have it. */
  readonly silentSince: number | undefined;
  readonly isWritable: boolean;
  readonly hold: HoldDetails | undefined;
  /** The labels of the datapoints that the hold's WHILE rule follows. */
  readonly holdFollows: readonly string[] | undefined;
}

export interface RoomSearch {
  readonly search: string;
  readonly limit: number;
  /** Every room, if left out. */
  readonly room?: string | undefined;
  /** Only what is stale, failed, locked or overridden. */
  readonly onlyUnusual?: boolean | undefined;
}

export interface Room {
  /** Empty for the devices that have none. */
  readonly name: string;
  readonly devices: readonly Device[];
}

/** The first `limit` of the `total` devices that match, by room. */
export interface RoomList {
  readonly rooms: readonly Room[];
  readonly total: number;
}

/** `before` is for a value that is older than the changes that are kept. */
export type LastChange = { readonly at: number } | { readonly before: number };

export interface ValueRow {
  readonly name: string;
  /** With its room. */
  readonly label: string | undefined;
  /** With its decimals and unit. */
  readonly value: string;
  readonly states: PointInfo['states'];
  /** As it is stored, unless it is too long to edit. */
  readonly stored: string | undefined;
  readonly doubt: Doubt | undefined;
  readonly silentSince: number | undefined;
  /** False for a read-only datapoint, and for a variable that a LET works out. */
  readonly isWritable: boolean;
  readonly hold: HoldDetails | undefined;
  /** Undefined while it is looked up, and where the history does not have it. */
  readonly changed: LastChange | undefined;
}
