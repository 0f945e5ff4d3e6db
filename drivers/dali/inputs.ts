import { Mutex } from 'async-mutex';
import { askByte, askOptional, askWhether } from './questions.js';
import type { Urgency } from './bus.js';
import {
  ADDRESSES,
  BUTTON,
  DEVICE,
  deviceFrame,
  INSTANCE,
  INSTANCE_TYPE,
  INSTANCES,
  OCCUPIED_BIT,
  type InputEvent,
} from './frames.js';
import type { LineContext } from './line-context.js';
import { NO_PRESS } from './points.js';

const TYPE_NAMES = ['generic', 'push-button', 'switch', 'occupancy sensor', 'light sensor'];
const EVENT_BITS = 10;
const MOST_VALUE_BITS = 16;
const DEVICE_ERROR_BIT = 1;
const SCHEME = { device: 1, deviceAndInstance: 2 };
/** Events that wait while an unknown sender is asked what it is. */
const MOST_EVENTS_WAITING = 100;
const SET_THE_SCHEME = 'set its event scheme to "device and instance" with the commissioning tool';

/** One button or sensor of an input device. */
interface Instance {
  readonly device: number;
  readonly number: number;
  readonly type: number;
  readonly point: string;
  readonly bits: number;
  /** Whether a button has told of this press as it began. Most are set to tell only what kind it was. */
  hasToldPress: boolean;
  isStuck: boolean;
  events: number;
}

const isDigital = (type: number): boolean => type >= INSTANCE_TYPE.button && type <= INSTANCE_TYPE.occupancy;

/** A line's DALI-2 input devices. */
export class Inputs {
  /** By address, and then by instance. */
  private readonly devices = new Map<number, Map<number, Instance>>();
  private readonly faulty = new Set<number>();
  private readonly inOrder = new Mutex();
  private readonly beingRead = new Set<Instance>();
  private waiting = 0;

  constructor(private readonly context: LineContext) {}

  get addresses(): number[] {
    return [...this.devices.keys()];
  }

  async findAll(): Promise<void> {
    const { bus, known, settings } = this.context;
    const isAny = await askWhether(bus, 'poll', deviceFrame('all', DEVICE.instanceCount), undefined);
    for (let device = 0; device < ADDRESSES; device++) {
      const name = this.nameOf(device);
      const isExpected = known.has(`${name}.derr`);
      if (settings.removed.includes(name)) {
        if (isExpected) this.context.report(`${name}.derr`, '0');
      } else if (!(isAny && (await this.find(device, isExpected ? 3 : 1))) && isExpected) this.lose(device);
    }
  }

  async findNew(device: number): Promise<void> {
    if (!this.context.settings.removed.includes(this.nameOf(device))) await this.find(device);
  }

  /** Whether a device answers at this address. */
  private async find(device: number, silences = 1): Promise<boolean> {
    const count = await askOptional(this.context.bus, 'poll', deviceFrame(device, DEVICE.instanceCount), silences);
    if (count === undefined) return false;
    this.instancesOf(device);
    for (let number = 0; number < Math.min(count, INSTANCES); number++) {
      const instance = await this.identify(device, number, 'poll');
      if (instance) await this.readValue(instance, 'poll');
    }
    for (const instance of this.instancesOf(device).values()) await this.checkScheme(instance);
    this.faulty.delete(device);
    this.reportFault(device);
    return true;
  }

  /** Reads a device's state, in case an event was lost. */
  async poll(device: number): Promise<void> {
    const { bus } = this.context;
    const instances = [...this.instancesOf(device).values()];
    if (instances.length === 0) return void (await this.find(device));
    const status = await askByte(bus, 'poll', deviceFrame(device, DEVICE.status), 1);
    const [first] = instances;
    const isThere =
      status !== 'silence' ||
      (await askByte(bus, 'poll', deviceFrame(device, INSTANCE.type, first?.number))) !== 'silence';
    if (!isThere) return this.lose(device);
    this.faulty[typeof status === 'number' && status & DEVICE_ERROR_BIT ? 'add' : 'delete'](device);
    this.reportFault(device);
    for (const instance of instances) await this.readValue(instance, 'poll');
  }

