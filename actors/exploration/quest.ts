import { TIME_SUBJECT } from '../../machines/calendar/subjects.js';
import { HOUR_MS, MINUTE_MS } from '../../machines/common/durations.js';
import { groupSubject } from '../../machines/schedules/subjects.js';
import type { ScheduleGroup } from '../../machines/schedules/schedule-group.js';
import type { Site } from '../../machines/site/site.js';
import { scopeOf } from '../state-view.js';
import type { Supervisor } from '../supervisor.js';
import { Corpus } from './corpus.js';
import { Coverage, type Sighting } from './coverage.js';
import type { Dice } from './dice.js';
import type { Influence } from './influence.js';
import type { Move } from './moves.js';
import type { Rehearsal } from './rehearsal.js';
import { StartDays } from './start-days.js';
import type { SiteOutputs } from './site-outputs.js';
import { acknowledgements, Stimuli, type Stimulus } from './stimuli.js';
import { Timing } from './timing.js';

export interface QuestSetting {
  readonly site: Site;
  readonly groups: readonly ScheduleGroup[];
  readonly outputs: SiteOutputs;
  readonly fromAt: number;
  readonly people: boolean;
  readonly mostStates: number;
}

const CHANCES = {
  wait: 0.24,
  crash: 0.09,
  offline: 0.03,
  online: 0.3,
  dearWait: 0.05,
  keptAlive: 0.6,
  seeingThrough: 0.5,
  sameAgain: 0.25,
} as const;

/** The search among the rules that bear on one NEVER line, or among all: its moves, and the states that it keeps. */
export class Quest {
  /** The work that it has had. */
  spent = 0;
  readonly corpus: Corpus;
  readonly coverage: Coverage;
  private readonly days: StartDays;
  private readonly ticks: boolean;
  private readonly timing: Timing;
  private readonly stimuli: readonly Stimulus[];
  private readonly outside: Stimuli;
  private lastStimulus: Stimulus | undefined;

  constructor(influence: Influence, { site, groups, outputs, fromAt, people, mostStates }: QuestSetting) {
    this.outside = new Stimuli(site, influence, outputs, people);
    this.stimuli = [...this.outside.all, ...acknowledgements(influence)];
    this.corpus = new Corpus(mostStates);
    this.coverage = new Coverage(site, influence);
    const named = groups.filter(({ name }) => influence.subjects.has(groupSubject(name)));
    this.days = new StartDays(site, named, influence, fromAt);
    this.timing = new Timing(site, named, influence);
    this.ticks = site.ruleSet.watches(TIME_SUBJECT);
  }

  /** Often just before something is due, which saves the wait for it. */
  startTime(dice: Dice): number {
    const morning = dice.pick(this.days.starts) ?? NaN;
    const due = dice.chance(0.5) ? dice.pick(this.timing.calendarTimes(morning)) : undefined;
    return due ? due.at - MINUTE_MS : morning;
  }

  look({ now, fired }: Rehearsal, supervisor: Supervisor): Sighting {
    const scope = scopeOf(supervisor);
    const actors = this.timing.actorsIn(supervisor);
    return {
      scope,
      actors,
      fired,
      due: this.timing.dueTimes(supervisor, actors, now),
      outlook: this.days.outlook(now),
    };
  }

  nextMoves(rehearsal: Rehearsal, sighting: Sighting, dice: Dice): Move[] {
    const move = this.nextMove(rehearsal, sighting, dice);
    const isLively = move.verb === 'wait' && dice.chance(CHANCES.keptAlive);
    const moves = isLively ? this.outside.keptAlive(move.durationMs, sighting.scope) : undefined;
    return moves?.every((each) => rehearsal.allows(each)) ? moves : [move];
  }

  private nextMove(rehearsal: Rehearsal, { scope, due }: Sighting, dice: Dice): Move {
    const [next] = due;
    if (next?.progress !== undefined && dice.chance(CHANCES.seeingThrough))
      return { verb: 'wait', durationMs: next.at - rehearsal.now };
    const server = dice.pick(this.outside.servers);
    const isAway = server !== undefined && rehearsal.isAway(server);
    if (server !== undefined && dice.chance(isAway ? CHANCES.online : CHANCES.offline))
      return { verb: isAway ? 'online' : 'offline', text: server };
    if (dice.chance(CHANCES.crash)) return this.timing.pause('crash', due, rehearsal.now, dice);
    // A second press, or a reading that crosses back, is behind many faults.
    if (!dice.chance(CHANCES.sameAgain)) this.lastStimulus = dice.pick(this.stimuli);
    const move = dice.chance(CHANCES.wait) ? undefined : this.lastStimulus?.(dice, scope);
    if (move && rehearsal.allows(move)) return move;
    // A clock that ticks, or a server that is tried again and again, makes a long wait dear.
    const isAnyAway = this.outside.servers.some((each) => rehearsal.isAway(each));
    const cheapMs = isAnyAway ? HOUR_MS : this.ticks ? 3 * HOUR_MS : Infinity;
    const wait = this.timing.pause('wait', due, rehearsal.now, dice);
    const isTaken = dice.chance(Math.max(CHANCES.dearWait, cheapMs / wait.durationMs));
    return isTaken ? wait : { verb: 'wait', durationMs: MINUTE_MS };
  }
}
