import type { LoggerTables } from '../loggers/tables.js';

import type { TrendTables } from '../trends/tables.js';

/** The schema as the latest migration leaves it. Text columns named for a structure hold JSON. */
export interface Tables extends LoggerTables, TrendTables {
  state: { kind: string; name: string; version: number; data: string };
  journal: { seq: number; at: number; input: string; steps: string };
  sites: { id: string; source: string };
  /** `state` is the whole state table after input `seq`, as gzipped JSON. */
  checkpoints: { seq: number; at: number; site: string; state: Buffer };
}