  heard(event: InputEvent): void {
    const { context } = this;
    const { device, instance: number, instanceType, data } = event;
    const ofType =
      device === undefined
        ? []
        : [...(this.devices.get(device)?.values() ?? [])].filter(({ type }) => type === instanceType);
    const sender = number ?? (ofType.length === 1 ? ofType[0]?.number : undefined);
    if (device === undefined || sender === undefined) {
      const who = device === undefined ? 'an input device' : this.nameOf(device);
      return void context.warnings.write(
        'warn',
        `line ${context.line + 1}: the events of ${who} do not say which button or sensor sent them, and are ignored; ${SET_THE_SCHEME}`,
      );
    }
    const instance = this.devices.get(device)?.get(sender);
    if (instance && this.waiting === 0) return this.take(instance, data);
    if (this.waiting >= MOST_EVENTS_WAITING)
      return void context.warnings.write(
        'warn',
        `line ${context.line + 1}: events are dropped, since their senders cannot be identified in time`,
      );
    this.waiting++;
    // The same bytes are a held button or an occupied room, so the sender is asked first.
    const identified = async (): Promise<void> => {
      const found = this.devices.get(device)?.get(sender) ?? (await this.identify(device, sender, 'news'));
      if (found) this.take(found, data);
      else
        context.warnings.write(
          'warn',
          `${this.nameOf(device)} sends events, but does not say what its instance ${sender + 1} is`,
        );
      this.waiting--;
    };
    context.spawn(this.inOrder.runExclusive(identified));
  }

  private take(instance: Instance, data: number): void {
    const { context } = this;
    const { type, point, bits } = instance;
    instance.events++;
    if (type === INSTANCE_TYPE.button) this.press(instance, data);
    else if (type === INSTANCE_TYPE.occupancy) context.report(point, data & OCCUPIED_BIT ? '1' : '0');
    else if (type === INSTANCE_TYPE.switch) context.report(point, data > 0 ? '1' : '0');
    // An event has only the ten highest bits of a finer value.
    else if (bits > EVENT_BITS) this.readFiner(instance);
    else context.report(point, String(data >> (EVENT_BITS - bits)));
  }

  private readFiner(instance: Instance): void {
    if (this.beingRead.has(instance)) return;
    this.beingRead.add(instance);
    const read = async (): Promise<void> => {
      for (let events = -1; events !== instance.events; await this.readValue(instance, 'news')) ({ events } = instance);
      this.beingRead.delete(instance);
    };
    this.context.spawn(read());
  }

  private press(instance: Instance, code: number): void {
    const { context } = this;
    const { point, hasToldPress, device } = instance;
    const isTap = code === BUTTON.short || code === BUTTON.double;
    const isDown = code === BUTTON.pressed || code === BUTTON.long || code === BUTTON.repeat;
    if (code === BUTTON.pressed || isTap || code === BUTTON.longEnd) instance.hasToldPress = code === BUTTON.pressed;
    if (code === BUTTON.stuck || code === BUTTON.free) instance.isStuck = code === BUTTON.stuck;
    const report = (isPressed: boolean, kind: string): void =>
      context.link.together(() => {
        context.report(point, isPressed ? '1' : '0');
        context.report(`${point}.press`, kind);
      });
    // The end of the last long press may have been lost.
    if (code === BUTTON.long && context.link.lastValue(`${point}.press`) === 'long') report(false, NO_PRESS);
    // A rule on the plain input must see a tap, also from a button that tells only what kind it was.
    if (isTap) report(!hasToldPress, code === BUTTON.short ? 'short' : 'double');
    if (code !== BUTTON.stuck) report(isDown, isDown && code !== BUTTON.pressed ? 'long' : NO_PRESS);
    this.reportFault(device);
  }

