import { setImmediate } from 'node:timers/promises';
import { spellTime } from '../../actors/exploration/moves.js';
import { BreachSearch, type Effort, SEARCH_LIMITS } from '../../actors/exploration/search.js';
import { rehearse, shortened } from '../../actors/exploration/shorten.js';
import { DAYS_SEARCHED, plainStart } from '../../actors/exploration/start-days.js';
import { dayNumber, dayOf, yearOf } from '../../machines/calendar/dates.js';
import { DAY_MS, SECOND_MS } from '../../machines/common/durations.js';
import { findingHeadline, isError } from '../../machines/common/findings.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { checkRules } from '../../machines/rules/check.js';
import { type Site, type SiteSource, withDiscoveries } from '../../machines/site/site.js';
import { withId } from '../../storage/site/read-site.js';
import { timeOption } from '../cli/time-option.js';
import { type LoadedSite, loadSite } from '../controller/load-site.js';
import { prepareSite } from '../controller/prepare-site.js';
import { caveatsOf } from './caveats.js';
import type { ExploreReport } from './report.js';
import { describeRule, tellFinding } from './tell-finding.js';

export interface ExploreJob {
  readonly folder: string;
  readonly data?: string | undefined;
  /** In place of those in the folder. */
  readonly ruleFiles?: SiteSource['ruleFiles'] | undefined;
  readonly seconds: number;
  readonly runs?: number | undefined;
  readonly seed: number;
  readonly from?: string | undefined;
  readonly people?: boolean | undefined;
  readonly isBlind?: boolean | undefined;
}

export interface ExploreWatcher {
  progress?(effort: Effort, isShortening: boolean): void;
}

const STRETCH_MS = 100;
/** A finding is worth shortening even if it comes in the last moment. */
const LEAST_SHORTENING_MS = 10 * SECOND_MS;

/** The year, not the day, so that a seed repeats tomorrow. */
function firstDay({ zone }: Site, from: string | undefined): number {
  const year = yearOf(dayOf(zone.local(Date.now())));
  return timeOption('--from', from, zone) ?? zone.instant(dayNumber({ year, month: 1, day: 1 }) * DAY_MS);
}

async function load({ folder, data, ruleFiles, from }: ExploreJob): Promise<LoadedSite> {
  const at = (site: Site): number => firstDay(site, from);
  const toAt = (site: Site): number => at(site) + DAYS_SEARCHED * DAY_MS + SEARCH_LIMITS.runMs;
  const loaded = await loadSite(folder, { data, at, toAt });
  const site = ruleFiles ? await prepareSite(withId({ ...loaded.site.source, ruleFiles })) : loaded.site;
  // A rule that is left out may be the one that guards, or the one that breaks.
  const errors = ruleFiles ? site.ruleSet.faults : loaded.findings.filter(isError);
  if (errors.length > 0) throw new FindingsError(errors);
  if (site.ruleSet.neverRules.length === 0)
    throw new UserError('the rules have no NEVER line to search for; add one, as in NEVER IO k.heater = 1 FOR 2h');
  return { ...loaded, site };
}

/** Searches a site for a scenario that breaks a NEVER line. It opens no connection and writes nothing. */
export async function exploreSite(job: ExploreJob, watcher: ExploreWatcher = {}): Promise<ExploreReport> {
  const { seed, people = false, isBlind, runs = Infinity } = job;
  const loaded = await load(job);
  const { site } = loaded;
  const fromAt = firstDay(site, job.from);
  const beganAt = performance.now();
  const search = new BreachSearch(loaded, loaded.calendars.known, { seed, fromAt, people, isBlind });

  let restedAt = beganAt;
  async function mayGoOn(endAt: number, isShortening: boolean): Promise<boolean> {
    if (performance.now() - restedAt > STRETCH_MS) {
      watcher.progress?.(search.effort, isShortening);
      await setImmediate();
      restedAt = performance.now();
    }
    return performance.now() < endAt;
  }

  const endAt = beganAt + job.seconds * SECOND_MS;
  const hasTime = (): boolean => performance.now() < endAt;
  let course = search.run(hasTime);
  while (!course && search.effort.runs < runs && (await mayGoOn(endAt, false))) course = search.run(hasTime);
  const seconds = Math.round(performance.now() - beganAt) / SECOND_MS;

  let found = course && rehearse(loaded, course);
  if (course && !found) throw new Error('a run that broke a NEVER line did not do so again');
  let isShortest = true;
  const shortenedBy = Math.max(endAt, performance.now() + LEAST_SHORTENING_MS);
  for (const better of found ? shortened(loaded, found, plainStart(site, fromAt)) : []) {
    found = better;
    if (!(isShortest = await mayGoOn(shortenedBy, true))) break;
  }

  const { simulatedMs, ...counts } = search.effort;
  const standIns = Object.entries(site.config.ioServers).flatMap(([name, { type }]) => (type === 'dummy' ? [] : name));
  const idleTerms = found ? [] : search.idleTerms;
  const warnings = checkRules(withDiscoveries(site, loaded.discoveries)).map(findingHeadline);
  return {
    finding: found ? { ...(await tellFinding(loaded, found, standIns.length > 0)), isShortest } : null,
    seed,
    from: spellTime(fromAt, site.zone),
    people,
    neverLines: site.ruleSet.neverRules.length,
    tried: { seconds, ...counts, simulatedDays: Math.round(simulatedMs / DAY_MS) },
    unreached: found ? [] : search.unreachedRules.map(describeRule),
    idleTerms,
    warnings,
    standIns,
    caveats: caveatsOf(loaded, { standIns, people, idleTerms, warnings }),
  };
}
