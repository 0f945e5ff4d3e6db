import { DateTime } from 'luxon';
import type { DriverLink } from '../../actors/driver.js';
import { MINUTE_MS } from '../../machines/common/durations.js';
import { parseGroupAddress } from './addresses.js';
import type { KnxSettings } from './settings.js';
import { SingleTimer } from './single-timer.js';
import { clockData } from './types/times.js';

const PARTS = ['date', 'time', 'dateTime'] as const;
const NOTICED_STEP_MS = 5000;

/** Gives the bus the site's date and time: at once, at intervals, and after the local time has jumped. */
export class BusClock {
  private readonly parts = new Map<number, (typeof PARTS)[number]>();
  private readonly timer: SingleTimer;
  private last: { readonly atMs: number; readonly aheadMs: number } | undefined;

  constructor(
    private readonly settings: NonNullable<KnxSettings['clock']>,
    private readonly link: Pick<DriverLink, 'clock' | 'timezone'>,
    private readonly send: (group: number) => void,
  ) {
    this.timer = new SingleTimer(link.clock);
    for (const part of PARTS) {
      const group = parseGroupAddress(settings[part] ?? '');
      if (group !== undefined) this.parts.set(group, part);
    }
  }

  /** Undefined for an address that is not the clock's. */
  dataFor(group: number): Buffer | undefined {
    const part = this.parts.get(group);
    return part && clockData(this.now())[part];
  }

  tick(): void {
    const [now, atMs] = [this.now(), this.link.clock.monotonicMs()];
    const aheadMs = now.toMillis() + now.offset * MINUTE_MS - atMs;
    // Just after the full minute, so that the date and the time never leave on two sides of midnight.
    this.timer.set(MINUTE_MS - (now.toMillis() % MINUTE_MS) + 100, () => this.tick());
    const { last } = this;
    const isDue = !last || Math.round((atMs - last.atMs) / MINUTE_MS) >= this.settings.everyMinutes;
    if (!isDue && Math.abs(aheadMs - last.aheadMs) < NOTICED_STEP_MS) return;
    this.last = { atMs, aheadMs };
    for (const group of this.parts.keys()) this.send(group);
  }

  close(): void {
    this.timer.clear();
  }

  private now(): DateTime {
    return DateTime.fromMillis(this.link.clock.wallMs(), { zone: this.link.timezone });
  }
}
