import { isDeepStrictEqual } from 'node:util';
import { Mutex } from 'async-mutex';
import type { CalendarOffer, CalendarSupply } from '../../actors/runtime/calendar-offers.js';
import { scrub } from '../../actors/runtime/deployment.js';
import { refusal, type CalendarJob, type CalendarReading, type CalendarYears } from '../../drivers/calendars/job.js';
import { dayOf, yearOf } from '../../machines/calendar/dates.js';
import type { Finding } from '../../machines/common/findings.js';
import { hashOf, messageOf } from '../../machines/common/text.js';
import type { KnownCalendars } from '../../machines/schedules/calendar-days.js';
import { checkRuleMatches } from '../../machines/schedules/check-calendar-rules.js';
import type { CalendarSettings } from '../../machines/site/sections/calendars.js';
import type { Site } from '../../machines/site/site.js';
import { readCalendarCopy, readCalendarFile } from '../../storage/calendars/calendar-files.js';
import type { Settings } from '../../storage/site/read-settings.js';
import { findingsOf } from './calendar-findings.js';

const MOST_RETRIES = 10;

/** A calendar's last good text, if it has one, and what came of it. */
interface GoodReading {
  readonly job: CalendarJob;
  readonly reading: CalendarReading;
}

export interface CalendarPlaces {
  readonly siteFolder: string;
  /** Where to look for the last download. */
  readonly dataFolders: readonly string[];
  /** Set for a controller, which is about to download what has no copy. */
  readonly willDownload: boolean;
}

/** Works out the days of a site's calendars, from files and earlier downloads. It opens no connection. */
export class SiteCalendars implements CalendarSupply {
  private years: CalendarYears = [0, 0];
  private readonly good: Map<string, GoodReading>;
  private readonly faults = new Map<string, CalendarReading>();
  private retries = 0;
  private readonly mutex = new Mutex();

  /** `before` is of the site that a reload replaces. */
  constructor(
    private readonly site: Site,
    private readonly settings: Settings,
    private readonly places: CalendarPlaces,
    before?: SiteCalendars,
  ) {
    this.good = new Map([...(before?.good ?? [])].filter(([name]) => Object.hasOwn(settings.config.calendars, name)));
  }

  get offers(): ReadonlyMap<string, CalendarOffer> {
    const offers = new Map<string, CalendarOffer>();
    for (const [name, { job, reading }] of this.good) {
      const basis = hashOf(JSON.stringify({ ...job, text: undefined }));
      const days = { year: job.years[0], basis, events: reading.events ?? [] };
      offers.set(name, { days, mayBeOld: this.settings.config.calendars[name]?.url !== undefined });
    }
    return offers;
  }

  get known(): KnownCalendars {
    return new Map([...this.offers].map(([name, { days }]) => [name, days]));
  }

  /** Covers this time's year and the next, or all up to `toAt`. */
  moveTo(at: number, toAt = at): Promise<boolean> {
    const yearAt = (time: number): number => yearOf(dayOf(this.site.zone.local(time)));
    const years = [yearAt(at), Math.max(yearAt(at) + 1, yearAt(toAt))] as const;
    return this.mutex.runExclusive(async () => {
      if (isDeepStrictEqual(years, this.years)) return false;
      this.years = years;
      const calendars = Object.entries(this.settings.config.calendars);
      for (const [name, settings] of calendars) await this.renew(name, settings);
      return calendars.length > 0;
    });
  }

  /** Reads those again that may have failed only because the machine was busy. */
  retry(): Promise<void> {
    return this.mutex.runExclusive(async () => {
      for (const [name, settings] of Object.entries(this.settings.config.calendars))
        if (this.faults.get(name)?.mayPass && this.retries++ < MOST_RETRIES) await this.renew(name, settings);
    });
  }

  /** Takes a download in place of the last. Throws with the cause if it is of no use. */
  accept(name: string, text: string): Promise<void> {
    return this.mutex.runExclusive(async () => {
      const { events, remarks } = await this.read(name, text);
      if (!events) throw new Error([remarks[0]?.message, remarks[0]?.hint].filter(Boolean).join('; '));
      this.faults.delete(name);
    });
  }

  /** What is wrong with the calendars, seen from this time. */
  findings(at: number): Finding[] {
    const own = Object.entries(this.settings.config.calendars)
      .filter(([name]) => !this.places.willDownload || this.good.has(name) || this.faults.has(name))
      .flatMap(([name, settings]) =>
        findingsOf({
          name,
          settings,
          line: this.settings.calendarLines.get(name) ?? 1,
          reading: this.faults.get(name) ?? this.good.get(name)?.reading,
          at,
          zone: this.site.zone,
        }),
      );
    return [...own, ...checkRuleMatches(this.site.source.schedules, this.known)].map((finding) => ({
      ...finding,
      message: scrub(finding.message, this.settings.secrets),
    }));
  }

  private async renew(name: string, settings: CalendarSettings): Promise<void> {
    const reading = await this.readSource(name, settings);
    if (!reading || reading.events) return void this.faults.delete(name);
    this.faults.set(name, reading);
    // The last good text must still move on to each new year.
    const text = this.good.get(name)?.job.text;
    if (text !== undefined && settings.file !== undefined) await this.read(name, text);
  }

  /** Undefined for a URL that has not been downloaded yet. */
  private async readSource(name: string, { file, url }: CalendarSettings): Promise<CalendarReading | undefined> {
    const { siteFolder, dataFolders } = this.places;
    if (url) {
      const text =
        this.good.get(name)?.job.text ?? dataFolders.map((folder) => readCalendarCopy(folder, name)).find(Boolean);
      return text === undefined ? undefined : this.read(name, text);
    }
    try {
      return await this.read(name, file === undefined ? undefined : readCalendarFile(siteFolder, file));
    } catch (error) {
      return refusal(messageOf(error), 'put an iCalendar (.ics) file of this name in the site folder');
    }
  }

  private async read(name: string, text: string | undefined): Promise<CalendarReading> {
    const { calendars, timezone } = this.settings.config;
    const { country, region, types, match, except } = calendars[name] ?? {};
    const job = { country, region, types, match, except, text, timezone, years: this.years };
    const last = this.good.get(name);
    const { readInWorker } = await import('../../drivers/calendars/in-worker.js');
    const reading = last && isDeepStrictEqual(last.job, job) ? last.reading : await readInWorker(job);
    if (reading.events) this.good.set(name, { job, reading });
    return reading;
  }
}
