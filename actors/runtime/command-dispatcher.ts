import { isServiceChannel, type Command } from '../../machines/commands.js';
import type { CommandRefusal } from '../../machines/inputs.js';
import type { LinkOrder, Turn } from '../core/turn.js';
import type { ServerSetup, Settle } from '../driver.js';
import { Link, type LinkHost } from './link.js';
import type { ServiceRunner } from './service-runner.js';

/** A person's write comes from no rule, or from the override that it has placed in that person's name. */
function personBehind({ rule, origin }: Command, { input, seq }: Turn): string | undefined {
  if (input.type !== 'event' || origin[0] !== seq) return undefined;
  return rule === '' || rule === input.by ? (input.by ?? '') : undefined;
}

/** Opens and closes links, hands committed commands to drivers and services, and reports which were delivered. */
export class CommandDispatcher {
  private readonly links = new Map<string, Link>();
  private done: number[] = [];
  private refused: CommandRefusal[] = [];
  private isClosed = false;

  /** In a simulation, servers have no setup and `services` is undefined. Their commands count as delivered. */
  constructor(
    private readonly host: LinkHost,
    private setups: ReadonlyMap<string, ServerSetup>,
    private readonly services: ServiceRunner | undefined,
  ) {}

  /** Closes the links whose settings differ. The reload that follows opens them again. */
  reconfigure(setups: ReadonlyMap<string, ServerSetup>): void {
    const before = this.setups;
    this.setups = setups;
    this.services?.wakeAll();
    for (const server of new Set([...before.keys(), ...setups.keys()])) {
      if (JSON.stringify(before.get(server)?.settings) === JSON.stringify(setups.get(server)?.settings)) continue;
      if (this.host.supervisor.connections.snapshot(server))
        this.host.submit({ type: 'link', server, status: 'replaced' });
    }
  }

  execute({ type, server }: LinkOrder): void {
    this.links.get(server)?.close();
    this.links.delete(server);
    if (type === 'disconnect' || this.isClosed) return;
    const setup = this.setups.get(server);
    if (!setup) return this.host.submit({ type: 'link', server, status: 'absent' });
    const link = new Link(server, this.host);
    this.links.set(server, link);
    link.open(setup);
  }

  send(turn: Turn): void {
    const { commands, seq } = turn;
    for (const command of commands) {
      if (this.isClosed) return;
      const settle: Settle = (refusal) => this.settle(command.id, refusal);
      if (isServiceChannel(command.to) && this.services) this.services.send(command, settle);
      else if (this.setups.has(command.to))
        this.links.get(command.to)?.write(command, seq, settle, personBehind(command, turn));
      else settle();
    }
  }

  /** Tells the core of the commands settled so far. It must know before it hears of a lost link, or it would send them again. */
  readonly reportSettled = (): void => {
    const { done, refused } = this;
    if (done.length + refused.length === 0) return;
    this.done = [];
    this.refused = [];
    this.host.submit(refused.length > 0 ? { type: 'settled', done, refused } : { type: 'settled', done });
  };

  /** Whether a command is on its way, so that closing now would send it a second time after the next start. */
  get isSending(): boolean {
    return this.services?.isSending === true || [...this.links.values()].some((link) => link.isSending);
  }

  /** Closes, and tells the core of every command that must not be sent again. */
  stop(): void {
    this.services?.abandonUnrepeatable();
    this.reportSettled();
    this.close();
  }

  close(): void {
    this.isClosed = true;
    this.services?.end();
    for (const link of this.links.values()) link.close();
    this.links.clear();
  }

  private settle(id: number, refusal: string | undefined): void {
    if (this.isClosed) return;
    if (this.done.length + this.refused.length === 0) this.host.clock.soon(this.reportSettled);
    if (refusal === undefined) this.done.push(id);
    else this.refused.push([id, this.host.scrub(refusal)]);
  }
}
