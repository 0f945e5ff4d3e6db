import type { DriverLink } from '../../actors/driver.js';
import { Zone } from '../../machines/calendar/zone.js';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { DISCOVERED_KEY } from '../lighting/levels.js';
import type { Exchange } from '../modbus/exchange.js';
import type { Job } from '../modbus/job-queue.js';
import { OUTDATED, writeBit } from '../modbus/modbus-device.js';
import type { Poll } from '../modbus/poll-blocks.js';
import type { Poller } from '../modbus/poller.js';
import type { PolledDevice } from '../modbus/polling-session.js';
import { holdsBits, type ModbusRead, ModbusRefusal } from '../modbus/requests.js';
import { type Cell, cellOf, clockTime, clockWords, numberIn, readOf, wordsFor } from './cells.js';
import { discoveredLights } from './discovered.js';
import { Discovery } from './discovery.js';
import { inventoryOf, type Item } from './inventory.js';
import { Lights } from './lights.js';
import { highestFor, isClockRead } from './points.js';
import type { RegisterMap } from './register-map.js';
import { PointNames, type PointRow } from './rows.js';
import type { DueluxSettings } from './settings.js';
import { parseWrite } from './values.js';

const SETTINGS_REFRESH_MS = 10 * SECOND_MS;
const LAMP_HOURS_REFRESH_MS = MINUTE_MS;

/** A datapoint that this installation has. */
interface Point {
  readonly name: string;
  readonly row: PointRow;
  readonly item: Item;
  readonly cell: Cell | undefined;
}

/** A DLCP or DLCP4 behind its register map. */
export class Gateway implements PolledDevice {
  private readonly points = new Map<string, Point>();
  private readonly polls = new Map<string, Poll>();
  /** With `detectevents`, what was detected waits here until reports raise events. */
  private heldBack: [point: string, value: string][] | undefined = [];
  private readonly zone: Zone;
  private lights: Lights | undefined;

  constructor(
    private readonly settings: DueluxSettings & { readonly registers: RegisterMap },
    private readonly link: DriverLink,
    private readonly exchange: Exchange,
    private readonly poller: Poller,
  ) {
    this.zone = new Zone(link.timezone);
  }

  async prepare(): Promise<void> {
    const { settings, link } = this;
    const { registers, installation, unit } = settings;
    const inventory = inventoryOf(installation ?? (await new Discovery(this.exchange, registers, unit).installation()));
    const names = new PointNames(settings.model);
    this.lights = new Lights(inventory, names, link);
    for (const row of names.rows) for (const item of inventory[row.of]) this.add(names.spell(row, item), row, item);
    this.poller.add([...this.polls.values()]);
    link.remember(DISCOVERED_KEY, discoveredLights(settings, inventory, names).join(' '));
  }

  aligned(): void {
    const { heldBack = [] } = this;
    this.heldBack = undefined;
    this.link.together(() => heldBack.forEach(([point, value]) => this.link.report(point, value)));
  }

  /** A router in front of the gateway may answer while the gateway does not. */
  unitHeard(unit: number, isOnline: boolean): void {
    if (!isOnline) this.link.clock.soon(() => this.link.lost(`unit ${unit} does not answer`));
  }

  job(name: string, value: string): Job {
    const point = this.points.get(name);
    if (!point) throw new ModbusRefusal('nothing of that number is installed on the gateway');
    const { row, item, cell } = point;
    const { unit } = this.settings;
    if (item.hasEquation) throw new ModbusRefusal('an equation in the gateway drives this command, so it is read-only');
    if (row.kind === 'clock') return { unit, run: () => this.serveClock(point, value) };
    const wanted = parseWrite(row, value, highestFor(row, cell));
    if (wanted === undefined || !cell) throw new ModbusRefusal(OUTDATED);
    return { unit, run: () => this.set(point, cell, wanted) };
  }

  private add(name: string, row: PointRow, item: Item): void {
    const { registers, installation, unit } = this.settings;
    const occupancy = row.signal === 'inputDigital' && item.type === 'occupancy sensor';
    const cell = (occupancy && cellOf(registers, 'inputOccupancy', item)) || cellOf(registers, row.signal, item);
    const point = { name, row, item, cell };
    this.points.set(name, point);
    if (row.fact) return void ((cell || installation) && this.detect(name, row.fact(item)));
    const read = readOf(cell, unit);
    const periodMs = this.periodOf(point);
    if (!cell || !read || periodMs === undefined || this.lights?.isDerived(name)) return;
    const afterBlock = row.kind === 'level' ? this.lights?.updateGroups : undefined;
    const failed = (): string[] => this.lights?.missed(name) ?? [];
    this.polls.set(name, {
      ...read,
      name,
      periodMs,
      afterBlock,
      failed,
      take: (words) => this.take(point, cell, words),
    });
  }

