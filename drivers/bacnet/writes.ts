import { Mutex } from 'async-mutex';
import { z } from 'zod';
import type { DriverLink, Settle } from '../../actors/driver.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { parseJson } from '../../machines/common/parse-json.js';
import { listed } from '../../machines/common/text.js';
import { infoKey, obstacleKey } from '../../machines/connections/addresses.js';
import { askForResend } from '../resend.js';
import type { BacnetClient } from './client.js';
import { PROPERTY } from './objects.js';
import type { BacnetPoint, WatchedObject } from './points.js';
import { obstacleIn } from './priorities.js';
import { readOne, Refusal, writeValue } from './services.js';
import { parseWrite } from './values.js';

/** Of a write that a living device does not answer. Each round is two tries. */
const MOST_ROUNDS = 3;
/** A device that says it is busy is asked once a second, so many times. */
const MOST_BUSY_ROUNDS = 10;
/** Under it stands the slot that holds a value of ours. The device keeps that value longer than any link lasts. */
const slotKey = (point: string): string => `slot ${point}`;
const slotOf = ({ id }: WatchedObject, priority: number | string): string => `${id.type}.${id.instance} ${priority}`;
const statesShape = z.object({ states: z.record(z.string(), z.string()).default({}) });

export interface WritesHost {
  readonly link: DriverLink;
  readonly client: BacnetClient;
  /** Resolves once the state texts have been read. */
  described(): Promise<void>;
  sleep(ms: number): Promise<void>;
  readBack(object: WatchedObject): Promise<void>;
}

/** Sends writes in their order, and finds out whether a higher priority goes before them. */
export class Writes {
  private readonly inOrder = new Mutex();
  /** The objects that have a value of ours, as far as this link knows. */
  private readonly commanded = new Set<WatchedObject>();
  /** The points whose last write was a value, and not `null`. */
  private readonly standing = new Set<string>();
  private readonly justWritten = new Set<WatchedObject>();
  private readonly toCheck = new Set<WatchedObject>();
  private isChecking = false;
  private writeCount = 0;

  constructor(private readonly host: WritesHost) {}

  /** Takes up what earlier links wrote, and returns the objects to check for it. */
  resume(objects: Iterable<WatchedObject>): WatchedObject[] {
    for (const object of objects)
      for (const { name, priority } of object.points) {
        if (this.host.link.recall(slotKey(name)) !== slotOf(object, priority)) continue;
        this.standing.add(name);
        this.commanded.add(object);
      }
    return [...this.commanded];
  }

  async write(object: WatchedObject, point: BacnetPoint, text: string, settle: Settle): Promise<void> {
    await this.inOrder.runExclusive(async () => settle(await this.send(object, point, text)));
    await this.check(object);
  }

  /** Whether a change of its value may mean that someone has taken it over, or has let it go. */
  isCommanded(object: WatchedObject): boolean {
    return this.commanded.has(object) || this.isOutranked(object);
  }

  isOutranked({ points }: WatchedObject): boolean {
    return points.some(({ name }) => this.host.link.recall(obstacleKey(name)) !== undefined);
  }

  /** Reads the value and the priorities. A burst of writes to one object leads to one reading. */
  async check(object: WatchedObject): Promise<void> {
    this.toCheck.add(object);
    if (this.isChecking) return;
    this.isChecking = true;
    for (const next of this.toCheck) {
      await this.inOrder.waitForUnlock();
      this.toCheck.delete(next);
      await this.host.readBack(next);
      await this.readPriorities(next, this.justWritten.delete(next));
    }
    this.isChecking = false;
  }

  /** Resolves with the reason if it is refused. */
  private async send(
    object: WatchedObject,
    { name, priority }: BacnetPoint,
    text: string,
  ): Promise<string | undefined> {
    const { link, client } = this.host;
    const { kind } = object.type;
    if (!parseWrite(kind, text)) await this.host.described();
    const states = parseJson(statesShape, link.recall(infoKey(name)))?.states ?? {};
    const value = parseWrite(kind, text, states);
    if (!value)
      return `the device has no such state; ${Object.keys(states).length > 0 ? `it has ${listed(Object.values(states), 10)}` : 'write its number'}`;
    for (let round = 1; ; round++) {
      const answer = await client.request(writeValue(object.id, value, priority), { isUrgent: true });
      if (!(answer instanceof Refusal)) {
        const oldSlot = link.recall(slotKey(name));
        for (const other of object.points)
          if (other.priority === priority)
            this.setStanding(
              other.name,
              other.name === name && value.value !== null ? slotOf(object, priority) : undefined,
            );
        await this.leave(object, name, oldSlot);
        this.writeCount++;
        this.justWritten.add(object);
        return void this.commanded.add(object);
      }
      if (answer.isBusy && round < MOST_BUSY_ROUNDS) await this.host.sleep(SECOND_MS);
      else if (answer.kind !== 'silence' || round >= MOST_ROUNDS) return answer.reason;
    }
  }

  private setStanding(name: string, slot: string | undefined): void {
    const { link } = this.host;
    if (slot === undefined) this.standing.delete(name);
    else this.standing.add(name);
    if (link.recall(slotKey(name)) !== slot) link.remember(slotKey(name), slot);
  }

  /** After a change of a point's priority, nothing else could take back the value at the old one. */
  private async leave(object: WatchedObject, name: string, slot: string | undefined): Promise<void> {
    const { link, client } = this.host;
    const priority = Number(slot?.split(' ')[1]);
    const release = parseWrite(object.type.kind, 'null');
    if (!release || slot !== slotOf(object, priority) || object.points.some((point) => point.priority === priority))
      return;
    const answer = await client.request(writeValue(object.id, release, priority), { isUrgent: true });
    if (answer instanceof Refusal)
      link.log('error', `${name} keeps an old value at its former priority ${priority}: ${answer.reason}`);
    else link.log('info', `took back the value of ${name} at its former priority ${priority}`);
  }

  /** A device that keeps nothing even just after a write must not be sent it for ever. */
  private async readPriorities(object: WatchedObject, isAfterWrite: boolean): Promise<void> {
    const { link, client } = this.host;
    const { writeCount } = this;
    const slots = await client.request(readOne({ object: object.id, property: PROPERTY.priorityArray }));
    if (slots instanceof Refusal && slots.kind === 'silence') return;
    // An object that has no priorities takes every write.
    if (slots instanceof Refusal) this.commanded.delete(object);
    for (const { name, priority } of object.points) {
      const isGone = !(slots instanceof Refusal) && slots[priority - 1] === null && writeCount === this.writeCount;
      const wasStanding = this.standing.has(name);
      if (isGone && wasStanding) this.setStanding(name, undefined);
      if (isGone && wasStanding && !isAfterWrite) {
        link.log('warn', `the device has dropped what was written to ${name}, as after a restart`);
        askForResend(link, name);
      }
      const [before, obstacle] = [
        link.recall(obstacleKey(name)),
        slots instanceof Refusal ? undefined : obstacleIn(slots, priority),
      ];
      link.remember(obstacleKey(name), obstacle);
      // The value that holds it may change all the time, so it is logged once for each priority.
      if (obstacle?.split(' holds')[0] === before?.split(' holds')[0]) continue;
      link.log(
        obstacle ? 'warn' : 'info',
        obstacle
          ? `the write to ${name} has no effect: ${obstacle}`
          : `no higher priority holds ${name} against Castellan any more`,
      );
    }
  }
}
