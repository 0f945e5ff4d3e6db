import type { DriverLink } from './driver.js';

const nothing = (): undefined => undefined;

/** The part of a link that only looks at a server, as a standby's or a probe's does. No core is behind it, and nothing is stored. */
export const PASSIVE_LINK = {
  together: (read) => read(),
  resynchronise: nothing,
  notify: nothing,
  lastValue: nothing,
  remember: nothing,
  rememberAll: nothing,
  recall: nothing,
  knownPoints: () => [],
  memories: () => [],
  holdsSecret: () => false,
  markTime: () => '',
  msSince: () => Infinity,
  inputCount: () => 0,
  whenCommitted: (callback) => callback(),
  congested: () => false,
} satisfies Partial<DriverLink>;