  /** Undefined for what the options leave unread. */
  private periodOf({ row, item }: Point): number | undefined {
    const { model, commands, areasconfiguration, pollSeconds } = this.settings;
    if (model === 'dlcp' && (item.command ?? 0) > commands) return undefined;
    if (model === 'dlcp' && !areasconfiguration && row.of === 'scenarios' && row.pace === 'setting') return undefined;
    const live = pollSeconds * SECOND_MS;
    return { live, setting: SETTINGS_REFRESH_MS, hours: LAMP_HOURS_REFRESH_MS, once: Infinity }[row.pace];
  }

  private take({ name, row }: Point, cell: Cell, words: readonly number[]): void {
    if (row.signal !== 'clock') return this.show(name, row, numberIn(cell, words));
    const localMs = clockTime(words);
    if (localMs === undefined) {
      if (row.kind === 'clock') this.link.log('warn', `its clock holds no date, but ${words.join(' ')}`);
      this.link.unreadable([name], 'its clock holds no date');
    } else if (row.kind === 'clock') {
      this.link.report(name, new Date(localMs).toISOString().slice(0, 19).replace('T', ' '));
    } else {
      // The gateway drops the fraction of its second, so it is on average half a second further on.
      const aheadMs = localMs + SECOND_MS / 2 - this.zone.local(this.link.clock.wallMs());
      this.link.report(name, String(Math.round(aheadMs / SECOND_MS)), 'clock');
    }
  }

  private show(name: string, row: PointRow, number: number): void {
    if (row.kind === 'level') this.lights?.seen(name, number);
    else if (row.kind === 'detected') this.detect(name, row.show?.(number) ?? String(number));
    else this.link.report(name, String(row.kind === 'bit' ? Number(number !== 0) : number));
  }

  private detect(name: string, value: string): void {
    if (this.settings.detectevents && this.heldBack) this.heldBack.push([name, value]);
    else this.link.report(name, value);
  }

  private async serveClock({ cell }: Point, value: string): Promise<void> {
    if (!isClockRead(value)) {
      const nearestSecondMs = this.zone.local(this.link.clock.wallMs()) + SECOND_MS / 2;
      await this.write(cell, clockWords(nearestSecondMs));
    }
    this.poller.readSoon([this.polls.get('clock')]);
  }

  private async set({ name, row }: Point, cell: Cell, wanted: number | 'on'): Promise<void> {
    const { lights, polls } = this;
    const number = wanted === 'on' ? Math.min(lights?.lastLevel(name) ?? 0, highestFor(row, cell)) : wanted;
    await this.write(cell, wordsFor(cell, number));
    const others = (row.kind === 'level' && lights?.written(name, number)) || [];
    this.poller.readSoon([name, ...others].map((each) => polls.get(each)));
    if (polls.has(name) || lights?.isDerived(name)) return;
    // What is not polled is read back once. What cannot be read at all shows what was last written.
    const read = readOf(cell, this.settings.unit);
    const words = read ? await this.readBack(name, read) : wordsFor(cell, number);
    this.link.together(() => {
      this.show(name, row, numberIn(cell, words));
      lights?.updateGroups();
    });
  }

  private async readBack(name: string, read: ModbusRead): Promise<number[]> {
    try {
      return await this.exchange.ask(read);
    } catch (error) {
      if (error instanceof ModbusRefusal) this.link.unreadable([name], error.message);
      throw error;
    }
  }

  private async write(cell: Cell | undefined, words: readonly number[]): Promise<void> {
    if (cell?.writeAddress === undefined) throw new ModbusRefusal('writing it is unsupported by the map');
    const table = holdsBits(cell.entry.table) ? 'coil' : 'holding';
    const place = { unit: this.settings.unit, table, address: cell.writeAddress } as const;
    // A register of its own for writing takes the plain number, even where the reading is one bit among others.
    if (cell.bit !== undefined && cell.writeAddress === cell.readAddress)
      await writeBit(this.exchange, place, cell.bit, words[0] === 1);
    else await this.exchange.ask({ ...place, words });
  }
}
