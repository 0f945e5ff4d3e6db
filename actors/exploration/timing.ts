// When things are due in a run, and the waits and power cuts that end around those times.
import { dayOf } from '../../machines/calendar/dates.js';
import { DAYLIGHT_SUBJECT, TIME_SUBJECT } from '../../machines/calendar/subjects.js';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { toNumber } from '../../machines/rules/comparison.js';
import { FOR_PREFIX } from '../../machines/rules/stable.js';
import { comingChanges } from '../../machines/schedules/coming-changes.js';
import type { ScheduleGroup } from '../../machines/schedules/schedule-group.js';
import type { Site } from '../../machines/site/site.js';
import type { ActorView } from '../core/actor-view.js';
import type { Supervisor } from '../supervisor.js';
import type { Dice } from './dice.js';
import type { Influence } from './influence.js';
import type { Pause } from './moves.js';

export interface DueTime {
  /** The same in every run in which the same thing is due. */
  readonly what: string;
  readonly at: number;
  /** How late it may be, where its rule says WITHIN. */
  readonly withinMs?: number | undefined;
  /** For a FOR in a NEVER line: how much of its time has passed, from 0 to 1. */
  readonly progress?: number | undefined;
}

const SCHEDULE_REACH_MS = 16 * DAY_MS;
const CHANGES_OF_EACH_GROUP = 2;
/** Longer than the five minutes of TIME that a start makes up. */
const PAST_MAKING_UP_MS = 6 * MINUTE_MS;
const ANY_DURATIONS = [SECOND_MS, 10 * SECOND_MS, MINUTE_MS, 10 * MINUTE_MS, HOUR_MS, 6 * HOUR_MS, DAY_MS];

/** The parts of an actor's context that say whose it is. */
type Belonging = { readonly rule?: unknown; readonly withinMs?: number | null; readonly actions?: string | null };

const contextOf = ({ snapshot }: ActorView): Belonging => snapshot.context ?? {};

/** A wait and a WHILE rule are named by a number, which differs from run to run. */
export function labelOf(actor: ActorView): string {
  const { rule, actions } = contextOf(actor);
  return /^\d+$/.test(actor.name) ? `${actor.kind} ${String(rule)} ${actions?.length ?? ''}` : actor.id;
}

export class Timing {
  /** The times of day that the rules name, in milliseconds after midnight. */
  private readonly timesOfDay: number[];
  private readonly durations: number[];
  private readonly forSubjects: string[];
  /** The length of each FOR in a NEVER line, by its subject. */
  private readonly neverSpans: Map<string, number | undefined>;

  constructor(
    private readonly site: Site,
    private readonly groups: readonly ScheduleGroup[],
    private readonly influence: Influence,
  ) {
    const { terms, rules, subjects, names } = influence;
    const boundsOf = (subject: string): { bound: number; isAfter: boolean }[] =>
      terms.flatMap(({ term: { subjects: own, constant } }) => {
        const bound = own[0] === subject && constant ? toNumber(constant.value) : undefined;
        return bound === undefined ? [] : { bound, isAfter: /^(?:>|<=)$/.test(constant?.operator ?? '') };
      });
    const minutes = boundsOf(TIME_SUBJECT).map(
      ({ bound, isAfter }) => Math.floor(bound / 100) * HOUR_MS + ((bound % 100) + Number(isAfter)) * MINUTE_MS,
    );
    const hours = boundsOf('$TIME:H$').map(({ bound, isAfter }) => (bound + Number(isAfter)) * HOUR_MS);
    const midnight = [...subjects].some((subject) => subject.startsWith('$DATE:')) ? [0] : [];
    this.timesOfDay = [...new Set([...minutes, ...hours, ...midnight])];
    const named = [
      ...rules.flatMap(({ timedTerms }) => timedTerms.map(({ duration }) => duration.fixedMs)),
      ...[...names].map((name) => (name.includes('.') ? site.pointSettings.maxAgeMs(name) : undefined)),
    ];
    this.durations = [...new Set(named.flatMap((ms) => (ms ? ms : [])))];
    const inLines = rules.flatMap(({ kind, timedTerms }) => (kind === 'NEVER' ? timedTerms : []));
    this.neverSpans = new Map(inLines.map(({ subject, duration }) => [subject, duration.fixedMs]));
    this.forSubjects = [...subjects].filter((subject) => subject.startsWith(FOR_PREFIX));
  }

