import type { DriverLink } from '../../actors/driver.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { SetMap } from '../../machines/common/set-map.js';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import { toNumber } from '../../machines/rules/comparison.js';
import type { Exchange } from './exchange.js';
import { decodeWords, FORMATS, NOT_A_NUMBER } from './formats.js';
import type { Job } from './job-queue.js';
import { parseOrder, valueOffsets, type ReadOrder } from './orders.js';
import { PointCodec, type Decoded } from './point-codec.js';
import { sizeOf } from './point-settings.js';
import { parseRawPoint } from './points.js';
import type { Poll } from './poll-blocks.js';
import type { Poller } from './poller.js';
import type { PolledDevice } from './polling-session.js';
import { ModbusRefusal, type ModbusWrite } from './requests.js';
import { BROADCAST, isBroadcast, type ModbusSettings } from './settings.js';

/** A command outlives a reload, and the point that it was for may have changed. */
export const OUTDATED = 'the datapoint no longer takes that value';

/** Sets one bit of a register. Few devices know the function that does it in one request. */
export async function writeBit(
  exchange: Exchange,
  place: Omit<ModbusWrite, 'words'>,
  bit: number,
  isSet: boolean,
): Promise<void> {
  const [word = 0] = await exchange.ask({ ...place, count: 1 });
  await exchange.ask({ ...place, words: [isSet ? word | (1 << bit) : word & ~(1 << bit)] });
}

/** Plain Modbus: named points that are polled, and `<unit>.<address>`, which is read when a rule asks. */
export class ModbusDevice implements PolledDevice {
  private readonly named = new Map<string, Poll & { readonly codec: PointCodec }>();
  /** By unit: the `<unit>.<address>` points that have been read, on this link or an earlier one. */
  private readonly raw = new SetMap<number, string>();

  constructor(
    private readonly settings: ModbusSettings,
    private readonly link: DriverLink,
    private readonly exchange: Exchange,
    private readonly poller: Poller,
  ) {}

  prepare(): void {
    const { settings, link } = this;
    for (const [name, point] of Object.entries(settings.points)) {
      const codec = new PointCodec(point);
      this.named.set(name, {
        name,
        codec,
        unit: point.unit ?? settings.unit,
        table: point.table,
        address: point.address,
        count: sizeOf(point),
        exponentAddress: point.exponentAddress,
        periodMs: (point.pollSeconds ?? settings.pollSeconds) * SECOND_MS,
        take: (words, exponent) => this.report(name, codec.decode(words, exponent)),
      });
    }
    this.poller.add([...this.named.values()]);
    for (const point of link.knownPoints()) {
      const raw = parseRawPoint(point);
      if (raw && !Number.isNaN(raw.address)) this.raw.add(raw.unit, point);
    }
  }

  unitHeard(unit: number, isOnline: boolean): void {
    if (!isOnline) {
      const polls = [...this.named.values()].filter((poll) => poll.unit === unit);
      const points = [...polls.map(({ name }) => name), ...this.raw.get(unit)];
      this.link.unreadable(points, `unit ${unit} does not answer`);
      // They are tried after the unit's rest, however long their period.
      this.poller.readSoon(polls);
    }
    this.link.report(`${unit}.${CONNECTION_POINT}`, isOnline ? 'online' : 'offline');
  }

  job(point: string, value: string): Job {
    const raw = parseRawPoint(point);
    if (!raw) return this.namedJob(point, value);
    const { unit, address } = raw;
    const order = parseOrder(value, address);
    if (!order) throw new ModbusRefusal(OUTDATED);
    if (isBroadcast(this.settings, unit)) throw new ModbusRefusal(BROADCAST);
    if ('count' in order) return { ...this.readJob(unit, address, order), query: { point, value } };
    const asMultiple = order.asMultiple || (order.table === 'holding' && this.settings.writeFunction === 16);
    return { unit, run: async () => void (await this.exchange.ask({ unit, address, ...order, asMultiple })) };
  }

  private report(name: string, decoded: Decoded): void {
    const { link } = this;
    if ('value' in decoded) return link.report(name, decoded.value);
    const last = link.lastValue(name) ?? '';
    // The core takes the word for a failed reading only where it follows a number.
    if (toNumber(last) !== undefined || last === NOT_A_NUMBER) link.report(name, NOT_A_NUMBER);
    else link.unreadable([name], decoded.failure);
  }

  private readJob(unit: number, address: number, order: ReadOrder): Job {
    const { table, format, count } = order;
    const size = FORMATS[format].words;
    // The asked-for point comes last, so that its event follows those of the others.
    const offsets = valueOffsets(order).reverse();
    const pointAt = (offset: number): string => `${unit}.${address + offset}`;
    const run = async (): Promise<void> => {
      const words = await this.exchange.ask({ unit, table, address, count });
      this.link.together(() => {
        for (const offset of offsets) {
          const value = decodeWords(format, words.slice(offset, offset + size));
          this.raw.add(unit, pointAt(offset));
          this.link.report(pointAt(offset), value, offset === 0 ? undefined : pointAt(0));
        }
      });
    };
    return { unit, run, refused: (reason) => this.link.unreadable(offsets.map(pointAt), reason) };
  }

  private namedJob(name: string, value: string): Job {
    const poll = this.named.get(name);
    if (!poll?.codec.accepts(value)) throw new ModbusRefusal(OUTDATED);
    const { exchange, settings } = this;
    const { unit, table, address, exponentAddress, codec } = poll;
    const asMultiple = table === 'holding' && (codec.point.writeFunction ?? settings.writeFunction) === 16;
    const place = { unit, table, address, asMultiple };
    const run = async (): Promise<void> => {
      const [exponent] =
        exponentAddress === undefined ? [] : await exchange.ask({ unit, table, address: exponentAddress, count: 1 });
      const words = codec.encode(value, exponent);
      if (!words) throw new ModbusRefusal('the register cannot hold that value with its present exponent');
      if (codec.wireBit === undefined) await exchange.ask({ ...place, words });
      else await writeBit(exchange, place, codec.wireBit, words[0] === 1);
      this.poller.readSoon([poll]);
    };
    return { unit, run };
  }
}
