import { DAY_MS } from '../../machines/common/durations.js';
import { truthOf } from '../../machines/rules/condition.js';
import type { AnyRule } from '../../machines/rules/rule.js';
import { FOR_PREFIX } from '../../machines/rules/stable.js';
import type { Scope } from '../../machines/rules/subjects.js';
import type { KnownCalendars } from '../../machines/schedules/calendar-days.js';
import { groupsWith } from '../../machines/schedules/calendar-groups.js';
import { withDiscoveries } from '../../machines/site/site.js';
import { scopeOf } from '../state-view.js';
import type { Supervisor } from '../supervisor.js';
import { courseOf, extended, type Path } from './corpus.js';
import { Dice } from './dice.js';
import { InfluenceIndex, influenceOf, type RuleTerm } from './influence.js';
import { type Course, isPause, type Move } from './moves.js';
import { Quest, type QuestSetting } from './quest.js';
import { Rehearsal, type RehearsedSite } from './rehearsal.js';
import { SiteOutputs } from './site-outputs.js';

export const SEARCH_LIMITS = {
  /** Of all quests together. */
  states: 45_000,
  quests: 64,
  moves: 400,
  runMs: 30 * DAY_MS,
} as const;

export interface SearchOptions {
  readonly seed: number;
  /** The first day on which a run may start. */
  readonly fromAt: number;
  readonly people: boolean;
  /** For the benchmark: the same moves, but each run starts afresh. */
  readonly isBlind?: boolean | undefined;
}

export interface Effort {
  readonly runs: number;
  readonly steps: number;
  /** The distinct states that it has met. One that was dropped for room, and met again, counts twice. */
  readonly states: number;
  readonly simulatedMs: number;
}

/** Work is counted in inputs, never in time, so that a seed repeats on any machine. A start costs about this many. */
const START_COST = 40;
const MOVE_COST = 3;
const NEW_MOVES = 8;
const NEW_INPUTS = 2000;
/** Two states may look alike and differ in what matters, so some runs rely on none that is kept. */
const MOVES_FROM_START = 24;
const CHANCES = { freshStart: 0.2, otherDay: 0.05, repeat: 0.015 } as const;
const MOST_REPEATS = 24;

/** Looks for a course that breaks a NEVER line, one run at a time. The same seed always gives the same runs. */
export class BreachSearch {
  readonly effort = { runs: 0, steps: 0, states: 0, simulatedMs: 0 };
  private readonly dice: Dice;
  private readonly quests: Quest[] = [];
  /** Made as their turn comes, so that a large site's first run is not kept waiting. */
  private readonly unbegun: Iterator<Quest, undefined>;
  private readonly unreached: Map<string, AnyRule>;
  private readonly unheld: Set<RuleTerm>;

  constructor(
    private readonly deployment: RehearsedSite,
    calendars: KnownCalendars,
    private readonly options: SearchOptions,
  ) {
    const site = withDiscoveries(deployment.site, deployment.discoveries);
    const { all, neverRules } = site.ruleSet;
    this.dice = new Dice(options.seed);
    this.unreached = new Map(all.flatMap((rule) => ((rule.kind ?? 'WHILE') === 'WHILE' ? [[rule.id, rule]] : [])));
    this.unheld = new Set(influenceOf(neverRules).terms.filter(({ term }) => !term.subjects[0].startsWith(FOR_PREFIX)));
    this.unbegun = this.questsFor({
      ...options,
      site,
      groups: [...groupsWith(site, calendars).values()],
      outputs: new SiteOutputs(site),
      mostStates: Math.floor(SEARCH_LIMITS.states / 3 / Math.min(SEARCH_LIMITS.quests, neverRules.length + 1)),
    });
  }

  /** The rules that no run has fired, and the WHILE rules that none has made active. */
  get unreachedRules(): AnyRule[] {
    return [...this.unreached.values()];
  }

  /** The terms of NEVER lines that have had no part in any run. A misspelt one would guard nothing. */
  get idleTerms(): { rule: string; text: string }[] {
    return [...this.unheld].map(({ rule, text }) => ({ rule: rule.id, text }));
  }

