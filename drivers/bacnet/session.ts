import type { DriverLink, DriverSession, Settle } from '../../actors/driver.js';
import { QuietLog } from '../../actors/log.js';
import type { Command } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { infoKey } from '../../machines/connections/addresses.js';
import { LinkTimers } from '../link-timers.js';
import { BacnetClient } from './client.js';
import { describeObjects } from './descriptions.js';
import { objectName, PROPERTY } from './objects.js';
import { objectsOf, type BacnetPoint, type WatchedObject } from './points.js';
import { PropertyReader } from './property-reader.js';
import { judged, readObjects, type ObjectReading } from './readings.js';
import { readOne, type CovNotification } from './services.js';
import type { BacnetSettings } from './settings.js';
import { PROCESS_ID, Subscriptions } from './subscriptions.js';
import { Writes } from './writes.js';

/** With four time-outs of 1.5 s after it, a dead device is noticed within 10 s. */
const HEARTBEAT_MS = 3 * SECOND_MS;
/** A slow device with many points must not keep its writes waiting for ever. */
const LONGEST_SYNCHRONISING_MS = 90 * SECOND_MS;
/** A device knows a subscriber by its port, so the same one is used again. */
const PORT_KEY = 'port';

/** One link to one device. */
export class BacnetSession implements DriverSession {
  private readonly timers: LinkTimers;
  private readonly client: BacnetClient;
  private readonly reader: PropertyReader;
  private readonly subscriptions: Subscriptions;
  private readonly writes: Writes;
  private readonly objects: ReadonlyMap<string, WatchedObject>;
  private readonly points = new Map<string, readonly [WatchedObject, BacnetPoint]>();
  private readonly readings = new Map<WatchedObject, ObjectReading>();
  private readonly covIncrements = new Map<WatchedObject, number | undefined>();
  /** Counts each object's notifications and read-backs. A poll of several requests may be older than one of them. */
  private readonly news = new Map<WatchedObject, number>();
  private readonly failures: QuietLog;
  private describing: Promise<void> | undefined;

  constructor(
    private readonly settings: BacnetSettings,
    private readonly link: DriverLink,
  ) {
    const timers = (this.timers = new LinkTimers(link.clock));
    const { log } = link;
    this.objects = objectsOf(settings);
    for (const object of this.objects.values())
      for (const point of object.points) this.points.set(point.name, [object, point]);
    this.failures = new QuietLog(log);
    const client = (this.client = new BacnetClient(settings, {
      timers,
      log,
      preferredPort: Number(link.recall(PORT_KEY) ?? 0),
      ready: (localPort) => this.spawn(this.run(localPort)),
      lost: (reason) => link.lost(reason),
      notified: (notification) => this.notified(notification),
      announced: () => this.subscriptions.doubt(),
      missed: () => this.subscriptions.doubt(),
    }));
    this.reader = new PropertyReader(client, { timers, log }, settings.network === undefined ? 'ip' : 'routed');
    this.subscriptions = new Subscriptions(client, [...this.objects.values()], {
      timers,
      log,
      spawn: (work) => this.spawn(work),
    });
    this.writes = new Writes({
      link,
      client,
      described: () => this.describe(),
      sleep: (ms) => timers.sleep(ms),
      readBack: (object) => this.read([object], true),
    });
  }

  write(name: string, { value }: Command, settle: Settle): void {
    const found = this.points.get(name);
    if (found) this.spawn(this.writes.write(...found, value, settle));
    else settle('the server has no such datapoint');
  }

  close(): void {
    this.timers.close();
    this.client.close(this.subscriptions.cancellations);
  }

