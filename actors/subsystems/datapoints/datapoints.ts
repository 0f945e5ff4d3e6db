import { z } from 'zod';
import { LIMITS } from '../../../machines/common/limits.js';
import { fileUnder } from '../../../machines/common/lists.js';
import { memo } from '../../../machines/common/memo.js';
import { listed, quote } from '../../../machines/common/text.js';
import { connectionSubject, memorySubject, READ_FAILURES, REPORTS } from '../../../machines/connections/addresses.js';
import { CONNECTION_POINT, isFailureWord, specOf, splitPoint } from '../../../machines/datapoints.js';
import type { PresentState, Report } from '../../../machines/inputs.js';
import { reportSubject, spreadPoints } from '../../../machines/loggers/addresses.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { pointOf, pointSubject, STALE_PREFIX, staleSubject } from '../../../machines/rules/subjects.js';
import type { Core } from '../../core/core.js';
import { StoredTable } from '../../core/stored-table.js';
import type { Subsystem } from '../../core/subsystem.js';
import { CommitPriority, rootCause } from '../../core/turn.js';
import { THE_INPUT } from '../../steps.js';
import { FailedReadings } from './failed-readings.js';

/** Why a datapoint is stale, until it next reports. */
const cause = z.enum(['tooOld', 'unreadable']);

/** How a reading's event is raised: on a change, also without one, or not at all. */
type Raising = 'change' | 'repeat' | 'anew' | 'never';

const connectionOf = memo(1024, connectionSubject);

/** The values that servers report, and whether each can still be believed. */
export class Datapoints implements Subsystem {
  private readonly doubted: StoredTable<z.output<typeof cause>>;
  private readonly failed: FailedReadings;
  /** The datapoints that a STALE term names, by server. */
  private watched = new Map<string, string[]>();

  constructor(private readonly core: Core) {
    this.doubted = new StoredTable(core.rows, {
      name: 'stalePoint',
      version: 1,
      schema: cause,
      isOwned: ({ pointSettings }, point, why) => why !== 'tooOld' || pointSettings.maxAgeMs(point) !== undefined,
    });
    this.failed = new FailedReadings(core);
    this.findWatched();
    core.listen(
      REPORTS,
      (reports) => this.report(reports),
      (reports) => reports.map(({ point, value }) => core.values.refusal(pointSubject(point), value)).find(Boolean),
    );
    core.listen(READ_FAILURES, (point) => this.markStale([point], 'a request says so'));
    core.readings = this;
  }

  /** A rule that a load adds does not fire for a datapoint that is stale already, as with any other state. */
  beforeInit(): void {
    const { rules, site, values } = this.core;
    for (const point of this.doubted.dropUnowned(site)) this.noteStale(point, false);
    this.failed.reindex();
    this.findWatched();
    const kept = [...values.all.keys()].filter((subject) => subject.startsWith(STALE_PREFIX));
    for (const subject of kept.sort()) if (!site.ruleSet.watches(subject)) rules.setSilently(subject, undefined);
    for (const point of [...this.watched.values()].flat()) {
      if (values.get(staleSubject(point)) === undefined) rules.setSilently(staleSubject(point), this.staleState(point));
      else this.announce(point);
    }
  }

  lastNumber(point: string): string | undefined {
    return this.failed.lastNumber(point);
  }

  isStale(name: string): boolean {
    if (!this.core.has('stalePoints')) return false;
    const { values, site } = this.core;
    const connection = connectionOf(name.slice(0, name.indexOf('.')));
    if (values.get(connection) === 'offline' && pointSubject(name) !== connection) return true;
    if (this.awaitsReport(name) || this.failed.has(name)) return true;
    return site.pointSettings.isNumeric(name) && this.lacksNumber(name, values.get(pointSubject(name)));
  }

  /** Whether even an unchanged value would be news. */
  awaitsReport(point: string): boolean {
    return this.doubted.get(point) !== undefined;
  }

