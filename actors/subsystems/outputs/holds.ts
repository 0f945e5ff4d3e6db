import { SECOND_MS } from '../../../machines/common/durations.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { quote } from '../../../machines/common/text.js';
import { splitPoint, writeRefusal } from '../../../machines/datapoints.js';
import {
  HOLD_ENDS,
  type HoldEnd,
  type HoldKind,
  type HoldRequest,
  HOLDS,
  holdSubject,
} from '../../../machines/holds/addresses.js';
import {
  describeHold,
  type Hold,
  type HoldContext,
  type HoldEvent,
  holdMachine,
  type KeptWrite,
  PERSON,
} from '../../../machines/holds/hold-machine.js';
import { type AnyRule, keyOfRule } from '../../../machines/rules/rule.js';
import { ActorSet } from '../../core/actor-set.js';
import type { Core } from '../../core/core.js';
import { Rank } from '../../core/deadlines.js';
import { asRepeat, isUnsafeRepeat } from '../../core/repeats.js';
import type { Subsystem } from '../../core/subsystem.js';
import type { TimeJump } from '../../core/timeline.js';
import type { HoldDetails, HoldView } from '../../state-view.js';
import type { Outbox } from '../outbox/outbox.js';
import { staysRight } from '../outbox/outbox.js';
import type { WhileActors } from '../while-rules/while-actors.js';
import type { Belongings } from '../while-rules/while-rules.js';
import { type KeptWrites, writeLine } from './kept-writes.js';

const KIND = 'hold';
/** After every rule of the files. */
const LAST_RANK = Number.MAX_SAFE_INTEGER;

/** The unsent write of a datapoint's hold belongs to this. */
const commandOwnerOf = (point: string): string => `${KIND} ${point}`;

const isPersonal = ({ kind, holder }: Hold): boolean => holder === `${kind} ${PERSON}`;

