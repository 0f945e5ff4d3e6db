import { EventEmitter } from 'node:events';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { UserError } from '../../../machines/common/user-error.js';
import { FULL } from '../../lighting/levels.js';
import { DeviceException, EXCEPTION } from '../../modbus/requests.js';
import { type Cell, cellOf, clockTime, clockWords, numberIn, wordsFor } from '../cells.js';
import { type Channel, channelsOf, type Installation } from '../installation.js';
import { type Inventory, inventoryOf, type Item } from '../inventory.js';
import { builtInMap } from '../read-map.js';
import type { RegisterMap } from '../register-map.js';
import { OUTPUT_ROW, PointNames, type PointRow } from '../rows.js';
import { type At, INPUT_TYPES, type Model, type Signal, upTo } from '../signals.js';

const REGISTERS = 18_000;
const LED_GEAR = 6;
const LAST_LEVEL = 101;

export interface EmulatedPoint {
  readonly row: PointRow;
  readonly item: Item;
  readonly cell: Cell;
}

export function defaultInstallation(model: Model): Installation {
  const line = (): Channel => ({
    outputs: upTo(8),
    groups: { 1: [1, 2, 3, 4], 2: [5, 6, 7, 8] },
    inputs: { '1.1': 'push-button', '2.1': 'occupancy sensor', '3.1': 'light sensor' },
  });
  const channels = Object.fromEntries(upTo(channelsOf(model)).map((channel) => [channel, line()]));
  return { channels, commands: upTo(4), equations: [], areas: { 1: [1] } };
}

/** A gateway's registers under the map `emulator`, and what writing to them does. Levels change at once, without a fade. */
export class EmulatedGateway extends EventEmitter<{ lamp: [point: string, level: number] }> {
  /** By their names on the model. */
  readonly points = new Map<string, EmulatedPoint>();
  private readonly registers = new Uint16Array(REGISTERS);
  private readonly writables = new Map<number | undefined, EmulatedPoint>();
  private readonly map: RegisterMap;
  private readonly inventory: Inventory;
  private readonly names: PointNames;
  private clockAheadMs = -new Date().getTimezoneOffset() * 60 * SECOND_MS;
  private countedSeconds: number;

  constructor(
    readonly model: Model,
    installation = defaultInstallation(model),
    private readonly nowMs: () => number = Date.now,
  ) {
    super();
    this.map = builtInMap('emulator', model);
    this.inventory = inventoryOf(installation);
    this.names = new PointNames(model);
    this.countedSeconds = Math.floor(nowMs() / SECOND_MS);
    this.install();
    for (const row of this.names.rows) {
      for (const item of this.inventory[row.of]) {
        const point = { row, item, cell: this.cell(row.signal, item) };
        this.points.set(this.names.spell(row, item), point);
        if (row.kind === 'clock' || (row.takes && !item.hasEquation))
          this.writables.set(point.cell.writeAddress, point);
      }
    }
  }

  read(address: number, count: number): number[] {
    if (address + count > REGISTERS) throw new DeviceException(EXCEPTION.address, 1);
    this.passTime();
    return [...this.registers.subarray(address, address + count)];
  }

  /** Takes whole values only, and changes nothing unless it can take them all. */
  write(address: number, words: readonly number[]): void {
    const changes: (() => void)[] = [];
    for (let offset = 0; offset < words.length;) {
      const point = this.writables.get(address + offset);
      if (!point || offset + point.cell.count > words.length) throw new DeviceException(EXCEPTION.address, 1);
      const own = words.slice(offset, (offset += point.cell.count));
      const value = point.row.kind === 'clock' ? clockTime(own) : numberIn(point.cell, own);
      if (value === undefined || value > (point.row.takes ?? Infinity)) throw new DeviceException(EXCEPTION.value, 1);
      changes.push(() => this.set(point, value));
    }
    for (const change of changes) change();
  }

  get({ cell }: Pick<EmulatedPoint, 'cell'>): number {
    return numberIn(cell, this.read(cell.readAddress ?? 0, cell.count));
  }

  /** With all that follows from it. The clock takes a local time in milliseconds. */
  set({ row, item }: EmulatedPoint, value: number): void {
    this.passTime();
    if (row.signal === 'clock') return void (this.clockAheadMs = value - this.nowMs());
    if (row.of !== 'outputs' || row.kind !== 'level') this.store(row.signal, item, value);
    if (row.kind !== 'level') return;
    const { channel } = item;
    const lamps = this.inventory.outputs.filter((at) => at.channel === channel);
    const levelOf = (output?: number): number => this.get({ cell: this.cell('outputLevel', { channel, output }) });
    for (const lamp of lamps) {
      const isMeant =
        row.of === 'channels' || (item.members?.includes(lamp.output ?? 0) ?? item.output === lamp.output);
      if (!isMeant || levelOf(lamp.output) === value) continue;
      this.store('outputLevel', lamp, value);
      this.emit('lamp', this.names.spell(OUTPUT_ROW, lamp), value);
    }
    for (const group of this.inventory.groups.filter((at) => at.channel === channel)) {
      const levels = group.members?.map(levelOf).filter((level) => level <= FULL) ?? [];
      if (levels.length > 0) this.store('groupLevel', group, Math.max(...levels));
    }
  }

  private install(): void {
    const { outputs, groups, devices, commands, scenarios } = this.inventory;
    const store = (at: At, values: Partial<Record<Signal, number>>): void =>
      Object.entries(values).forEach(([signal, value]) => this.store(signal as Signal, at, value));
    for (const at of outputs) store(at, { outputPresent: 1, outputType: LED_GEAR });
    for (const at of groups) {
      store(at, { groupPresent: 1, groupMin: 1, groupMax: FULL, groupPowerOn: LAST_LEVEL, groupBusFail: FULL });
      for (const output of at.members ?? []) store({ ...at, output }, { groupMember: 1 });
    }
    for (const at of devices) store(at, { inputType: INPUT_TYPES.indexOf(at.type ?? 'generic') + 1, inputEnabled: 1 });
    for (const at of commands) store(at, { commandPresent: 1, commandEquation: Number(at.hasEquation) });
    for (const at of scenarios) store(at, { scenarioPresent: 1 });
  }

  private passTime(): void {
    const nowMs = this.nowMs();
    this.registers.set(clockWords(nowMs + this.clockAheadMs), this.cell('clock', {}).readAddress);
    const seconds = Math.floor(nowMs / SECOND_MS) - this.countedSeconds;
    this.countedSeconds += seconds;
    if (seconds <= 0) return;
    const stored = (cell: Cell): number =>
      numberIn(cell, [...this.registers.subarray(cell.readAddress, (cell.readAddress ?? 0) + cell.count)]);
    for (const at of this.inventory.outputs) {
      if (stored(this.cell('outputLevel', at)) > 0)
        this.store('outputTime', at, (stored(this.cell('outputTime', at)) + seconds) % 2 ** 32);
    }
  }

  private store(signal: Signal, at: At, value: number): void {
    const cell = this.cell(signal, at);
    const { readAddress: address = 0, bit } = cell;
    const word = this.registers[address] ?? 0;
    this.registers.set(bit === undefined ? wordsFor(cell, value) : [(word & ~(1 << bit)) | (value << bit)], address);
  }

  private cell(signal: Signal, at: At): Cell {
    const cell = cellOf(this.map, signal, at);
    if (cell) return cell;
    const beyond = Object.entries(this.map.counts).find(([index, most]) => (at[index as keyof At] ?? 0) > most);
    throw new UserError(`the emulator's ${this.model} has no ${beyond?.[0]} above ${beyond?.[1]}`);
  }
}