  /** Those with a value, and those that the site expects one of. */
  known(prefix = '', counts: (subject: string, value: string) => boolean = () => true): Set<string> {
    const { site, values } = this.core;
    const known = new Set<string>();
    const start = pointSubject(prefix);
    values.all.forEach((value, subject) => {
      if (subject.startsWith(start) && counts(subject, value)) known.add(pointOf(subject));
    });
    const expected = [...site.pointSettings.exact.keys()].filter((point) => site.pointSettings.maxAgeMs(point));
    for (const points of [this.doubted.all.keys(), ...this.watched.values(), expected])
      for (const point of points) if (point.startsWith(prefix)) known.add(point);
    return known;
  }

  /** All that may be stale. An open console asks each second, so a sound value from an `online` server is passed over at a glance. */
  suspects(online: readonly string[]): Set<string> {
    const { site, values } = this.core;
    const doubtful = new Set([...this.doubted.all.keys(), ...this.failed.points()].map(pointSubject));
    const sound = new Set(online.filter((server) => values.get(connectionOf(server)) !== 'offline').map(pointSubject));
    return this.known(
      '',
      (subject, value) =>
        !sound.has(subject.slice(0, subject.indexOf('.'))) ||
        doubtful.has(subject) ||
        (site.pointSettings.hasNumbers && toNumber(value) === undefined),
    );
  }

  /** Its `maxAgeMinutes`, if it is stale for having passed them with a sound value. */
  silentMs(point: string): number {
    const {
      site: { pointSettings },
      values,
    } = this.core;
    const value = values.get(pointSubject(point));
    const hasFailed = value !== undefined && pointSettings.isFailure(point, value);
    return this.doubted.get(point) === 'tooOld' && !hasFailed ? (pointSettings.maxAgeMs(point) ?? 0) : 0;
  }

  /** Whether a report would change nothing and raise nothing. */
  isRedundant(point: string, value: string): boolean {
    return (
      this.core.values.get(pointSubject(point)) === value &&
      !specOf(this.core.site.points, point)?.repeating &&
      !this.awaitsReport(point) &&
      !spreadPoints(this.core.site.config).has(point)
    );
  }

  report(reports: readonly Report[]): void {
    this.store(reports, (point) => (specOf(this.core.site.points, point)?.repeating ? 'repeat' : 'change'));
    for (const { point } of reports) {
      this.confirm(point);
      if (spreadPoints(this.core.site.config).has(point)) this.core.rules.touch(reportSubject(point));
    }
  }

  /** The readings of a new connection. A datapoint's first raises no event, unless `startupevents` asks for all. */
  synchronise(server: string, { readings, confirmed = [], quiet }: PresentState): void {
    const { site, values } = this.core;
    const copies = new Set(quiet?.map((point) => `${server}.${point}`));
    const reports = readings.map(([point, value]) => ({ point: `${server}.${point}`, value }));
    const changed = reports.filter(({ point, value }) => values.get(pointSubject(point)) !== value);
    this.store(reports, (point) => {
      if (copies.has(point) || specOf(this.core.site.points, point)?.quiet) return 'never';
      if (site.config.ioServers[server]?.startupevents) return 'anew';
      return values.get(pointSubject(point)) === undefined ? 'never' : 'change';
    });
    for (const point of [...changed.map(({ point }) => point), ...confirmed]) this.confirm(point);
    this.connectionChanged(server);
  }

  /** Without a reason, they have passed their `maxAgeMinutes`. */
  markStale(points: readonly string[], reason: string | undefined): void {
    const { site, turn } = this.core;
    const marked = points.filter(
      (point) => !this.awaitsReport(point) && (reason ?? site.pointSettings.maxAgeMs(point)) !== undefined,
    );
    if (marked.length === 0 || this.doubted.all.size + marked.length > LIMITS.datapoints) return;
    for (const point of marked) this.doubted.set(point, reason === undefined ? 'tooOld' : 'unreadable');
    // A driver logs its own faults.
    turn.note(
      reason === undefined ? 'warn' : 'debug',
      `stale: ${listed(marked)}: ${reason ?? 'no report within maxAgeMinutes'}`,
    );
    turn.commitBy(CommitPriority.lazy);
    for (const point of marked) {
      this.noteStale(point, true);
      this.announce(point);
    }
  }