  private spawn(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.link.lost(`its driver failed: ${messageOf(error)}`));
  }

  private async run(localPort: number): Promise<never> {
    const { link, client, timers, settings } = this;
    const [first] = this.objects.values();
    if (first) client.vitalSign = { object: first.id, property: PROPERTY.presentValue };
    // UDP has no connection: the first answer is what shows that the device is there.
    await client.request(readOne(client.vitalSign));
    link.connected();
    const cancel = timers.after(LONGEST_SYNCHRONISING_MS, () => link.aligned());
    this.spawn(this.keepWatch());
    for (let isFirst = true; ; isFirst = false) {
      const beganMs = timers.nowMs;
      await this.poll();
      if (isFirst) {
        cancel();
        link.aligned();
        for (const object of this.writes.resume(this.objects.values())) this.spawn(this.writes.check(object));
        if (settings.cov) link.remember(PORT_KEY, String(localPort));
        if (settings.cov) this.subscriptions.start();
        this.spawn(this.describe());
      }
      // A poll that outlasts its period is followed by a rest, so that a slow network is not filled.
      const tookMs = timers.nowMs - beganMs;
      await timers.sleep(Math.max(settings.pollSeconds * SECOND_MS - tookMs, tookMs / 4));
    }
  }

  private async keepWatch(): Promise<never> {
    const { client, timers } = this;
    for (;;) {
      const quietMs = timers.nowMs - client.heardAtMs;
      if (quietMs >= HEARTBEAT_MS && client.isIdle) await client.request(readOne(client.vitalSign));
      else await timers.sleep(quietMs < HEARTBEAT_MS ? HEARTBEAT_MS - quietMs : HEARTBEAT_MS);
    }
  }

  private async poll(): Promise<void> {
    const all = [...this.objects.values()];
    for (let start = 0; start < all.length;) {
      const batch = all.slice(start, (start += Math.max(1, Math.floor(this.reader.batchSize / 2))));
      while (this.link.congested()) await this.timers.sleep(SECOND_MS / 10);
      await this.read(batch, false);
    }
    for (const object of all) if (this.writes.isOutranked(object)) this.spawn(this.writes.check(object));
  }

  private async read(objects: readonly WatchedObject[], isReadBack: boolean): Promise<void> {
    const news = objects.map((object) => this.news.get(object));
    const readings = await readObjects(
      this.reader,
      objects.map(({ id }) => id),
      { isUrgent: isReadBack },
    );
    this.link.together(() => {
      for (const [index, object] of objects.entries()) {
        const reading = readings[index] ?? {};
        if (this.news.get(object) !== news[index]) continue;
        if (isReadBack) this.countNews(object);
        this.take(object, reading, isReadBack);
        if (reading.value === undefined) continue;
        this.client.vitalSign = { object: object.id, property: PROPERTY.presentValue };
        this.subscriptions.polled(object, reading.value, this.covIncrements.get(object));
      }
    });
  }

  private notified({ processId, object: id, values }: CovNotification): void {
    const object = this.objects.get(objectName(id));
    if (!object || processId !== PROCESS_ID || !values.has(PROPERTY.presentValue)) return;
    const reading = judged(values.get(PROPERTY.presentValue), values.get(PROPERTY.statusFlags));
    if (reading.value !== undefined) this.subscriptions.notified(object, reading.value);
    const failure = values.has(PROPERTY.statusFlags)
      ? reading.failure
      : (reading.failure ?? this.readings.get(object)?.failure);
    this.countNews(object);
    this.link.together(() => this.take(object, { ...reading, failure }, false));
  }

  private countNews(object: WatchedObject): void {
    this.news.set(object, (this.news.get(object) ?? 0) + 1);
  }

  private take(object: WatchedObject, reading: ObjectReading, isReadBack: boolean): void {
    const { link, failures, writes } = this;
    const { value, failure } = reading;
    const before = this.readings.get(object);
    const names = object.points.map(({ name }) => name);
    const about = `${names.join(' and ')} (${objectName(object.id)})`;
    this.readings.set(object, reading);
    if (failure !== undefined || value === undefined) {
      failures.write('warn', `${about} is stale: ${failure}`, about);
      return link.unreadable(names, failure ?? '');
    }
    if (before?.failure !== undefined) failures.forget(about);
    for (const name of names) link.report(name, value);
    if (!isReadBack && before && before.value !== value && writes.isCommanded(object)) this.spawn(writes.check(object));
  }

  /** Once for each link, after the values: they matter more. */
  private describe(): Promise<void> {
    const objects = [...this.objects.values()];
    return (this.describing ??= describeObjects(
      this.reader,
      objects.map(({ id }) => id),
    ).then((descriptions) => {
      for (const [index, object] of objects.entries()) {
        const { isWhole, covIncrement, ...info } = descriptions[index] ?? {};
        const json = JSON.stringify(info);
        this.covIncrements.set(object, covIncrement);
        if (isWhole)
          for (const { name } of object.points) this.link.remember(infoKey(name), json === '{}' ? undefined : json);
      }
    }));
  }
}