  private async identify(device: number, number: number, urgency: Urgency): Promise<Instance | undefined> {
    const { context } = this;
    const ask = (opcode: number, silences?: number): Promise<number | undefined> =>
      askOptional(context.bus, urgency, deviceFrame(device, opcode, number), silences);
    const type = await ask(INSTANCE.type, 3);
    if (type === undefined) return undefined;
    const bits = isDigital(type) ? 1 : Math.min(MOST_VALUE_BITS, (await ask(INSTANCE.resolution, 2)) || EVENT_BITS);
    const point = `${context.line + 1}.${isDigital(type) ? 'di' : 'ai'}${device + 1}.${number + 1}`;
    const instance = { device, number, type, point, bits, hasToldPress: false, isStuck: false, events: 0 };
    this.instancesOf(device).set(number, instance);
    context.report(`detected.input.${point}.type`, TYPE_NAMES[type] ?? 'generic');
    return instance;
  }

  private async checkScheme({ device, number, type, point }: Instance): Promise<void> {
    const { context } = this;
    const scheme = await askOptional(context.bus, 'poll', deviceFrame(device, INSTANCE.scheme, number));
    const isOnlyOne = [...this.instancesOf(device).values()].filter((each) => each.type === type).length === 1;
    if (scheme !== undefined && scheme !== SCHEME.deviceAndInstance && !(scheme === SCHEME.device && isOnlyOne))
      context.warnings.write(
        'warn',
        `the events of ${point} do not say who sent them, and are ignored; ${SET_THE_SCHEME}`,
      );
    const isEnabled = await askWhether(context.bus, 'poll', deviceFrame(device, INSTANCE.isEnabled, number), true);
    context.report(`detected.input.${point}.enabled`, String(isEnabled));
  }

  private async readValue(instance: Instance, urgency: Urgency): Promise<void> {
    const { context } = this;
    const { device, number, type, point, bits, events } = instance;
    // A button is up unless it has said otherwise. Asking would race with its events.
    if (type === INSTANCE_TYPE.button) {
      for (const [name, resting] of [
        [point, '0'],
        [`${point}.press`, NO_PRESS],
      ] as const)
        context.report(name, events === 0 ? resting : (context.link.lastValue(name) ?? resting));
      return;
    }
    const opcodes = bits > 8 ? [INSTANCE.value, INSTANCE.latch] : [INSTANCE.value];
    const [high, low = 0] = await context.bus.ask(
      urgency,
      opcodes.map((opcode) => deviceFrame(device, opcode, number)),
    );
    if (typeof high !== 'number' || typeof low !== 'number' || (instance.events !== events && bits <= EVENT_BITS))
      return;
    const value = type === INSTANCE_TYPE.switch ? Number(high > 0) : ((high << 8) | low) >> (MOST_VALUE_BITS - bits);
    context.report(point, String(value));
  }

  private lose(device: number): void {
    const { link, known, line } = this.context;
    const ofDevice = new RegExp(`^${line + 1}\\.[da]i${device + 1}\\.\\d+$`);
    const points = [...known].filter((point) => ofDevice.test(point));
    link.unreadable(
      [...points, ...[...this.instancesOf(device).values()].map(({ point }) => point)],
      'the input device does not answer',
    );
    this.faulty.add(device);
    this.reportFault(device);
  }

  private reportFault(device: number): void {
    const isFaulty = this.faulty.has(device) || [...this.instancesOf(device).values()].some(({ isStuck }) => isStuck);
    this.context.report(`${this.nameOf(device)}.derr`, String(Number(isFaulty)));
  }

  private instancesOf(device: number): Map<number, Instance> {
    const instances = this.devices.get(device) ?? new Map<number, Instance>();
    this.devices.set(device, instances);
    return instances;
  }

  private nameOf(device: number): string {
    return `${this.context.line + 1}.i${device + 1}`;
  }
}