  connectionChanged(server: string): void {
    for (const point of this.watched.get(server) ?? []) this.announce(point);
  }

  /** Forgets all that a removed server has left. Returns how many datapoints that were. */
  forgetServer(server: string): number {
    const { rules, values } = this.core;
    const points = [...this.known(`${server}.`)].sort();
    const withValue = points.filter((point) => values.get(pointSubject(point)) !== undefined);
    for (const point of points) {
      rules.setSilently(pointSubject(point), undefined);
      if (this.awaitsReport(point)) this.doubted.set(point, undefined);
      this.failed.end(point);
    }
    const memories = [...values.all.keys()].filter((subject) => subject.startsWith(memorySubject(server, '')));
    for (const subject of memories.sort()) rules.setSilently(subject, undefined);
    return withValue.length;
  }

  private store(reports: readonly Report[], raising: (point: string) => Raising): void {
    const { rules, turn, values } = this.core;
    const { cause } = turn;
    // All are inspected against the state before any of them.
    const recoveries = this.core.has('stalePoints')
      ? reports.map(({ point, value }) => this.failed.inspect(point, value))
      : [];
    for (const [index, { point, value, echo, quiet }] of reports.entries()) {
      const subject = pointSubject(point);
      const [known, how, recovery] = [values.get(subject), quiet ? 'never' : raising(point), recoveries[index]];
      if (recovery) this.failed.end(point);
      if (this.lacksNumber(point, value) && !isFailureWord(value) && !this.lacksNumber(point, known))
        turn.note('warn', `${point} is stale: it reads ${quote(value)}, and points gives it a unit or decimals`);
      // A loop through a device's answer goes on counting its depth.
      turn.cause = echo ? rootCause(THE_INPUT, echo.depth, echo.suspects) : cause;
      if (how === 'never') rules.setSilently(subject, value);
      else if (how !== 'change' || known !== value)
        rules.announce({ subject, value, previous: how === 'anew' && known === value ? undefined : known, recovery });
    }
    turn.cause = cause;
  }

  /** The datapoint has reported, with whatever value. */
  private confirm(point: string): void {
    const { site, turn } = this.core;
    if (site.pointSettings.maxAgeMs(point) !== undefined) (turn.heard ??= []).push(point);
    if (this.awaitsReport(point)) {
      turn.note(this.doubted.get(point) === 'tooOld' ? 'info' : 'debug', `${point} reports again`);
      turn.commitBy(CommitPriority.lazy);
      this.doubted.set(point, undefined);
      this.noteStale(point, false);
    }
    if (this.watched.size === 0) return;
    if (point.endsWith(`.${CONNECTION_POINT}`)) this.connectionChanged(splitPoint(point).server);
    this.announce(point);
  }

  /** The step is what makes a gap in the datapoint's history. */
  private noteStale(point: string, isStale: boolean): void {
    const { turn, rules } = this.core;
    turn.record(['stale', turn.cause.step, point, isStale]);
    rules.touch(staleSubject(point), isStale ? 'OFF' : 'ON');
  }

  private announce(point: string): void {
    const { rules, site } = this.core;
    const subject = staleSubject(point);
    if (site.ruleSet.watches(subject)) rules.set(subject, this.staleState(point), CommitPriority.lazy);
  }

  private lacksNumber(point: string, value: string | undefined): boolean {
    return value !== undefined && this.core.site.pointSettings.isNumeric(point) && toNumber(value) === undefined;
  }

  private staleState(point: string): string {
    return this.isStale(point) ? 'ON' : 'OFF';
  }

  private findWatched(): void {
    this.watched = new Map();
    for (const point of this.core.site.ruleSet.watchedNames(STALE_PREFIX))
      fileUnder(this.watched, splitPoint(point).server, point);
  }
}
