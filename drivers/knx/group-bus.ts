import type { Settle } from '../../actors/driver.js';
import { setLatest } from '../../machines/common/bounded-map.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import type { CemiFrame, GroupFrame } from './frames/cemi.js';
import { decodeGroupValue, encodeGroupValue, type GroupValue } from './frames/group-value.js';
import { credentialsOf } from './secure/credentials.js';
import { DataSecure } from './secure/data-secure.js';
import type { KnxSettings } from './settings.js';
import { SingleTimer } from './single-timer.js';
import type { BusAccess } from './transport/bus-access.js';
import { openAccess, type BusLink } from './transport/index.js';

/** A device repeats an unacknowledged frame at once, but a busy line and its couplers can hold the copy up. */
const REPEAT_MS = 1000;
const MOST_ORIGINALS = 256;

export interface Telegram extends GroupValue {
  readonly destination: number;
  readonly priority?: GroupFrame['priority'];
}

export interface GroupListener {
  opened(): void;
  heard(telegram: Telegram, source: number): void;
  lost(reason: string): void;
}

interface Waiting {
  readonly make: () => Telegram | undefined;
  readonly settle: Settle;
}

/** Group telegrams, in and out. They leave in order and no faster than the bus can take them, with reads last. */
export class GroupBus {
  private readonly access: BusAccess;
  private readonly security: DataSecure | undefined;
  private readonly writes: Waiting[] = [];
  private readonly reads: Waiting[] = [];
  private readonly answers: Waiting[] = [];
  private hasAnswered = false;
  private readonly pace: SingleTimer;
  /** The last first transmission from each sender to each group. */
  private readonly originals = new Map<number, { readonly apdu: Buffer; readonly atMs: number }>();

  constructor(
    private readonly settings: KnxSettings,
    private readonly link: BusLink,
    private readonly listener: GroupListener,
  ) {
    this.pace = new SingleTimer(link.clock);
    const { groups } = credentialsOf(settings);
    this.security = groups && new DataSecure(groups, link, () => this.sendNext());
    this.access = openAccess(settings, link, {
      opened: () => listener.opened(),
      received: (frame) => this.receive(frame),
      ready: () => this.sendNext(),
      lost: (reason) => listener.lost(reason),
    });
  }

  /** Each caller bounds what it has waiting. */
  send(telegram: Telegram, settle: Settle): void {
    (telegram.service === 'read' ? this.reads : this.writes).push({ make: () => telegram, settle });
    this.sendNext();
  }

  /** For an answer or the time, which must not grow old in a queue. It takes turns with writes, and is made as it leaves. */
  sendFresh(make: () => Telegram | undefined, settle: Settle): void {
    this.answers.push({ make, settle });
    this.sendNext();
  }

  close(): void {
    this.pace.clear();
    this.security?.close();
    this.access.close();
  }

  private sendNext(): void {
    if (this.pace.isSet || !this.access.isReady) return;
    const isWaiting = this.answers.length + this.writes.length + this.reads.length > 0;
    if (isWaiting && this.security?.prepare() === false) return;
    this.hasAnswered = this.answers.length > 0 && !(this.hasAnswered && this.writes.length > 0);
    const next = this.hasAnswered ? this.answers.shift() : (this.writes.shift() ?? this.reads.shift());
    if (!next) return;
    this.pace.set(SECOND_MS / this.settings.telegramsPerSecond, () => this.sendNext());
    const telegram = next.make();
    if (telegram) this.transmit(telegram, next.settle);
    else next.settle();
  }

  private transmit(telegram: Telegram, settle: Settle): void {
    const { destination, priority } = telegram;
    const plain = { source: this.access.address, destination, priority, apdu: encodeGroupValue(telegram) };
    const frame = this.security?.seal(plain) ?? plain;
    if (typeof frame === 'string') settle(frame);
    else this.access.send(frame, settle);
  }

  private receive(frame: CemiFrame): void {
    if (this.isCopy(frame)) return;
    const apdu = this.security ? this.security.open(frame) : frame.apdu;
    const value = apdu && decodeGroupValue(apdu);
    if (value) this.listener.heard({ ...value, destination: frame.destination }, frame.source);
  }

  /** The repeat flag alone says nothing: the original may have been lost, and some devices always set it. */
  private isCopy({ source, destination, apdu, isRepeat }: CemiFrame): boolean {
    const [key, atMs] = [source * 0x10000 + destination, this.link.clock.monotonicMs()];
    if (!isRepeat) setLatest(this.originals, key, { apdu, atMs }, MOST_ORIGINALS);
    const original = this.originals.get(key);
    return isRepeat && original !== undefined && atMs - original.atMs < REPEAT_MS && original.apdu.equals(apdu);
  }
}
