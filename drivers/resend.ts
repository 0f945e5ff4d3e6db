import type { DriverLink } from '../actors/driver.js';

/**
 * Says that a device has lost what was written to a datapoint. The datapoint is stale for an instant, after which a
 * WHILE rule's write, or the hold in force, is sent again.
 */
export function askForResend(link: DriverLink, point: string): void {
  const value = link.lastValue(point);
  if (value === undefined) return;
  link.unreadable([point], 'its device may have lost the last write');
  link.report(point, value);
}
