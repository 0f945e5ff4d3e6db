import { connectionSubject } from '../../../machines/connections/addresses.js';
import { serversOfType } from '../../../machines/connections/servers.js';
import {
  DMX_INPUTS,
  DMX_ORDERS,
  DMX_READS,
  dmxStartSubject,
  undeclaredGateway,
  type DmxOrder,
} from '../../../machines/dmx/addresses.js';
import { DMX_FRAMES, DMX_STARTS, UNIVERSE_POINT, type UniverseDetails } from '../../../machines/dmx/driver-messages.js';
import {
  addressOf,
  channelOf,
  CHANNELS,
  decodeLevels,
  dmxSubject,
  gatewayOf,
  runsOf,
  type ChannelLevel,
} from '../../../machines/dmx/levels.js';
import type { Core } from '../../core/core.js';
import { Rank } from '../../core/deadlines.js';
import { asRepeat, isUnsafeRepeat, MAY_REPEAT } from '../../core/repeats.js';
import { StoredTable } from '../../core/stored-table.js';
import type { LoadReason, Subsystem } from '../../core/subsystem.js';
import { CommitPriority } from '../../core/turn.js';
import { DmxUniverse, storedUniverse, type StoredUniverse } from './universe.js';

const ALL_CHANNELS = Array.from({ length: CHANNELS }, (_, index) => index + 1);

/** As in `DMX 1-3 7 = 255`, or where the levels differ `DMX 1-3 = 255, 7 = 40`. */
function describe(outcomes: readonly ChannelLevel<DmxOrder>[]): string {
  const parts = runsOf(outcomes).map(({ places, level }, index, runs) => {
    const next = runs[index + 1];
    return next?.level === level ? places : `${places} = ${level}${next ? ',' : ''}`;
  });
  return `DMX ${parts.join(' ')}`;
}

/**
 * The levels of every gateway, in one row each. Only the channels that a condition mentions are states with events,
 * and one input sends a gateway one command at most, so that a whole universe costs no more than a single channel.
 */
export class DmxGateways implements Subsystem {
  private readonly universes = new Map<number, DmxUniverse>();
  private readonly table: StoredTable<StoredUniverse>;

  constructor(private readonly core: Core) {
    this.table = new StoredTable(core.rows, { name: 'dmx', version: 1, schema: storedUniverse });
    for (const [gateway, stored] of this.table.all) this.universes.set(Number(gateway), new DmxUniverse(stored));
    core.listen(DMX_ORDERS, ({ addresses, order }) => this.execute(addresses, order));
    core.listen(DMX_READS, ({ address, answer }) => answer(this.reading(address)));
    core.listen(DMX_INPUTS, ({ addresses, level }) => this.hear(addresses.map((address) => [address, level])));
    core.listen(DMX_FRAMES, ([server, changes]) => {
      const gateway = this.servers.indexOf(server);
      if (gateway >= 0)
        this.hear(decodeLevels(changes).map(([channel, level]) => [addressOf(gateway, channel), level]));
    });
    core.listen(DMX_STARTS, (server) => {
      const gateway = this.servers.indexOf(server);
      if (gateway < 0) return;
      this.sendSetup(gateway);
      core.rules.raise(dmxStartSubject(gateway));
    });
  }

  /** The rules may watch other channels than before. */
  beforeInit(): void {
    const { rules, site, values } = this.core;
    for (const gateway of [...this.universes.keys()].sort((a, b) => a - b)) {
      for (const channel of ALL_CHANNELS) {
        const address = addressOf(gateway, channel);
        const subject = dmxSubject(address);
        const level = String(this.reading(address));
        if (!site.ruleSet.watches(subject)) rules.setSilently(subject, undefined);
        else if (level !== (values.get(subject) ?? '0')) rules.setSilently(subject, level);
      }
    }
  }