  /** The actors that these rules have made, or that they read. */
  actorsIn(supervisor: Supervisor): ActorView[] {
    const { ids, names, subjects } = this.influence;
    return [...supervisor.actors()].filter((actor) => {
      const { rule } = contextOf(actor);
      if (actor.kind === 'daylight') return subjects.has(DAYLIGHT_SUBJECT);
      return names.has(actor.name.toLowerCase()) || (typeof rule === 'string' && ids.has(rule));
    });
  }

  /** The earliest first. */
  dueTimes(supervisor: Supervisor, actors: readonly ActorView[], now: number): DueTime[] {
    const { core } = supervisor;
    const times = this.calendarTimes(now);
    for (const actor of actors) {
      // A schedule group may wake each minute.
      if (actor.deadline === undefined || actor.kind === 'schedule') continue;
      times.push({ what: labelOf(actor), at: actor.deadline, withinMs: contextOf(actor).withinMs ?? undefined });
    }
    for (const what of this.forSubjects) {
      const [at, spanMs] = [core.deadlines.timeOf(what) ?? now, this.neverSpans.get(what)];
      times.push({ what, at, progress: spanMs ? 1 - (at - now) / spanMs : undefined });
    }
    return times.filter(({ at }) => at > now).sort((a, b) => a.at - b.at);
  }

  /** The coming schedule changes and times of day, which no run can move. */
  calendarTimes(now: number): DueTime[] {
    const { site } = this;
    const times: DueTime[] = [];
    for (const group of this.groups) {
      let left = CHANGES_OF_EACH_GROUP;
      for (const { at, value } of comingChanges([group], now + 1, now + SCHEDULE_REACH_MS)) {
        times.push({ what: `${group.name} ${value}`, at });
        if (--left === 0) break;
      }
    }
    const today = dayOf(site.zone.local(now)) * DAY_MS;
    for (const ms of this.timesOfDay) {
      const at = site.zone.instant(today + ms);
      times.push({ what: `TIME ${ms}`, at: at > now ? at : site.zone.instant(today + DAY_MS + ms) });
    }
    return times;
  }

  pause(verb: Pause['verb'], due: readonly DueTime[], now: number, dice: Dice): Pause {
    const target = dice.chance(0.8) ? dice.pickEarly(due) : undefined;
    const choices = target ? this.around(verb, target, now) : this.unaimed(verb, dice);
    return { verb, durationMs: Math.round(dice.pick(choices.filter((ms) => ms >= 1)) ?? SECOND_MS) };
  }

  private around(verb: Pause['verb'], { at, withinMs }: DueTime, now: number): number[] {
    const leftMs = at - now;
    const before = leftMs - Math.min(SECOND_MS, leftMs / 2);
    const half = leftMs < 2 * SECOND_MS ? leftMs / 2 : Math.round(leftMs / 2 / SECOND_MS) * SECOND_MS;
    if (verb === 'wait') return [leftMs, leftMs, leftMs, leftMs + SECOND_MS, before, half];
    const late = withinMs === undefined ? [] : [withinMs, withinMs + SECOND_MS, withinMs + SECOND_MS];
    return [SECOND_MS, before, ...[SECOND_MS, PAST_MAKING_UP_MS, HOUR_MS, ...late].map((ms) => leftMs + ms)];
  }

  private unaimed(verb: Pause['verb'], dice: Dice): number[] {
    if (verb === 'crash' && dice.chance(0.5)) return [SECOND_MS];
    if (this.durations.length > 0 && dice.chance(0.5)) return this.durations;
    return [dice.pickEarly(ANY_DURATIONS) ?? SECOND_MS];
  }
}
