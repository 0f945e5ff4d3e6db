import { setImmediate } from 'node:timers/promises';
import type { Archive } from '../../actors/replay/archive.js';
import type { TimedRange } from '../../actors/replay/what-if.js';
import { NEWEST_BEHAVIOUR } from '../../machines/behaviour.js';
import { isZoneName, Zone } from '../../machines/calendar/zone.js';
import { setLatest } from '../../machines/common/bounded-map.js';
import { DAY_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { CONFIG_VERSION, siteConfigSchema, type SiteConfig } from '../../machines/site/config.js';
import type { Site, SiteSource } from '../../machines/site/site.js';
import type { Database } from '../../storage/database/database.js';
import { JournalReader } from '../../storage/journal/journal-reader.js';
import { seqAtTime } from '../../storage/journal/seq-at-time.js';
import { timeOption } from '../cli/time-option.js';
import { prepareSite } from '../controller/prepare-site.js';

const SITES_KEPT_COMPILED = 4;
/** How long it works before it yields to the event loop, give or take one page of the journal. */
const STRETCH_MS = 4;
const LAST_MS_OF_SECOND = 999;

export async function compileRecorded(source: SiteSource): Promise<Site> {
  try {
    // A site that an older Castellan stored lacks the sections that have been added since.
    const config = { ...siteConfigSchema.parse({ version: CONFIG_VERSION }), ...source.config };
    if ((source.behaviour ?? 1) > NEWEST_BEHAVIOUR) throw new Error('a newer Castellan ran it; upgrade this one');
    if (!isZoneName(config.timezone)) throw new Error(`this machine does not know the time zone ${config.timezone}`);
    return await prepareSite({ ...source, config });
  } catch (error) {
    throw new UserError(`the recorded site ${source.id} cannot be used: ${messageOf(error)}`);
  }
}

/** Times as a user has typed them. */
export type TypedRange = { readonly from?: string; readonly to?: string };

/** A journal opened for reading, from a data folder or a bundle. */
export class History implements Archive {
  readonly journal: JournalReader;
  /** Called with the progress of long work. It may throw to cancel the work. */
  onProgress: ((seq: number) => void) | undefined;
  private readonly sites = new Map<string, Site>();
  private knownZone: Zone | undefined;
  private knownConfig: SiteConfig | undefined;
  private restedAt = performance.now();

  constructor(readonly database: Database) {
    this.journal = new JournalReader(database);
  }

  /** The time zone of the latest site. Times are read and shown in it. */
  get zone(): Zone {
    return (this.knownZone ??= new Zone(this.latestConfig?.timezone ?? 'UTC'));
  }

  /** The settings of the latest site. One that an older Castellan stored lacks the newer sections. */
  get latestConfig(): Partial<SiteConfig> | undefined {
    if (this.knownConfig) return this.knownConfig;
    const id = this.journal.siteAt(this.journal.extent().toSeq);
    return (this.knownConfig = id === undefined ? undefined : this.journal.source(id)?.config);
  }

  async site(id: string): Promise<Site | undefined> {
    const site = this.sites.get(id) ?? (await this.compile(id));
    if (site) setLatest(this.sites, id, site, SITES_KEPT_COMPILED);
    return site;
  }

  /** Caches a site that is already compiled. */
  offer(site: Site): void {
    this.sites.set(site.source.id, site);
  }

  async yieldToOthers(seq: number): Promise<void> {
    if (performance.now() - this.restedAt < STRETCH_MS) return;
    await setImmediate();
    this.restedAt = performance.now();
    this.onProgress?.(seq);
  }

  /** The inputs between two wall times, both included. A time left out is that end of the journal. */
  range(fromAt?: number, toAt?: number): TimedRange {
    const { journal } = this;
    const { fromSeq, toSeq } = journal.extent();
    return {
      fromSeq: fromAt === undefined ? fromSeq : seqAtTime(journal, fromAt - 1, 'first') + 1,
      toSeq: toAt === undefined ? toSeq : seqAtTime(journal, toAt, 'last'),
      fromAt,
      toAt: toAt === undefined ? undefined : Math.min(toAt, Date.now()),
    };
  }

  /** The same, for times as users type them. `prefix` is what stands before an option's name, such as `--`. */
  typedRange(typed: TypedRange, prefix: string): TimedRange {
    const { fromAt, toAt } = this.typedTimes(typed, prefix);
    return this.range(fromAt, toAt);
  }

  typedTimes({ from, to }: TypedRange, prefix: string): { fromAt: number | undefined; toAt: number | undefined } {
    const [fromAt, toAt] = [timeOption(`${prefix}from`, from, this.zone), this.endOf(`${prefix}to`, to)];
    if (fromAt !== undefined && toAt !== undefined && toAt < fromAt)
      throw new UserError(`${prefix}to must not be earlier than ${prefix}from`);
    return { fromAt, toAt };
  }

  /** Why a range has no input. */
  whyEmpty(typed: TypedRange, prefix: string): string {
    const { fromAt = -Infinity, toAt = Infinity } = this.typedTimes(typed, prefix);
    const [first, last] = [this.journal.edge('asc'), this.journal.edge('desc')];
    const time = (at: number): string => this.zone.format(at);
    if (!first || !last) return 'the journal is empty';
    if (toAt < first.at) return `the range ends at ${time(toAt)}, and the journal begins later, at ${time(first.at)}`;
    if (fromAt > last.at) {
      const ahead = fromAt > Date.now() ? ', which is still to come' : '';
      return `the range begins at ${time(fromAt)}${ahead}, and the journal's last input is at ${time(last.at)}`;
    }
    const hint = toAt - fromAt < DAY_MS && !typed.to?.includes(':') ? `; for a whole day, write ${prefix}on DAY` : '';
    return `nothing happened from ${time(Math.max(fromAt, first.at))} to ${time(Math.min(toAt, last.at))}${hint}`;
  }

  /** The last input up to a time as users type it, or the last of all. */
  typedSeq(flag: string, text: string | undefined): number {
    const { fromSeq, toSeq } = this.range(undefined, this.endOf(flag, text));
    if (toSeq >= Math.max(1, fromSeq - 1)) return toSeq;
    const first = this.journal.edge('asc');
    throw new UserError(first ? `the journal begins later, at ${this.zone.format(first.at)}` : 'the journal is empty');
  }

  close(): void {
    this.database.close();
  }

  /** A real clock wakes a little late, so what happened "at 03:00" includes the rest of that second. */
  endOf(flag: string, text: string | undefined): number | undefined {
    const at = timeOption(flag, text, this.zone);
    return at === undefined || text?.includes('.') ? at : at + LAST_MS_OF_SECOND;
  }

  private async compile(id: string): Promise<Site | undefined> {
    const source = typeof id === 'string' ? this.journal.source(id) : undefined;
    return source && compileRecorded(source);
  }
}