/** One actor for each datapoint that has a lock or an override. */
export class Holds implements Subsystem, Belongings {
  private readonly actors: ActorSet<typeof holdMachine>;
  private readonly byOwner = new SetMap<string, string>();
  private readonly byServer = new SetMap<string, string>();

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
    private readonly writes: KeptWrites,
    private readonly whileActors: WhileActors,
  ) {
    this.actors = new ActorSet(core, {
      name: KIND,
      version: 1,
      machine: holdMachine,
      deadline: ({ context }) => {
        const at = Math.min(...context.holds.map(({ untilMs }) => untilMs ?? Infinity));
        return at === Infinity ? undefined : { at, timeline: 'elapsed', rank: Rank.timer };
      },
      wake: (point) => this.expire(point),
    });
    for (const point of this.actors.names()) this.index(point, []);
    core.listen(
      HOLDS,
      (request) => this.place(request),
      (request) => this.limitMet(request),
    );
    core.listen(HOLD_ENDS, (request) => {
      this.endAsked(request);
      const { input, cause } = core.turn;
      const left = this.on(request.point).find(({ kind, owner }) => kind === request.kind && owner !== null);
      if (left && input.type === 'actions' && cause.depth === 0)
        core.turn.note('error', `${describeHold(left)} stays on ${request.point}, as long as that WHILE rule's state`);
    });
  }

  /** Rules may have moved, and with them the order of their locks. */
  beforeInit(): void {
    const { site, turn } = this.core;
    this.core.dropUnwatchedSwitches(holdSubject('lock', ''), holdSubject('override', ''));
    const byKey = new Map(this.actors.size > 0 ? site.ruleSet.rules.map((rule) => [keyOfRule(rule), rule]) : []);
    for (const point of this.actors.names()) {
      const unowned = this.on(point).flatMap(({ owner, holder }) => (owner === null ? holder : []));
      if (unowned.length > 0 && !site.points.has(splitPoint(point).server)) {
        turn.note('info', `holds on ${point} have ended, since its server is no longer in site.yaml`);
        this.send(point, { type: 'END', holders: unowned });
      }
      const [first] = this.on(point);
      for (const hold of this.on(point)) {
        const rule = this.whileActors.ruleOf(hold.owner) ?? byKey.get(hold.holder.slice(hold.holder.indexOf(' ') + 1));
        const [id, rank] = [rule?.id ?? hold.rule, hold.kind === 'lock' ? this.rankAfterLoad(hold, rule) : hold.rank];
        if (id !== hold.rule || rank !== hold.rank) this.update(point, { ...hold, rule: id, rank });
      }
      const next = this.inForce(point);
      if (next && next.holder !== first?.holder) this.enforce(point, next, 'its rule now comes first');
    }
  }

  afterTimeJump({ downtimeMs }: TimeJump): void {
    const isRestored = ({ origin }: KeptWrite): boolean => origin[0] < this.core.timeline.now.startSeq;
    for (const point of downtimeMs > 0 ? this.actors.names() : []) {
      const heldBack = this.actors.get(point)?.context.heldBack;
      if (heldBack && isRestored(heldBack))
        this.holdBack(point, { ...heldBack, madeAtMs: heldBack.madeAtMs - downtimeMs });
      for (const hold of this.on(point))
        if (hold.untilMs !== null && isRestored(hold))
          this.update(point, { ...hold, untilMs: hold.untilMs - downtimeMs });
    }
  }

  get size(): number {
    return this.actors.size;
  }

  points(): string[] {
    return this.actors.names();
  }

  pointsOn(server: string): Iterable<string> {
    return this.byServer.get(server);
  }

  views(): HoldView[] {
    return this.points().flatMap((point) =>
      this.on(point)
        .slice(0, 1)
        .map((hold) => this.view(point, hold)),
    );
  }

  details(point: string): HoldDetails | undefined {
    const hold = this.inForce(point);
    if (!hold) return undefined;
    return {
      ...this.view(point, hold),
      placedBy: isPersonal(hold) ? 'person' : hold.owner === null ? 'rule' : 'whileRule',
    };
  }

  /** The one in force first. */
  on(point: string): readonly Hold[] {
    return this.actors.get(point)?.context.holds ?? [];
  }

  inForce(point: string): Hold | undefined {
    return this.on(point)[0];
  }

  place(request: HoldRequest): void {
    const { turn, timeline } = this.core;
    const { point, kind, durationMs } = request;
    if (this.writes.skips(request)) return;
    // The outbox refuses and reports its write.
    if (request.value !== undefined && isUnsafeRepeat(turn.cause, request.value))
      return this.writes.send(request.spelled, request.value);
    const refusal = this.limitMet(request);
    if (refusal !== undefined) return turn.refuse(refusal);
    const [rule, holder] = [this.runningRule(), this.holderOf(kind)];
    const before = this.on(point).find((each) => each.holder === holder);
    const write = this.writes.keep(request);
    const isRepeat = this.writes.isRepeat(before, write);
    const rank = kind === 'lock' ? this.rankOf(rule) : isRepeat && before ? before.rank : -timeline.nextId();
    // One that ended in the instant in which it began could start a loop that no chain would count.
    const untilMs = durationMs === undefined ? null : timeline.elapsedMs + Math.max(1, durationMs);
    const hold: Hold = {
      ...write,
      rule: write.rule || ('by' in turn.input && turn.input.by) || PERSON,
      kind,
      holder,
      rank,
      untilMs,
      isOverwritten: false,
    };
    this.update(point, hold);

    const first = this.inForce(point);
    if (!first || isRepeat) return;
    if (first.holder !== holder)
      return void turn.record(['held', turn.cause.step, writeLine(point, hold.value ?? ''), describeHold(first)]);
    this.withdrawWrites(point, hold);
    this.writes.send(hold.spelled, hold.value, commandOwnerOf(point));
  }

  update(point: string, hold: Hold): void {
    this.send(point, { type: 'PLACE', hold });
  }

  /** Null for a write that needs no keeping here. */
  holdBack(point: string, write: HoldContext['heldBack']): void {
    this.send(point, { type: 'WRITE', write });
  }

  endOwned(owner: string, kept?: ReadonlySet<string>): void {
    for (const point of [...this.byOwner.get(owner)].sort())
      this.end(point, (hold) => hold.owner === owner && !kept?.has(holdSubject(hold.kind, point)));
  }

  /** Sends the value of the hold in force. */
  enforce(point: string, hold: Hold, reason: string): void {
    if (hold.isOverwritten) this.update(point, { ...hold, isOverwritten: false });
    this.withdrawWrites(point, hold);
    this.writes.sendAgain(hold, reason, commandOwnerOf(point));
  }

  /** Takes back the unsent writes to a held datapoint, except those of the value `kept`. */
  withdrawWrites(point: string, hold: Hold, kept?: string | null): void {
    const writes = this.outbox
      .writesTo(point)
      .filter(({ value }) => value !== kept && !this.writes.isQuery(point, value));
    this.outbox.withdraw(writes, `${describeHold(hold)} goes before it`);
  }

  /** The hold with the value that its source has now. */
  current(point: string, hold: Hold): Hold {
    const renewed = this.writes.followed.renewed(hold, this.core.rules);
    if (renewed) this.update(point, renewed);
    return renewed ?? hold;
  }

  private view(point: string, { kind, value, rule, untilMs }: Hold): HoldView {
    return { point, kind, value, by: rule, until: untilMs === null ? null : untilMs + this.core.timeline.now.offsetMs };
  }

  private endAsked({ kind, point, onlyPersonal }: HoldEnd): void {
    this.end(point, (hold) => hold.kind === kind && (onlyPersonal ? isPersonal(hold) : hold.owner === null));
  }

  private expire(point: string): void {
    const { turn, timeline } = this.core;
    const isOver = ({ untilMs }: Hold): boolean => untilMs !== null && untilMs <= timeline.elapsedMs;
    const over = this.on(point).find(isOver);
    turn.wake(`${KIND} ${point}`, over?.origin);
    if (over && timeline.mayHavePassed(over.origin[0], over.untilMs ?? Infinity)) turn.cause = asRepeat(turn.cause);
    this.end(point, isOver);
  }

  private end(point: string, isEnding: (hold: Hold) => boolean): void {
    const { holds: [first] = [], heldBack = null } = this.actors.get(point)?.context ?? {};
    const holders = this.on(point)
      .filter(isEnding)
      .map(({ holder }) => holder);
    if (!first || holders.length === 0) return;
    this.send(point, { type: 'END', holders });
    if (!isEnding(first)) return;

    const [next, reason] = [this.inForce(point), `${describeHold(first)} has ended`];
    this.outbox.withdraw(this.outbox.ownedBy(commandOwnerOf(point)), reason);
    if (next) return this.enforce(point, this.current(point, next), reason);
    const latest = heldBack ?? this.writes.current(point);
    if (latest && (!heldBack || this.isStillWanted(point, heldBack))) this.writes.sendAgain(latest, reason);
    else if (!heldBack) this.core.turn.note('debug', `${point} stays as it is: ${reason}, and no rule's write stands`);
    else
      this.core.turn.note(
        'warn',
        `${point} stays as it is: ${reason}, and the last write that it held back, of ${heldBack.rule || 'a program'}, is too old`,
      );
  }

  private isStillWanted(point: string, { value, madeAtMs, origin }: NonNullable<HoldContext['heldBack']>): boolean {
    const { site, timeline } = this.core;
    const { server, point: target } = splitPoint(point);
    const ttlMs = (site.config.ioServers[server]?.commandTtlSeconds ?? 0) * SECOND_MS;
    return (
      staysRight(site, server, target, value ?? '') ||
      (timeline.elapsedMs - madeAtMs < ttlMs && !timeline.isAgeUnknown(origin[0]))
    );
  }

  private limitMet(request: HoldRequest): string | undefined {
    const { point, kind } = request;
    const holder = this.holderOf(kind);
    const reason =
      this.on(point).filter((hold) => hold.holder !== holder).length >= LIMITS.holdsOnPoint
        ? `a datapoint has at most ${LIMITS.holdsOnPoint} holds`
        : !this.inForce(point) && this.actors.size >= LIMITS.heldPoints
          ? `a site has at most ${LIMITS.heldPoints} datapoints with holds`
          : this.writeRefusal(request);
    return reason && `${point} got no ${kind}: ${reason}`;
  }

  /**
   * A hold whose value could not be written would only block, without a sign. A WHILE rule places its hold only once,
   * so that one waits for its server, and for a value that it follows.
   */
  private writeRefusal({ point, value, source }: HoldRequest): string | undefined {
    const { server } = splitPoint(point);
    const isOwned = this.core.turn.cause.owner !== undefined;
    if (this.core.site.points.has(server))
      return writeRefusal(this.writes.specOf(point), isOwned && source !== undefined ? undefined : value);
    return isOwned ? undefined : `the server ${quote(server)} is not declared in site.yaml`;
  }

  private holderOf(kind: HoldKind): string {
    const rule = this.runningRule();
    return `${kind} ${this.core.turn.cause.owner ?? (rule ? keyOfRule(rule) : PERSON)}`;
  }

  /** Undefined for a request. */
  private runningRule(): AnyRule | undefined {
    const { owner, rule = '' } = this.core.turn.cause;
    return this.whileActors.ruleOf(owner) ?? this.core.site.ruleSet.containing(rule);
  }

  private rankOf(rule: AnyRule | undefined): number {
    return (rule && this.core.site.ruleSet.positionOf(rule)) ?? LAST_RANK;
  }

  /** A lock whose rule has been edited or removed stays where it was, behind the rule that stands there now. */
  private rankAfterLoad({ rank }: Hold, rule: AnyRule | undefined): number {
    return rule || rank === LAST_RANK ? this.rankOf(rule) : Math.floor(rank) + 0.5;
  }

  private send(point: string, event: HoldEvent): void {
    const before = this.on(point);
    if (this.actors.send(point, event)?.value === 'free') this.actors.remove(point);
    this.index(point, before);
    for (const kind of ['lock', 'override'] as const)
      this.core.rules.setSwitch(
        holdSubject(kind, point),
        this.on(point).some((hold) => hold.kind === kind),
      );
  }

  private index(point: string, before: readonly Hold[]): void {
    for (const { owner } of before) if (owner !== null) this.byOwner.delete(owner, point);
    for (const { owner } of this.on(point)) if (owner !== null) this.byOwner.add(owner, point);
    this.byServer[this.inForce(point) ? 'add' : 'delete'](splitPoint(point).server, point);
    this.writes.followed.follow('holds', point, this.on(point));
  }
}