  /** Makes one more run. Returns its course if it has broken a line. */
  run(hasTime: () => boolean): Course | undefined {
    const { dice, effort } = this;
    const quest = this.nextQuest();
    const kept = this.options.isBlind || dice.chance(CHANCES.freshStart) ? undefined : quest.corpus.choose(dice);
    const keepsDay = kept && !dice.chance(CHANCES.otherDay);
    const startAt = keepsDay ? kept.path.startAt : quest.startTime(dice);
    const planned = kept ? [...courseOf(kept.path).moves] : [];
    const knownMoves = keepsDay ? planned.length : 0;
    let mostMoves = planned.length + (kept ? NEW_MOVES : MOVES_FROM_START);

    const rehearsal = new Rehearsal(
      this.deployment,
      startAt,
      (supervisor) => (this.noteReached(supervisor), hasTime()),
    );
    const cost = (): number => START_COST * rehearsal.starts + rehearsal.inputs + MOVE_COST * path.length;
    let path: Path = { startAt, length: 0 };
    let inputsToKept: number | undefined;
    for (let supervisor = rehearsal.supervisor; supervisor; supervisor = rehearsal.supervisor) {
      for (const id of rehearsal.fired) if (this.unreached.get(id)?.kind !== 'WHILE') this.unreached.delete(id);
      let move = planned[path.length];
      if (path.length >= knownMoves) {
        const sighting = quest.look(rehearsal, supervisor);
        const { key, kind } = quest.coverage.note(sighting);
        if (quest.corpus.offer(key, path, cost(), kind, dice)) effort.states++;
        const isDear = rehearsal.inputs > (inputsToKept ??= rehearsal.inputs) + NEW_INPUTS;
        if (isDear || path.length >= Math.min(mostMoves, SEARCH_LIMITS.moves)) break;
        if (!move && quest.coverage.hasVariables && dice.chance(CHANCES.repeat)) mostMoves += this.planRepeats(planned);
        if (planned.length === path.length) {
          const moves = quest.nextMoves(rehearsal, sighting, dice);
          planned.push(...moves);
          // A wait with its sensors' reports counts as one.
          mostMoves += moves.length - 1;
        }
        move = planned[path.length];
      }
      if (!move || (isPause(move) && rehearsal.now + move.durationMs > startAt + SEARCH_LIMITS.runMs)) break;
      // What is kept from here on shares the kept state's path.
      path = kept && path.length + 1 === knownMoves ? kept.path : extended(path, move);
      rehearsal.take(move);
    }

    effort.runs++;
    effort.steps += path.length;
    effort.simulatedMs += rehearsal.now - startAt;
    quest.spent += cost();
    if (kept) kept.spent += cost();
    return rehearsal.breach && courseOf(path);
  }

  /** A counter's limit is reached only by doing the same again and again. Returns how many moves it has added. */
  private planRepeats(planned: Move[]): number {
    const phrase = planned.slice(-1 - this.dice.below(3)).filter(({ verb }) => verb !== 'offline' && verb !== 'online');
    const added = Array.from({ length: 1 + this.dice.below(MOST_REPEATS) }, () => phrase).flat();
    planned.push(...added);
    return added.length;
  }

  private nextQuest(): Quest {
    const { value: fresh } = this.unbegun.next();
    if (fresh) this.quests.push(fresh);
    return fresh ?? this.quests.reduce((least, quest) => (quest.spent < least.spent ? quest : least));
  }

  /** One for the whole site, and one for each set of rules behind a line. With many lines, several share a quest. */
  private *questsFor(setting: QuestSetting): Generator<Quest, undefined> {
    const { all, neverRules } = setting.site.ruleSet;
    const index = new InfluenceIndex(all);
    const together = Math.ceil(neverRules.length / (SEARCH_LIMITS.quests - 1));
    let hasWhole = false;
    for (let first = 0; first < neverRules.length; first += together) {
      const influence = index.on(neverRules.slice(first, first + together));
      hasWhole ||= influence.rules.length === all.length;
      yield new Quest(influence, setting);
    }
    if (!hasWhole) yield new Quest(influenceOf(all), setting);
  }

  private noteReached(supervisor: Supervisor): void {
    const { whileActors } = supervisor;
    for (const each of this.unheld) if (hasPart(each, scopeOf(supervisor))) this.unheld.delete(each);
    if (this.unreached.size === 0) return;
    for (const [name, { id }] of whileActors.rules)
      if (this.unreached.has(id) && whileActors.stateOf(name) === 'active') this.unreached.delete(id);
  }
}

/** A term that breaks its line alone, or stands under NOT, need not hold. It must still have a value to look at. */
function hasPart({ term, rule, negated }: RuleTerm, scope: Scope): boolean {
  if (term.holds(scope)) return true;
  if (scope.read(term.subjects[0]) === undefined) return false;
  return negated || truthOf(rule.condition, (each) => each === term || undefined) === true;
}
