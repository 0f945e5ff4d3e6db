import { createHash } from 'node:crypto';
import type { RemoteInfo } from 'node:dgram';
import { hostname } from 'node:os';
import type { DriverLink, DriverSession, Settle } from '../../actors/driver.js';
import { QuietLog } from '../../actors/log.js';
import type { Command } from '../../machines/commands.js';
import { DMX_FRAMES, DMX_STARTS, type UniverseDetails } from '../../machines/dmx/driver-messages.js';
import { decodeUniverse, MERGED } from '../../machines/dmx/levels.js';
import { InputPorts } from './input-ports.js';
import { InputReports } from './input-reports.js';
import { DmxOutput } from './output.js';
import type { DmxProtocol, Stream } from './protocol.js';
import { MOST_SENDERS, Senders } from './senders.js';
import { PROTOCOLS, type DmxSettings } from './settings.js';

/** UDP ports belong to the process, not to one site. It holds nothing while no gateway listens. */
const ports = new InputPorts();

/** A UUID, as E1.31 asks. It is the same at every start, so that a receiver does not take a restart for a second sender. */
function senderIdOf({ siteFolder, server }: DriverLink): Uint8Array {
  const id = createHash('sha256').update(`${hostname()}\n${siteFolder}\n${server}`).digest().subarray(0, 16);
  // The version, 5 for one made from a name, and the variant.
  id.writeUInt8(0x50 | (id.readUInt8(6) & 0x0f), 6);
  id.writeUInt8(0x80 | (id.readUInt8(8) & 0x3f), 8);
  return id;
}

/** One gateway. Merged channels pass from its input to its output here, at full rate and without the core. */
export class DmxSession implements DriverSession {
  private readonly protocol: DmxProtocol;
  private readonly stream: Stream;
  private readonly output: DmxOutput;
  private readonly senders: Senders;
  private readonly reports: InputReports;
  private stopListening: (() => void) | undefined;
  /** Nothing is sent until the core has given the levels, or every start would black the lamps out for a moment. */
  private wanted: Int16Array | undefined;
  private packetCount = 0;

  constructor(
    private readonly settings: DmxSettings,
    private readonly link: DriverLink,
  ) {
    const protocol = (this.protocol = PROTOCOLS[settings.protocol]);
    const { host, port = protocol.port, universe = protocol.firstUniverse, priority, broadcast } = settings;
    this.stream = { universe, priority, senderId: senderIdOf(link), senderName: `Castellan ${link.server}` };
    this.output = new DmxOutput({ host, port, broadcast }, link, () =>
      protocol.encode(this.stream, this.packetCount++, this.levels()),
    );
    const warnings = new QuietLog(link.log);
    this.senders = new Senders(protocol.senderTimeoutMs, () =>
      warnings.write(
        'warn',
        `the input has ${MOST_SENDERS} senders already, and ignores others; input.from chooses among them`,
      ),
    );
    this.reports = new InputReports(link.clock, (changes) => link.notify(DMX_FRAMES, [link.server, changes]));
    this.open();
  }

  private open(): void {
    const { link, protocol } = this;
    const { input, port: gatewayPort = protocol.port } = this.settings;
    const ready = (): void => {
      link.aligned();
      link.notify(DMX_STARTS, link.server);
    };
    const sourcePort = protocol.sendsFromPort && gatewayPort === protocol.port ? protocol.port : undefined;
    this.output.open(sourcePort, ports.forward.bind(ports), () => {
      if (!input) return ready();
      const { host, port = protocol.port } = input;
      this.stopListening = ports.listen(host, port, {
        ready,
        datagram: (datagram, from) => this.hear(datagram, from),
        failed: ({ message }) => link.lost(`cannot listen on ${host}:${port}: ${message}`),
      });
    });
  }

  write(_: string, { value, details }: Command, settle: Settle): void {
    if (details === undefined) return settle('levels are set with the DMX action');
    const { briefing } = details as UniverseDetails;
    // What was queued for an earlier link is older than the briefing that follows it.
    if (!briefing && !this.wanted) return settle();
    if (briefing) this.reports.configure(briefing.input, briefing.watched);
    this.wanted = decodeUniverse(value);
    this.output.refresh(settle);
  }

  close(): void {
    this.reports.stop();
    this.stopListening?.();
    this.output.close();
  }

  private levels(): Uint8Array {
    const input = this.reports.levels;
    return Uint8Array.from(this.wanted ?? [], (level, index) => (level === MERGED ? (input?.[index] ?? 0) : level));
  }

  private hear(datagram: Buffer, from: RemoteInfo): void {
    const { universe = this.stream.universe, from: allowed } = this.settings.input ?? {};
    if (this.output.isOwn(datagram, from) || allowed?.includes(from.address) === false) return;
    const packet = this.protocol.decode(datagram);
    if (packet?.universe !== universe) return;
    const sender = packet.sender ?? `${from.address} ${packet.input}`;
    const levels = this.senders.hear(sender, packet, this.link.clock.monotonicMs());
    if (!levels) return;
    const before = this.reports.levels;
    this.reports.hear(levels);
    if (this.wanted?.some((level, index) => level === MERGED && levels[index] !== before?.[index]))
      this.output.refresh();
  }
}
