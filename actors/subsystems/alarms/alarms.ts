import type { SnapshotFrom } from 'xstate';
import {
  ALARM_CAUSES,
  ALARM_CHANNEL,
  ALARM_LIMITS,
  ALARM_ORDERS,
  ALARM_PREFIX,
  type AlarmCause,
  type AlarmOrder,
  alarmSubject,
  unacknowledgedSubject,
} from '../../../machines/alarms/addresses.js';
import { type AlarmContext, type AlarmEvent, alarmMachine } from '../../../machines/alarms/alarm-machine.js';
import type { AlarmNotice } from '../../../machines/alarms/notices.js';
import { MINUTE_MS } from '../../../machines/common/durations.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { ActorSet } from '../../core/actor-set.js';
import type { Core } from '../../core/core.js';
import { Rank } from '../../core/deadlines.js';
import type { Subsystem } from '../../core/subsystem.js';
import type { TimeJump } from '../../core/timeline.js';
import type { AlarmView } from '../../state-view.js';
import type { Outbox } from '../outbox/outbox.js';
import type { Belongings } from '../while-rules/while-rules.js';
import { lineOfStep, nextSteps } from './escalation.js';

const KIND = 'alarm';
/** In place of an owner, for the cause that an ordinary rule gives. */
const MOMENT = 'a moment';

type AlarmSnapshot = SnapshotFrom<typeof alarmMachine>;

