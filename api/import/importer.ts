import type { PointEntry } from '../../storage/site/add-points.js';

export interface ImportRequest {
  readonly server: string;
  /** The server's checked settings, with the points that it has already. */
  readonly settings: unknown;
  readonly file: string | undefined;
  readonly encoding: string | undefined;
}

export interface NewPoint {
  /** What its id is made from, such as its label. */
  readonly name: string;
  /** Tells it from every other point of the server, as an address does. It ends the id where the name is not enough. */
  readonly place: string;
  readonly entry: PointEntry;
}

/** A list for the user to look over, such as what was left out. */
export interface ImportNote {
  readonly heading: string;
  /** A note with an empty list is not shown. */
  readonly items?: readonly string[];
}

export interface ImportResult {
  /** What `--json` prints. */
  readonly listing: readonly object[];
  /** Only those that the server lacks. The others are never touched, so they keep their ids and edits. */
  readonly points: readonly NewPoint[];
  readonly notes: readonly ImportNote[];
}

/** Reads a file or a device, and changes nothing. Throws a `UserError` if it cannot. */
export type Importer = (request: ImportRequest) => Promise<ImportResult>;
