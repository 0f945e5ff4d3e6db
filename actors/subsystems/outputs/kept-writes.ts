import { z } from 'zod';
import { SetMap } from '../../../machines/common/set-map.js';
import { quote } from '../../../machines/common/text.js';
import type { PointWrite } from '../../../machines/connections/addresses.js';
import { isFailureWord, type PointSpec, specOf, splitPoint } from '../../../machines/datapoints.js';
import type { KeptWrite } from '../../../machines/holds/hold-machine.js';
import { pointSubject } from '../../../machines/rules/subjects.js';
import type { Core } from '../../core/core.js';
import { StoredTable } from '../../core/stored-table.js';
import { CommitPriority } from '../../core/turn.js';
import { type Outbox, pointOfCommand } from '../outbox/outbox.js';
import type { WhileActors } from '../while-rules/while-actors.js';
import { FollowedValues } from './followed-values.js';

const keptWrite: z.ZodType<KeptWrite> = z.object({
  spelled: z.string(),
  value: z.string().nullable(),
  source: z.string().nullable(),
  owner: z.string().nullable(),
  rule: z.string(),
  origin: z.tuple([z.number(), z.number()]),
});

/** Sends writes, and keeps each datapoint's standing one: the last write to it, if that was a WHILE rule's. */
export class KeptWrites {
  /** The values that standing writes and holds follow. */
  readonly followed = new FollowedValues();
  private readonly standing: StoredTable<KeptWrite>;
  private readonly byOwner = new SetMap<string, string>();
  private readonly byServer = new SetMap<string, string>();
  private isEditing = false;

  constructor(
    private readonly core: Core,
    private readonly outbox: Outbox,
    private readonly whileActors: WhileActors,
  ) {
    this.standing = new StoredTable(core.rows, { name: 'standingWrite', version: 1, schema: keptWrite });
    for (const [point, write] of this.standing.all) this.index(point, undefined, write);
  }

  get size(): number {
    return this.standing.all.size;
  }

  pointsOn(server: string): Iterable<string> {
    return this.byServer.get(server);
  }

  get(point: string): KeptWrite | undefined {
    return this.standing.get(point);
  }

  set(point: string, write: KeptWrite | undefined): void {
    const before = this.standing.get(point);
    if (before === write) return;
    this.standing.set(point, write);
    this.index(point, before, write);
    this.core.turn.commitBy(CommitPriority.now);
  }

  /** Whether an ordinary rule's write has nothing to send. An unset variable or a failed reading is no setpoint. */
  skips({ point, value, source }: PointWrite): boolean {
    const { site, turn } = this.core;
    if (turn.cause.owner !== undefined) return false;
    if (value === undefined) return true;
    const lacksNumber =
      source !== undefined && site.pointSettings.isNumeric(point) && (value === '' || isFailureWord(value));
    if (lacksNumber) turn.note('error', `${quote(value)} was not sent to ${point}, which takes a number`);
    return lacksNumber;
  }

  /** A request for a reading changes nothing, so no hold stops it. */
  isQuery(point: string, value: string | undefined): boolean {
    return value !== undefined && this.specOf(point)?.isQuery?.(value) === true;
  }

  specOf(name: string): PointSpec | undefined {
    return specOf(this.core.site.points, name);
  }

  /** The datapoint's standing write, with the value that its source has now. */
  current(point: string): KeptWrite | undefined {
    const standing = this.get(point);
    const renewed = standing && this.followed.renewed(standing, this.core.rules);
    if (renewed) this.set(point, renewed);
    return renewed ?? standing;
  }

  /** A write of the running rule, as it is kept. Only a WHILE rule's follows its value. */
  keep({ spelled, value, source }: PointWrite): KeptWrite {
    const { turn, rules } = this.core;
    const { owner = null, rule = '', step } = turn.cause;
    const followed = owner === null ? null : (source ?? null);
    const known = followed === null ? value : this.followed.valueOf(followed, rules);
    if (value !== undefined && known === undefined)
      turn.note('warn', `${spelled} will be written once ${followed} has a value`);
    return { spelled, value: known ?? null, source: followed, owner, rule, origin: [turn.seq, step] };
  }

  /** While an edited WHILE rule's actions run, a write that repeats its earlier one is not sent. */
  onlyChanges(run: () => void): void {
    this.isEditing = true;
    try {
      run();
    } finally {
      this.isEditing = false;
    }
  }

  isRepeat(before: KeptWrite | undefined, write: KeptWrite): boolean {
    return this.isEditing && before?.owner === write.owner && before.value === write.value;
  }

  endOwned(owner: string, kept?: ReadonlySet<string>): void {
    const isEnding = (point: string): boolean => !kept?.has(pointSubject(point));
    for (const point of [...this.byOwner.get(owner)].filter(isEnding)) this.set(point, undefined);
    const unsent = this.outbox.ownedBy(owner).filter((command) => isEnding(pointOfCommand(command)));
    this.outbox.withdraw(unsent, 'its WHILE rule no longer wants it');
  }

  send(spelled: string, value: string | null | undefined, owner?: string | null): void {
    if (value === null || value === undefined) return;
    const { server, point: target } = splitPoint(spelled);
    const request = { to: server.toLowerCase(), target, value };
    this.core.rules.send(owner ? { ...request, owner } : request, writeLine(spelled, value));
  }

  /** Sends a kept write in the name of its rule. `commandOwner` can withdraw it. */
  sendAgain(write: KeptWrite, reason: string, commandOwner = write.owner): void {
    const { rules, site, turn } = this.core;
    const { cause } = turn;
    // A write to a server that site.yaml lacks is sent once that is back.
    if (write.value === null || !site.points.has(splitPoint(write.spelled.toLowerCase()).server) || rules.cuts(cause))
      return;
    const id = this.whileActors.ruleOf(write.owner)?.id ?? write.rule;
    const run = (): void => this.send(write.spelled, write.value, commandOwner);
    rules.run(
      { id, text: '', actions: [{ start: 0, run }] },
      { ...cause, step: turn.record(['again', cause.step, reason, write.origin]) },
    );
    turn.cause = cause;
  }

  private index(point: string, before: KeptWrite | undefined, after: KeptWrite | undefined): void {
    if (before?.owner) this.byOwner.delete(before.owner, point);
    if (after?.owner) this.byOwner.add(after.owner, point);
    this.byServer[after ? 'add' : 'delete'](splitPoint(point).server, point);
    this.followed.follow('standing', point, after ? [after] : []);
  }
}

export const writeLine = (spelled: string, value: string): string => `IO ${spelled.toLowerCase()} = ${value}`;
