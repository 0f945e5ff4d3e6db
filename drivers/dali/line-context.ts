import type { DriverLink } from '../../actors/driver.js';
import type { QuietLog } from '../../actors/log.js';
import type { Bus } from './bus.js';
import type { DaliSettings } from './settings.js';
import type { LinkTimers } from '../link-timers.js';

/** What the parts of one line share. */
export interface LineContext {
  /** From 0. */
  readonly line: number;
  readonly settings: DaliSettings;
  readonly link: DriverLink;
  readonly bus: Bus;
  readonly timers: LinkTimers;
  readonly warnings: QuietLog;
  /** The line's datapoints of earlier links. */
  readonly known: ReadonlySet<string>;
  /** Reports a value, and notes that the datapoint is the line's. `answers` is as for the link. */
  report(point: string, value: string, answers?: string): void;
  /** Runs work that nothing awaits. If it throws, the link is lost. */
  spawn(work: Promise<unknown>): void;
}