/** One actor for each alarm that is not `normal`. */
export class Alarms implements Subsystem, Belongings {
  private readonly actors: ActorSet<typeof alarmMachine>;
  private readonly byOwner = new SetMap<string, string>();

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
  ) {
    this.actors = new ActorSet(core, {
      name: KIND,
      version: 1,
      machine: alarmMachine,
      deadline: ({ context }) => {
        const next = this.nextSteps(context);
        const at = context.shelvedUntilMs ?? (next && context.escalation && context.escalation.fromMs + next.delayMs);
        return typeof at === 'number' ? { at, timeline: 'elapsed', rank: Rank.upkeep } : undefined;
      },
      wake: (name, snapshot) => this.wake(name, snapshot),
    });
    for (const name of this.actors.names()) for (const owner of this.causesOf(name)) this.byOwner.add(owner, name);
    core.listen(
      ALARM_CAUSES,
      (alarm) => this.raiseForRule(alarm),
      ({ name }) => this.limitMet(name),
    );
    core.listen(ALARM_ORDERS, (order) => this.obey(order));
  }

  beforeInit(): void {
    this.core.dropUnwatchedSwitches(ALARM_PREFIX, unacknowledgedSubject(''));
    this.actors.rearm();
  }

  afterTimeJump({ downtimeMs }: TimeJump): void {
    const { startSeq } = this.core.timeline.now;
    for (const name of downtimeMs > 0 ? this.actors.names() : [])
      this.send(name, { type: 'DOWNTIME', byMs: downtimeMs, startSeq });
  }

  views(): AlarmView[] {
    const { offsetMs } = this.core.timeline.now;
    return this.actors.names().flatMap((name) => {
      const snapshot = this.actors.get(name);
      if (!snapshot || snapshot.value === 'normal') return [];
      const { text, isCritical, since, rule, shelvedUntilMs } = snapshot.context;
      const shelvedUntil = shelvedUntilMs === null ? null : shelvedUntilMs + offsetMs;
      return { name, state: snapshot.value, text, isCritical, since, rule: rule || null, shelvedUntil };
    });
  }

  ownedBy(owner: string): string[] {
    return [...this.byOwner.get(owner)].sort();
  }

  hasCause(name: string, owner: string): boolean {
    return this.causesOf(name).includes(owner);
  }

  /** Gives an alarm a cause, which lasts until `owner` clears it. Returns whether that has raised it. */
  raise({ name, text, isCritical }: AlarmCause, owner: string): boolean {
    const { turn } = this.core;
    const refusal = this.limitMet(name);
    if (refusal !== undefined) {
      turn.refuse(refusal);
      return false;
    }
    const before = this.actors.get(name);
    const hasStepsLeft = before !== undefined && this.nextSteps(before.context) !== undefined;
    // Of several causes a critical one decides, and one that has gone still takes the rest of its steps.
    const isOutranked =
      !isCritical &&
      before?.context.isCritical === true &&
      (before.value === 'returned' ? hasStepsLeft : before.context.causes.some((each) => each !== owner));
    this.byOwner.add(owner, name);
    this.send(name, {
      type: 'CAUSE',
      ...this.now(),
      owner,
      text: isOutranked ? before.context.text : text.slice(0, ALARM_LIMITS.textLength),
      isCritical: isCritical || isOutranked,
      rule: turn.cause.rule ?? '',
      origin: [turn.seq, turn.cause.step],
      hasStepsLeft,
    });
    return before?.value !== 'raised' && this.actors.get(name)?.value === 'raised';
  }

  clear(name: string, owner: string): void {
    if (!this.hasCause(name, owner)) return;
    this.byOwner.delete(owner, name);
    this.send(name, { type: 'CLEAR', owner });
  }

  endOwned(owner: string, kept?: ReadonlySet<string>): void {
    for (const name of this.ownedBy(owner)) if (!kept?.has(alarmSubject(name))) this.clear(name, owner);
  }

  private raiseForRule(alarm: AlarmCause): void {
    const { turn } = this.core;
    const { owner = MOMENT } = turn.cause;
    if (this.raise(alarm, owner))
      turn.note('info', `alarm ${alarm.name}: ${this.actors.get(alarm.name)?.context.text}`);
    if (owner === MOMENT) this.clear(alarm.name, owner);
  }

  private obey(order: AlarmOrder): void {
    const { turn, timeline } = this.core;
    const { name } = order;
    const before = this.actors.get(name)?.value;
    const by = turn.cause.rule === undefined && 'by' in turn.input && turn.input.by ? ` by ${turn.input.by}` : '';
    if (order.action === 'acknowledge') {
      if (before !== 'raised' && before !== 'returned') return;
      turn.note('info', `alarm ${name} was acknowledged${by}`);
      this.send(name, { type: 'ACKNOWLEDGE' });
    } else if (order.minutes > 0) {
      const [minutes, refusal] = [Math.min(order.minutes, ALARM_LIMITS.shelveMinutes), this.limitMet(name)];
      if (refusal !== undefined) return turn.refuse(refusal);
      turn.note('info', `alarm ${name} was shelved for ${minutes} minutes${by}`);
      this.send(name, {
        type: 'SHELVE',
        ...this.now(),
        untilMs: timeline.elapsedMs + Math.round(minutes * MINUTE_MS),
      });
    } else if (before === 'shelved') {
      turn.note('info', `alarm ${name} was taken off the shelf${by}`);
      this.send(name, { type: 'UNSHELVE', ...this.now() });
    }
  }

  private wake(name: string, { value, context }: AlarmSnapshot): void {
    const { turn, rules } = this.core;
    turn.wake(`${KIND} ${name}`, value === 'shelved' ? undefined : context.origin);
    if (value === 'shelved') return this.send(name, { type: 'UNSHELVE', ...this.now() });
    const next = this.nextSteps(context);
    if (!next) return;
    this.send(name, { type: 'ESCALATED', takenMs: next.delayMs });
    turn.cause = { ...turn.cause, rule: `${KIND} ${name}` };
    const { text, isCritical } = context;
    const owner = alarmSubject(name);
    for (const [index, step] of next.steps) {
      const notice: AlarmNotice = { name, text, isCritical, step: index, afterMinutes: step.afterMinutes };
      // An alarm that comes and goes for days while the network is down must not end in a flood.
      const undelivered = this.outbox.ownedBy(owner).filter(({ details }) => (details as AlarmNotice).step === index);
      this.outbox.withdraw(undelivered, 'a later notice replaced it');
      rules.send(
        { to: ALARM_CHANNEL, target: step.mail ?? step.push ?? '', value: '', details: notice, owner },
        lineOfStep(step, notice),
      );
    }
  }

  private send(name: string, event: AlarmEvent): void {
    const { rules } = this.core;
    const state = this.actors.send(name, event)?.value;
    if (state === undefined) return;
    const isUnacknowledged = state === 'raised' || state === 'returned';
    rules.setSwitch(alarmSubject(name), this.causesOf(name).length > 0);
    rules.setSwitch(unacknowledgedSubject(name), isUnacknowledged);
    if (!isUnacknowledged) this.outbox.withdraw(this.outbox.ownedBy(alarmSubject(name)), 'the alarm has been seen to');
    if (state === 'normal') this.actors.remove(name);
  }

  private causesOf(name: string): readonly string[] {
    return this.actors.get(name)?.context.causes ?? [];
  }

  private nextSteps(context: AlarmContext): ReturnType<typeof nextSteps> {
    return nextSteps(this.core.site.config.alarms.escalation, context);
  }

  private limitMet(name: string): string | undefined {
    if (this.actors.size < ALARM_LIMITS.alarms || this.actors.get(name)) return undefined;
    return `the alarm ${name} was not raised: a site has at most ${ALARM_LIMITS.alarms} alarms at a time`;
  }

  private now(): { nowMs: number; at: number; seq: number } {
    const { turn, timeline } = this.core;
    return { nowMs: timeline.elapsedMs, at: timeline.plausibleAt, seq: turn.seq };
  }
}