  afterStart(reason: LoadReason): void {
    if (reason === 'reload') for (const gateway of this.servers.keys()) this.sendSetup(gateway);
  }

  peek(subject: string): string | undefined {
    const address = /^DMX (\d+)$/.exec(subject)?.[1];
    return address === undefined ? undefined : String(this.reading(Number(address)));
  }

  private get servers(): string[] {
    return serversOfType(this.core.site, 'dmx');
  }

  private reading(address: number): number {
    return this.universes.get(gatewayOf(address))?.reading(channelOf(address)) ?? 0;
  }

  private universe(gateway: number): DmxUniverse {
    let universe = this.universes.get(gateway);
    if (!universe) this.universes.set(gateway, (universe = new DmxUniverse()));
    return universe;
  }

  private execute(addresses: readonly number[], order: DmxOrder): void {
    const { rules, site, turn } = this.core;
    if (isUnsafeRepeat(turn.cause, String(order)))
      return turn.note('error', `the DMX level ${order} was not set: ${MAY_REPEAT}`);
    const outcomes = addresses.map((address): ChannelLevel<DmxOrder> => [
      address,
      this.universe(gatewayOf(address)).execute(channelOf(address), order),
    ]);
    rules.show(describe(outcomes));
    for (const gateway of this.publish(addresses)) {
      const missing = undeclaredGateway(site, gateway);
      if (missing) turn.note('warn', `the levels were not sent: ${missing.message}`);
      else this.sendAfterRules(gateway);
    }
  }

  private hear(settings: readonly ChannelLevel[]): void {
    for (const [address, level] of settings) this.universe(gatewayOf(address)).hear(channelOf(address), level);
    this.publish(settings.map(([address]) => address));
  }

  /** Stores the gateways of these addresses, raises the events of those that have changed, and returns the gateways. */
  private publish(addresses: readonly number[]): Set<number> {
    const { rules, site, turn, values } = this.core;
    const gateways = new Set(addresses.map(gatewayOf));
    for (const gateway of gateways) this.table.set(String(gateway), this.universe(gateway).stored);
    turn.commitBy(CommitPriority.lazy);
    for (const address of addresses) {
      const subject = dmxSubject(address);
      const level = String(this.reading(address));
      if (site.ruleSet.watches(subject) && level !== (values.get(subject) ?? '0'))
        rules.set(subject, level, CommitPriority.lazy);
    }
    return gateways;
  }

  /** The deadline falls within this input, once its chain of events has ended, so it is never stored. */
  private sendAfterRules(gateway: number): void {
    const { deadlines, timeline, turn } = this.core;
    const { cause } = turn;
    deadlines.set(`dmx ${gateway}`, { at: timeline.elapsedMs, timeline: 'elapsed', rank: Rank.upkeep }, () => {
      // The universe holds only the levels that were allowed.
      turn.cause = cause.chain.mayRepeat ? asRepeat(cause, false) : cause;
      this.send(gateway, {});
    });
  }

  private sendSetup(gateway: number): void {
    const read = new Set(
      this.core.site.ruleSet.all.flatMap(({ uses }) =>
        uses.filter(({ role }) => role === 'reads').map(({ subject }) => subject),
      ),
    );
    const watched = ALL_CHANNELS.filter((channel) => {
      const subject = dmxSubject(addressOf(gateway, channel));
      return read.has(subject) || this.core.site.ruleSet.watches(subject);
    });
    this.send(gateway, { briefing: { input: this.universe(gateway).input, watched } });
  }

  /** Nothing is queued for a gateway that is offline: it gets its universe when it starts. */
  private send(gateway: number, details: UniverseDetails): void {
    const { rules, values } = this.core;
    const to = this.servers[gateway];
    if (to === undefined || values.get(connectionSubject(to)) !== 'online') return;
    const value = this.universe(gateway).output;
    rules.send({ to, target: UNIVERSE_POINT, value, details }, `DMX universe to ${to}`);
  }
}
